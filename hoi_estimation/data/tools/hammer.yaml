# A sledgehammer with a 3.6 kg head.
name: hammer
mass: 4.5
length: 0.9
min_length: 0.7
max_length: 1.05
centre_of_mass: 0.87
gyration: 0.23
acceleration: 30
handle: [0.02, 0.88]
grip: sliding
end_radii: [0.02, 0.07]
