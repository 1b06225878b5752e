# A scythe. Its head is where the blade meets the snath.
name: scythe
mass: 2.2
length: 1.55
min_length: 1.3
max_length: 1.8
centre_of_mass: 0.68
gyration: 0.31
acceleration: 6
handle: [0.0, 0.65]
grip: fixed
end_radii: [0.02, 0.04]
