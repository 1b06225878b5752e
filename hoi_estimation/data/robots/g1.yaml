# Unitree G1 with 29 joints.
name: g1
urdf: package://example-robot-data/robots/g1_description/urdf/g1_29dof_rev_1_0.urdf
chest: torso_link
left:
  hip: left_hip_pitch_link
  knee: left_knee_link
  foot: left_ankle_roll_link
  sole: [0.035, 0, -0.035]
  shoulder: left_shoulder_roll_link
  elbow: left_elbow_link
  hand: left_wrist_yaw_link
  grip: [0.1, -0.015, 0]
  thumb: [0, 0, 1]
right:
  hip: right_hip_pitch_link
  knee: right_knee_link
  foot: right_ankle_roll_link
  sole: [0.035, 0, -0.035]
  shoulder: right_shoulder_roll_link
  elbow: right_elbow_link
  hand: right_wrist_yaw_link
  grip: [0.1, 0.015, 0]
  thumb: [0, 0, 1]
sole_size: [0.17, 0.05]
hand_radius: 0.035
payload: 2
armature: 0.01
rest:
  left_hip_pitch_joint: -0.2
  left_knee_joint: 0.42
  left_ankle_pitch_joint: -0.22
  left_shoulder_roll_joint: 0.25
  left_elbow_joint: 1.0
  right_hip_pitch_joint: -0.2
  right_knee_joint: 0.42
  right_ankle_pitch_joint: -0.22
  right_shoulder_roll_joint: -0.25
  right_elbow_joint: 1.0
# Knees and elbows could bend backwards, as a person's do not.
limits:
  left_knee_joint: [0.15, 2.87]
  right_knee_joint: [0.15, 2.87]
  left_elbow_joint: [-1.04, 1.4]
  right_elbow_joint: [-1.04, 1.4]
