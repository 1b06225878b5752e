# What is known against one Estimate. It has that Estimate's header, and is published before it.

std_msgs/Header header
bool trusted       # There is an estimate, and no warning holds
string[] warnings  # The kinds that hold for this frame, as summary.json names them

# What the hands and the ground leave unexplained of the tool's motion, as in trajectory.npz.
# NaN without a tool.
geometry_msgs/Wrench tool_residual_wrench

# As in trajectory.npz. If the camera has moved, each Estimate's Scene has its own image's pose.
bool camera_moved
geometry_msgs/Vector3 ground_velocity  # m/s: of a treadmill's belt, and otherwise zero
string sex  # male, female or mean: whose table of segments the body has
