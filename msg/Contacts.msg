# Probabilities of contact in one image, for 9 points: the left and the right sole, toes, knee
# and hand, then the neck. The estimator may overrule any but those of exactly 0 or 1.

std_msgs/Header header  # The image's own
float64[] fixed         # Touching the ground or, for a hand, holding something that does not move
float64[] tool          # Touching the tool
