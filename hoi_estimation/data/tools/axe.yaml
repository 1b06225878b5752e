# A felling or splitting axe with a 1.8 kg head. Its head is where the blade meets the haft.
name: axe
mass: 2.4
length: 0.8
min_length: 0.6
max_length: 0.95
centre_of_mass: 0.83
gyration: 0.25
acceleration: 35
handle: [0.02, 0.85]
grip: sliding
end_radii: [0.02, 0.09]
