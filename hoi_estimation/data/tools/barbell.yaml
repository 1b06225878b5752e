# A 20 kg bar with a full-size 20 kg plate on each sleeve. Its ends are the bar's tips.
name: barbell
mass: 60
length: 2.1
min_length: 1.2
max_length: 2.25
centre_of_mass: 0.5
gyration: 0.34
acceleration: 6
handle: [0.2, 0.8]
grip: fixed
end_radii: [0.225, 0.225]
symmetric: true
rests_on_neck: true
