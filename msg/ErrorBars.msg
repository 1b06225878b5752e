# One standard deviation of the values in one Estimate, component by component. It has that
# Estimate's header, and is published before it. Where there is no estimate, the numbers are NaN.

std_msgs/Header header

# N, in the header's axes, and zero out of contact.
geometry_msgs/Vector3[] contact_forces  # In the order of the Estimate's contacts
string[] support_names                  # Loads beyond those
geometry_msgs/Vector3[] support_forces

geometry_msgs/Vector3[] joint_positions  # m, in the order of its joint_names
float64[] joint_torques                  # N m, three for each ball joint, in its frame
float64[] pose                           # m and rad

# NaN without a tool.
geometry_msgs/Vector3[2] tool_endpoints      # m
geometry_msgs/Vector3[2] tool_ground_forces  # N
