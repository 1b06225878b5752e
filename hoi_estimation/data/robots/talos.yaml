# PAL Robotics Talos with 32 joints.
name: talos
urdf: package://example-robot-data/robots/talos_data/robots/talos_reduced.urdf
chest: torso_2_link
head: head_2_link
left:
  hip: leg_left_3_link
  knee: leg_left_4_link
  foot: leg_left_6_link
  sole: [-0.005, 0, -0.107]
  shoulder: arm_left_2_link
  elbow: arm_left_4_link
  hand: arm_left_7_link
  grip: [0, 0, -0.2]
  thumb: [1, 0, 0]
right:
  hip: leg_right_3_link
  knee: leg_right_4_link
  foot: leg_right_6_link
  sole: [-0.005, 0, -0.107]
  shoulder: arm_right_2_link
  elbow: arm_right_4_link
  hand: arm_right_7_link
  grip: [0, 0, -0.2]
  thumb: [1, 0, 0]
sole_size: [0.2, 0.12]
hand_radius: 0.06
payload: 3
armature: 0.1
rest:
  leg_left_3_joint: -0.3
  leg_left_4_joint: 0.65
  leg_left_5_joint: -0.35
  arm_left_1_joint: 0.2
  arm_left_2_joint: 0.2
  arm_left_4_joint: -0.5
  gripper_left_joint: -0.1
  leg_right_3_joint: -0.3
  leg_right_4_joint: 0.65
  leg_right_5_joint: -0.35
  arm_right_1_joint: -0.2
  arm_right_2_joint: -0.2
  arm_right_4_joint: -0.5
  gripper_right_joint: -0.1
# A straight knee is a singularity.
limits:
  leg_left_4_joint: [0.15, 2.6]
  leg_right_4_joint: [0.15, 2.6]
