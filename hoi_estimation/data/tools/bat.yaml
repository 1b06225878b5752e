# A baseball or softball bat; also near enough for a racket.
name: bat
mass: 0.85
length: 0.83
min_length: 0.65
max_length: 0.9
centre_of_mass: 0.66
gyration: 0.25
acceleration: 80
handle: [0.02, 0.35]
grip: fixed
end_radii: [0.02, 0.035]
