# The person in one image, as 23 points: nose, then the left and the right
# eye, ear, shoulder, elbow, wrist, knuckles, hip, knee, ankle, heel and toe.

std_msgs/Header header  # The image's own
uint32 width            # Of the image, in pixels
uint32 height

float64[] pixels        # Column, then row, of each point
float64[] confidence    # From 0, not found, to 1. All are 0 if nobody is there

# A first guess of each point's x, y and z, in metres from the middle of the hips, as a camera
# turned towards the person would see it (x right, y down, z away).
float64[] relative
