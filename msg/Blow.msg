# The tool's head has struck the ground, a block or a bench. It comes some 0.1 s after the Estimate
# whose header it has, since the motion must first show that the head has stopped.

std_msgs/Header header
geometry_msgs/Point position   # Of the head
geometry_msgs/Vector3 impulse  # N s, on the tool
float64 speed                  # m/s, at which the head came
