# Any even rod: a staff, a broom handle, a pole.
name: stick
mass: 0.8
length: 1.3
min_length: 0.5
max_length: 2.5
centre_of_mass: 0.5
gyration: 0.29
acceleration: 20
handle: [0.0, 1.0]
grip: sliding
end_radii: [0.02, 0.02]
symmetric: true
