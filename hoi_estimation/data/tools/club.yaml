# A golf club, from wedge to driver.
name: club
mass: 0.4
length: 1.0
min_length: 0.85
max_length: 1.2
centre_of_mass: 0.77
gyration: 0.33
acceleration: 100
handle: [0.02, 0.25]
grip: fixed
end_radii: [0.02, 0.03]
