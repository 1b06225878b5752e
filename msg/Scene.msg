# What does not change from frame to frame. The values settle as a stream goes on.

float64 mass              # Of the person, kg
float64 height            # Of the person, m

# Factors on the usual length of hips, thigh, shank, foot, trunk, head, shoulders, upper arm
# and forearm.
float64[] proportions

string tool               # The tool's name, or "none"
float64 tool_mass         # kg
float64 tool_length       # m
float64[9] camera_matrix  # Row by row, in pixels

# The pose of the image's optical frame in the frame of the Estimate.
geometry_msgs/Transform world_from_camera
