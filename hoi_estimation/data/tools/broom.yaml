# A broom, a mop or a rake. Its head is the middle of the part that meets the floor.
name: broom
mass: 0.9
length: 1.35
min_length: 1.05
max_length: 1.7
centre_of_mass: 0.72
gyration: 0.32
acceleration: 10
handle: [0.0, 0.65]
grip: sliding
end_radii: [0.02, 0.03]
slides: true
