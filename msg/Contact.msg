# One place where the person can touch something, in the frame of the Estimate that holds it.

string name
bool active
bool on_tool
geometry_msgs/Point position  # m
geometry_msgs/Wrench wrench   # On the person: N, and N m about the position. Zero unless active
