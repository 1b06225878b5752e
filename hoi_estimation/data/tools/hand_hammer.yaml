# A claw hammer or a mallet with a 0.45 kg head, held in one hand.
name: hand_hammer
mass: 0.65
length: 0.33
min_length: 0.25
max_length: 0.42
centre_of_mass: 0.78
gyration: 0.28
acceleration: 30
handle: [0.05, 0.6]
grip: fixed
end_radii: [0.015, 0.05]
one_handed: true
