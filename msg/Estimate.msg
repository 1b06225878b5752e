# Motion and forces at one image. Where there is no estimate, the numbers are NaN.

# The image's stamp. The frame has z up against gravity and the ground at z = 0.
std_msgs/Header header
bool tracked                           # The person was seen in this image
Scene scene

string[] joint_names                   # 24, starting with the pelvis
geometry_msgs/Point[] joint_positions  # m

# The pelvis's position (m), its yaw, roll and pitch (rad), then the angles of human/joint_states.
float64[] pose

# A free-flying pelvis and 23 ball joints, in Pinocchio's conventions and the order of joint_names.
float64[] q                            # m, and quaternions as xyzw
float64[] v                            # m/s and rad/s, each in its joint's frame
float64[] joint_torques                # N m, three for each ball joint, in its frame

Contact[] contacts

# What the contacts leave unexplained: N, and N m about the pelvis.
geometry_msgs/Wrench residual_wrench

geometry_msgs/Point[2] tool_endpoints        # m: the handle end, then the head
geometry_msgs/Vector3[2] tool_ground_forces  # N: of the ground on each end
