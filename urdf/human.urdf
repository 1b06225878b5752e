<?xml version='1.0' encoding='utf-8'?>
<robot name="human">
  <material name="skin">
    <color rgba="0.55 0.7 0.85 1" />
  </material>
  <link name="pelvis">
    <inertial>
      <origin xyz="0 0 0.057" />
      <mass value="8.33282" />
      <inertia ixx="0.06749584" iyy="0.05333005" izz="0.06162954" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0.0475 0" rpy="-1.570796 0 0" />
      <geometry>
        <cylinder radius="0.056" length="0.095" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 -0.0475 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.056" length="0.095" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 0 0.055" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.056" length="0.11" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_hip">
    <inertial>
      <origin xyz="0 0 -0.173" />
      <mass value="10.56336" />
      <inertia ixx="0.2040947" iyy="0.2040947" izz="0.04192598" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.211" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0441" length="0.422" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_hip_flexion_link" />
  <joint name="left_hip_flexion" type="revolute">
    <parent link="pelvis" />
    <child link="left_hip_flexion_link" />
    <origin xyz="0 0.095 0" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.5235988" upper="2.443461" effort="1000" velocity="50" />
  </joint>
  <link name="left_hip_abduction_link" />
  <joint name="left_hip_abduction" type="revolute">
    <parent link="left_hip_flexion_link" />
    <child link="left_hip_abduction_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.6108652" upper="1.134464" effort="1000" velocity="50" />
  </joint>
  <joint name="left_hip_rotation" type="revolute">
    <parent link="left_hip_abduction_link" />
    <child link="left_hip" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.7853982" upper="0.9599311" effort="1000" velocity="50" />
  </joint>
  <link name="left_knee">
    <inertial>
      <origin xyz="0 0 -0.185" />
      <mass value="3.23018" />
      <inertia ixx="0.03908518" iyy="0.03767682" izz="0.006541114" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.2075" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0315" length="0.415" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_knee_flexion" type="revolute">
    <parent link="left_hip" />
    <child link="left_knee" />
    <origin xyz="0 0 -0.422" />
    <axis xyz="0 1 0" />
    <limit lower="-0.05235988" upper="2.792527" effort="1000" velocity="50" />
  </joint>
  <link name="left_ankle">
    <inertial>
      <origin xyz="0.04 0 -0.04" />
      <mass value="0.87282" />
      <inertia ixx="0.000893768" iyy="0.002936166" izz="0.003142152" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0625 0 -0.026" rpy="3.141593 1.176573 3.141593" />
      <geometry>
        <cylinder radius="0.0224" length="0.1353846" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_ankle_flexion_link" />
  <joint name="left_ankle_flexion" type="revolute">
    <parent link="left_knee" />
    <child link="left_ankle_flexion_link" />
    <origin xyz="0 0 -0.415" />
    <axis xyz="0 -1 0" />
    <limit lower="-1.047198" upper="0.6981317" effort="1000" velocity="50" />
  </joint>
  <link name="left_ankle_eversion_link" />
  <joint name="left_ankle_eversion" type="revolute">
    <parent link="left_ankle_flexion_link" />
    <child link="left_ankle_eversion_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.5235988" upper="0.4363323" effort="1000" velocity="50" />
  </joint>
  <joint name="left_ankle_rotation" type="revolute">
    <parent link="left_ankle_eversion_link" />
    <child link="left_ankle" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.4363323" upper="0.5235988" effort="1000" velocity="50" />
  </joint>
  <link name="left_foot">
    <inertial>
      <origin xyz="0.025 0 -0.008" />
      <mass value="0.1492" />
      <inertia ixx="7.2213e-05" iyy="4.8341e-05" izz="0.000108767" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.025 0 -0.008" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.0252" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_foot_fixed" type="fixed">
    <parent link="left_ankle" />
    <child link="left_foot" />
    <origin xyz="0.125 0 -0.052" />
  </joint>
  <link name="right_hip">
    <inertial>
      <origin xyz="0 0 -0.173" />
      <mass value="10.56336" />
      <inertia ixx="0.2040947" iyy="0.2040947" izz="0.04192598" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.211" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0441" length="0.422" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_hip_flexion_link" />
  <joint name="right_hip_flexion" type="revolute">
    <parent link="pelvis" />
    <child link="right_hip_flexion_link" />
    <origin xyz="0 -0.095 0" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.5235988" upper="2.443461" effort="1000" velocity="50" />
  </joint>
  <link name="right_hip_abduction_link" />
  <joint name="right_hip_abduction" type="revolute">
    <parent link="right_hip_flexion_link" />
    <child link="right_hip_abduction_link" />
    <origin xyz="0 0 0" />
    <axis xyz="-1 0 0" />
    <limit lower="-0.6108652" upper="1.134464" effort="1000" velocity="50" />
  </joint>
  <joint name="right_hip_rotation" type="revolute">
    <parent link="right_hip_abduction_link" />
    <child link="right_hip" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 -1" />
    <limit lower="-0.7853982" upper="0.9599311" effort="1000" velocity="50" />
  </joint>
  <link name="right_knee">
    <inertial>
      <origin xyz="0 0 -0.185" />
      <mass value="3.23018" />
      <inertia ixx="0.03908518" iyy="0.03767682" izz="0.006541114" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.2075" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0315" length="0.415" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_knee_flexion" type="revolute">
    <parent link="right_hip" />
    <child link="right_knee" />
    <origin xyz="0 0 -0.422" />
    <axis xyz="0 1 0" />
    <limit lower="-0.05235988" upper="2.792527" effort="1000" velocity="50" />
  </joint>
  <link name="right_ankle">
    <inertial>
      <origin xyz="0.04 0 -0.04" />
      <mass value="0.87282" />
      <inertia ixx="0.000893768" iyy="0.002936166" izz="0.003142152" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0625 0 -0.026" rpy="3.141593 1.176573 3.141593" />
      <geometry>
        <cylinder radius="0.0224" length="0.1353846" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_ankle_flexion_link" />
  <joint name="right_ankle_flexion" type="revolute">
    <parent link="right_knee" />
    <child link="right_ankle_flexion_link" />
    <origin xyz="0 0 -0.415" />
    <axis xyz="0 -1 0" />
    <limit lower="-1.047198" upper="0.6981317" effort="1000" velocity="50" />
  </joint>
  <link name="right_ankle_eversion_link" />
  <joint name="right_ankle_eversion" type="revolute">
    <parent link="right_ankle_flexion_link" />
    <child link="right_ankle_eversion_link" />
    <origin xyz="0 0 0" />
    <axis xyz="-1 0 0" />
    <limit lower="-0.5235988" upper="0.4363323" effort="1000" velocity="50" />
  </joint>
  <joint name="right_ankle_rotation" type="revolute">
    <parent link="right_ankle_eversion_link" />
    <child link="right_ankle" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 -1" />
    <limit lower="-0.4363323" upper="0.5235988" effort="1000" velocity="50" />
  </joint>
  <link name="right_foot">
    <inertial>
      <origin xyz="0.025 0 -0.008" />
      <mass value="0.1492" />
      <inertia ixx="7.2213e-05" iyy="4.8341e-05" izz="0.000108767" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.025 0 -0.008" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.0252" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_foot_fixed" type="fixed">
    <parent link="right_ankle" />
    <child link="right_foot" />
    <origin xyz="0.125 0 -0.052" />
  </joint>
  <link name="spine1">
    <inertial>
      <origin xyz="0 0 0.08" />
      <mass value="6.09482" />
      <inertia ixx="0.04827707" iyy="0.02419034" izz="0.0609482" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.055" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0441" length="0.11" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="spine1_flexion_link" />
  <joint name="spine1_flexion" type="revolute">
    <parent link="pelvis" />
    <child link="spine1_flexion_link" />
    <origin xyz="0 0 0.11" />
    <axis xyz="0 1 0" />
    <limit lower="-0.5235988" upper="1.047198" effort="1000" velocity="50" />
  </joint>
  <link name="spine1_bend_link" />
  <joint name="spine1_bend" type="revolute">
    <parent link="spine1_flexion_link" />
    <child link="spine1_bend_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.5235988" upper="0.5235988" effort="1000" velocity="50" />
  </joint>
  <joint name="spine1_twist" type="revolute">
    <parent link="spine1_bend_link" />
    <child link="spine1" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.4363323" upper="0.4363323" effort="1000" velocity="50" />
  </joint>
  <link name="spine2">
    <inertial>
      <origin xyz="0 0 0.08" />
      <mass value="6.08736" />
      <inertia ixx="0.04821798" iyy="0.02416073" izz="0.0608736" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.05" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0441" length="0.1" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="spine2_fixed" type="fixed">
    <parent link="spine1" />
    <child link="spine2" />
    <origin xyz="0 0 0.11" />
  </joint>
  <link name="spine3">
    <inertial>
      <origin xyz="0 0 0.13" />
      <mass value="10.41416" />
      <inertia ixx="0.1260113" iyy="0.06174556" izz="0.1041416" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.12" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.0539" length="0.24" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 0.015 0.0875" rpy="-0.1697783 0 0" />
      <geometry>
        <cylinder radius="0.0539" length="0.1775528" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 -0.015 0.0875" rpy="0.1697783 0 0" />
      <geometry>
        <cylinder radius="0.0539" length="0.1775528" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="spine3_flexion_link" />
  <joint name="spine3_flexion" type="revolute">
    <parent link="spine2" />
    <child link="spine3_flexion_link" />
    <origin xyz="0 0 0.1" />
    <axis xyz="0 1 0" />
    <limit lower="-0.3490659" upper="0.6981317" effort="1000" velocity="50" />
  </joint>
  <joint name="spine3_twist" type="revolute">
    <parent link="spine3_flexion_link" />
    <child link="spine3" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.6981317" upper="0.6981317" effort="1000" velocity="50" />
  </joint>
  <link name="neck">
    <inertial>
      <origin xyz="0 0 0.04" />
      <mass value="0.8206" />
      <inertia ixx="0.001123401" iyy="0.001123401" izz="0.001184946" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.005 0 0.05" rpy="0 0.09966865 0" />
      <geometry>
        <cylinder radius="0.0259" length="0.1004988" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="neck_flexion_link" />
  <joint name="neck_flexion" type="revolute">
    <parent link="spine3" />
    <child link="neck_flexion_link" />
    <origin xyz="0 0 0.24" />
    <axis xyz="0 1 0" />
    <limit lower="-1.134464" upper="1.134464" effort="1000" velocity="50" />
  </joint>
  <link name="neck_bend_link" />
  <joint name="neck_bend" type="revolute">
    <parent link="neck_flexion_link" />
    <child link="neck_bend_link" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-0.7853982" upper="0.7853982" effort="1000" velocity="50" />
  </joint>
  <joint name="neck_twist" type="revolute">
    <parent link="neck_bend_link" />
    <child link="neck" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-1.48353" upper="1.48353" effort="1000" velocity="50" />
  </joint>
  <link name="head">
    <inertial>
      <origin xyz="0.01 0 0.05" />
      <mass value="4.35664" />
      <inertia ixx="0.01897752" iyy="0.02134754" izz="0.0178448" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.01 0 0.05" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.0896" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="head_fixed" type="fixed">
    <parent link="neck" />
    <child link="head" />
    <origin xyz="0.01 0 0.1" />
  </joint>
  <link name="left_collar">
    <inertial>
      <origin xyz="0 0.08 0" />
      <mass value="0.746" />
      <inertia ixx="0.00151065" iyy="0.0006714" izz="0.00151065" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0.0675 0" rpy="-1.570796 0 0" />
      <geometry>
        <cylinder radius="0.021" length="0.135" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_collar_elevation_link" />
  <joint name="left_collar_elevation" type="revolute">
    <parent link="spine3" />
    <child link="left_collar_elevation_link" />
    <origin xyz="0 0.03 0.175" />
    <axis xyz="1 0 0" />
    <limit lower="-0.2617994" upper="0.7853982" effort="1000" velocity="50" />
  </joint>
  <joint name="left_collar_retraction" type="revolute">
    <parent link="left_collar_elevation_link" />
    <child link="left_collar" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-0.5235988" upper="0.5235988" effort="1000" velocity="50" />
  </joint>
  <link name="left_shoulder">
    <inertial>
      <origin xyz="0 0 -0.163" />
      <mass value="2.02166" />
      <inertia ixx="0.01293862" iyy="0.01167711" izz="0.004093861" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1475" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0315" length="0.295" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_shoulder_elevation_link" />
  <joint name="left_shoulder_elevation" type="revolute">
    <parent link="left_collar" />
    <child link="left_shoulder_elevation_link" />
    <origin xyz="0 0.135 0" />
    <axis xyz="0.7071068 -0.7071068 0" />
    <limit lower="-1.22173" upper="3.490659" effort="1000" velocity="50" />
  </joint>
  <link name="left_shoulder_adduction_link" />
  <joint name="left_shoulder_adduction" type="revolute">
    <parent link="left_shoulder_elevation_link" />
    <child link="left_shoulder_adduction_link" />
    <origin xyz="0 0 0" />
    <axis xyz="-0.7071068 -0.7071068 0" />
    <limit lower="-1.396263" upper="1.396263" effort="1000" velocity="50" />
  </joint>
  <joint name="left_shoulder_rotation" type="revolute">
    <parent link="left_shoulder_adduction_link" />
    <child link="left_shoulder" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 1" />
    <limit lower="-2.094395" upper="2.617994" effort="1000" velocity="50" />
  </joint>
  <link name="left_elbow">
    <inertial>
      <origin xyz="0 0 -0.119" />
      <mass value="1.20852" />
      <inertia ixx="0.006617856" iyy="0.006092149" izz="0.001316078" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.13" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0231" length="0.26" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_elbow_flexion" type="revolute">
    <parent link="left_shoulder" />
    <child link="left_elbow" />
    <origin xyz="0 0 -0.295" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.05235988" upper="2.70526" effort="1000" velocity="50" />
  </joint>
  <link name="left_wrist">
    <inertial>
      <origin xyz="0 0 -0.05" />
      <mass value="0.3357" />
      <inertia ixx="0.000411232" iyy="0.00053712" izz="0.000263189" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.041" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0196" length="0.082" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_wrist_deviation_link" />
  <joint name="left_wrist_deviation" type="revolute">
    <parent link="left_elbow" />
    <child link="left_wrist_deviation_link" />
    <origin xyz="0 0 -0.26" />
    <axis xyz="0 -1 0" />
    <limit lower="-1.134464" upper="1.134464" effort="1000" velocity="50" />
  </joint>
  <joint name="left_wrist_extension" type="revolute">
    <parent link="left_wrist_deviation_link" />
    <child link="left_wrist" />
    <origin xyz="0 0 0" />
    <axis xyz="1 0 0" />
    <limit lower="-1.308997" upper="1.308997" effort="1000" velocity="50" />
  </joint>
  <link name="left_hand">
    <inertial>
      <origin xyz="0 0 -0.035" />
      <mass value="0.11936" />
      <inertia ixx="7.46e-05" iyy="0.000107424" izz="5.777e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.035" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.0308" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_hand_fixed" type="fixed">
    <parent link="left_wrist" />
    <child link="left_hand" />
    <origin xyz="0 0 -0.082" />
  </joint>
  <link name="right_collar">
    <inertial>
      <origin xyz="0 -0.08 0" />
      <mass value="0.746" />
      <inertia ixx="0.00151065" iyy="0.0006714" izz="0.00151065" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 -0.0675 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.021" length="0.135" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_collar_elevation_link" />
  <joint name="right_collar_elevation" type="revolute">
    <parent link="spine3" />
    <child link="right_collar_elevation_link" />
    <origin xyz="0 -0.03 0.175" />
    <axis xyz="-1 0 0" />
    <limit lower="-0.2617994" upper="0.7853982" effort="1000" velocity="50" />
  </joint>
  <joint name="right_collar_retraction" type="revolute">
    <parent link="right_collar_elevation_link" />
    <child link="right_collar" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 -1" />
    <limit lower="-0.5235988" upper="0.5235988" effort="1000" velocity="50" />
  </joint>
  <link name="right_shoulder">
    <inertial>
      <origin xyz="0 0 -0.163" />
      <mass value="2.02166" />
      <inertia ixx="0.01293862" iyy="0.01167711" izz="0.004093861" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1475" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0315" length="0.295" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_shoulder_elevation_link" />
  <joint name="right_shoulder_elevation" type="revolute">
    <parent link="right_collar" />
    <child link="right_shoulder_elevation_link" />
    <origin xyz="0 -0.135 0" />
    <axis xyz="-0.7071068 -0.7071068 0" />
    <limit lower="-1.22173" upper="3.490659" effort="1000" velocity="50" />
  </joint>
  <link name="right_shoulder_adduction_link" />
  <joint name="right_shoulder_adduction" type="revolute">
    <parent link="right_shoulder_elevation_link" />
    <child link="right_shoulder_adduction_link" />
    <origin xyz="0 0 0" />
    <axis xyz="0.7071068 -0.7071068 0" />
    <limit lower="-1.396263" upper="1.396263" effort="1000" velocity="50" />
  </joint>
  <joint name="right_shoulder_rotation" type="revolute">
    <parent link="right_shoulder_adduction_link" />
    <child link="right_shoulder" />
    <origin xyz="0 0 0" />
    <axis xyz="0 0 -1" />
    <limit lower="-2.094395" upper="2.617994" effort="1000" velocity="50" />
  </joint>
  <link name="right_elbow">
    <inertial>
      <origin xyz="0 0 -0.119" />
      <mass value="1.20852" />
      <inertia ixx="0.006617856" iyy="0.006092149" izz="0.001316078" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.13" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0231" length="0.26" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_elbow_flexion" type="revolute">
    <parent link="right_shoulder" />
    <child link="right_elbow" />
    <origin xyz="0 0 -0.295" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.05235988" upper="2.70526" effort="1000" velocity="50" />
  </joint>
  <link name="right_wrist">
    <inertial>
      <origin xyz="0 0 -0.05" />
      <mass value="0.3357" />
      <inertia ixx="0.000411232" iyy="0.00053712" izz="0.000263189" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.041" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.0196" length="0.082" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_wrist_deviation_link" />
  <joint name="right_wrist_deviation" type="revolute">
    <parent link="right_elbow" />
    <child link="right_wrist_deviation_link" />
    <origin xyz="0 0 -0.26" />
    <axis xyz="0 -1 0" />
    <limit lower="-1.134464" upper="1.134464" effort="1000" velocity="50" />
  </joint>
  <joint name="right_wrist_extension" type="revolute">
    <parent link="right_wrist_deviation_link" />
    <child link="right_wrist" />
    <origin xyz="0 0 0" />
    <axis xyz="-1 0 0" />
    <limit lower="-1.308997" upper="1.308997" effort="1000" velocity="50" />
  </joint>
  <link name="right_hand">
    <inertial>
      <origin xyz="0 0 -0.035" />
      <mass value="0.11936" />
      <inertia ixx="7.46e-05" iyy="0.000107424" izz="5.777e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.035" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.0308" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_hand_fixed" type="fixed">
    <parent link="right_wrist" />
    <child link="right_hand" />
    <origin xyz="0 0 -0.082" />
  </joint>
</robot>
