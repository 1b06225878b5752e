# A garden spade, empty. Its head is the blade's tip.
name: spade
mass: 2.0
length: 1.15
min_length: 0.95
max_length: 1.5
centre_of_mass: 0.63
gyration: 0.3
acceleration: 6
handle: [0.0, 0.72]
grip: sliding
end_radii: [0.02, 0.02]
