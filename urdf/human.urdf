<?xml version='1.0' encoding='utf-8'?>
<robot name="human">
  <material name="skin">
    <color rgba="0.55 0.7 0.85 1" />
  </material>
  <link name="pelvis">
    <inertial>
      <origin xyz="0 0 0.07266916" />
      <mass value="8.818161" />
      <inertia ixx="0.06363563" iyy="0.05262154" izz="0.06158786" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0.0475 0" rpy="-1.570796 0 0" />
      <geometry>
        <cylinder radius="0.05680418" length="0.095" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 -0.0475 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.05680418" length="0.095" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 0 0.05578982" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.05680418" length="0.1115796" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_hip">
    <inertial>
      <origin xyz="0 0 -0.1509676" />
      <mass value="10.79516" />
      <inertia ixx="0.2018072" iyy="0.1989263" izz="0.04006328" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1958837" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.04094062" length="0.3917674" />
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
      <origin xyz="0 0 -0.1904685" />
      <mass value="3.40939" />
      <inertia ixx="0.04344682" iyy="0.04181055" izz="0.006032519" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.2146124" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.03257972" length="0.4292249" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_knee_flexion" type="revolute">
    <parent link="left_hip" />
    <child link="left_knee" />
    <origin xyz="0 0 -0.3917674" />
    <axis xyz="0 1 0" />
    <limit lower="-0.05235988" upper="2.792527" effort="1000" velocity="50" />
  </joint>
  <link name="left_ankle">
    <inertial>
      <origin xyz="0.0310954 0 -0.03967015" />
      <mass value="0.8473786" />
      <inertia ixx="0.00087581" iyy="0.002537532" izz="0.002919914" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.06198461 0 -0.0257856" rpy="3.141593 1.176573 3.141593" />
      <geometry>
        <cylinder radius="0.02221529" length="0.1342682" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_ankle_flexion_link" />
  <joint name="left_ankle_flexion" type="revolute">
    <parent link="left_knee" />
    <child link="left_ankle_flexion_link" />
    <origin xyz="0 0 -0.4292249" />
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
      <origin xyz="0.0162191 0 -0.00793403" />
      <mass value="0.144851" />
      <inertia ixx="7.0762e-05" iyy="4.1778e-05" izz="0.000101074" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0162191 0 -0.00793403" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.02499219" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_foot_fixed" type="fixed">
    <parent link="left_ankle" />
    <child link="left_foot" />
    <origin xyz="0.1239692 0 -0.0515712" />
  </joint>
  <link name="right_hip">
    <inertial>
      <origin xyz="0 0 -0.1509676" />
      <mass value="10.79516" />
      <inertia ixx="0.2018072" iyy="0.1989263" izz="0.04006328" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1958837" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.04094062" length="0.3917674" />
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
      <origin xyz="0 0 -0.1904685" />
      <mass value="3.40939" />
      <inertia ixx="0.04344682" iyy="0.04181055" izz="0.006032519" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.2146124" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.03257972" length="0.4292249" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_knee_flexion" type="revolute">
    <parent link="right_hip" />
    <child link="right_knee" />
    <origin xyz="0 0 -0.3917674" />
    <axis xyz="0 1 0" />
    <limit lower="-0.05235988" upper="2.792527" effort="1000" velocity="50" />
  </joint>
  <link name="right_ankle">
    <inertial>
      <origin xyz="0.0310954 0 -0.03967015" />
      <mass value="0.8473786" />
      <inertia ixx="0.00087581" iyy="0.002537532" izz="0.002919914" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.06198461 0 -0.0257856" rpy="3.141593 1.176573 3.141593" />
      <geometry>
        <cylinder radius="0.02221529" length="0.1342682" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_ankle_flexion_link" />
  <joint name="right_ankle_flexion" type="revolute">
    <parent link="right_knee" />
    <child link="right_ankle_flexion_link" />
    <origin xyz="0 0 -0.4292249" />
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
      <origin xyz="0.0162191 0 -0.00793403" />
      <mass value="0.144851" />
      <inertia ixx="7.0762e-05" iyy="4.1778e-05" izz="0.000101074" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.0162191 0 -0.00793403" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.02499219" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_foot_fixed" type="fixed">
    <parent link="right_ankle" />
    <child link="right_foot" />
    <origin xyz="0.1239692 0 -0.0515712" />
  </joint>
  <link name="spine1">
    <inertial>
      <origin xyz="0 0 0.1093076" />
      <mass value="5.781597" />
      <inertia ixx="0.03806618" iyy="0.01936703" izz="0.04898847" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.05578982" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.04473329" length="0.1115796" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="spine1_flexion_link" />
  <joint name="spine1_flexion" type="revolute">
    <parent link="pelvis" />
    <child link="spine1_flexion_link" />
    <origin xyz="0 0 0.1115796" />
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
      <origin xyz="0 0 0.1093076" />
      <mass value="5.774521" />
      <inertia ixx="0.03801958" iyy="0.01934332" izz="0.04892851" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.05071802" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.04473329" length="0.101436" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="spine2_fixed" type="fixed">
    <parent link="spine1" />
    <child link="spine2" />
    <origin xyz="0 0 0.1115796" />
  </joint>
  <link name="spine3">
    <inertial>
      <origin xyz="0 0 0.1560915" />
      <mass value="10.24828" />
      <inertia ixx="0.1268864" iyy="0.06055724" izz="0.1112364" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.1217232" rpy="0 0 0" />
      <geometry>
        <cylinder radius="0.05467402" length="0.2434465" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 0.01521541 0.08875653" rpy="-0.1697783 0 0" />
      <geometry>
        <cylinder radius="0.05467402" length="0.1801025" />
      </geometry>
      <material name="skin" />
    </visual>
    <visual>
      <origin xyz="0 -0.01521541 0.08875653" rpy="0.1697783 0 0" />
      <geometry>
        <cylinder radius="0.05467402" length="0.1801025" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="spine3_flexion_link" />
  <joint name="spine3_flexion" type="revolute">
    <parent link="spine2" />
    <child link="spine3_flexion_link" />
    <origin xyz="0 0 0.101436" />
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
      <origin xyz="0 0 0.03099506" />
      <mass value="0.8052688" />
      <inertia ixx="0.000977937" iyy="0.001010485" izz="0.00125742" ixy="0" ixz="0" iyz="0" />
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
    <origin xyz="0 0 0.2434465" />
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
      <origin xyz="0.01 0 0.04099506" />
      <mass value="4.275245" />
      <inertia ixx="0.01652021" iyy="0.01920182" izz="0.01893621" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0.01 0 0.04099506" rpy="0 0 0" />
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
      <origin xyz="0 0.08 0.02388169" />
      <mass value="0.7341175" />
      <inertia ixx="0.001478375" iyy="0.000639966" izz="0.001568203" ixy="0" ixz="0" iyz="0" />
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
    <origin xyz="0 0.03043081 0.1775131" />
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
      <origin xyz="0 0 -0.1701172" />
      <mass value="1.962078" />
      <inertia ixx="0.01354791" iyy="0.01196098" izz="0.004002196" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1475943" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.03152014" length="0.2951886" />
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
      <origin xyz="0 0 -0.1206397" />
      <mass value="1.119056" />
      <inertia ixx="0.005630589" iyy="0.005320424" izz="0.000902573" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1320921" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.02347174" length="0.2641841" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_elbow_flexion" type="revolute">
    <parent link="left_shoulder" />
    <child link="left_elbow" />
    <origin xyz="0 0 -0.2951886" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.05235988" upper="2.70526" effort="1000" velocity="50" />
  </joint>
  <link name="left_wrist">
    <inertial>
      <origin xyz="0 0 -0.0446818" />
      <mass value="0.3219579" />
      <inertia ixx="0.000452757" iyy="0.000348823" izz="0.000320781" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.0416598" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.01991542" length="0.08331961" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="left_wrist_deviation_link" />
  <joint name="left_wrist_deviation" type="revolute">
    <parent link="left_elbow" />
    <child link="left_wrist_deviation_link" />
    <origin xyz="0 0 -0.2641841" />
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
      <origin xyz="0 0 -0.0294404" />
      <mass value="0.1144739" />
      <inertia ixx="8.2133e-05" iyy="6.9765e-05" izz="7.0412e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.0294404" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.03129566" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="left_hand_fixed" type="fixed">
    <parent link="left_wrist" />
    <child link="left_hand" />
    <origin xyz="0 0 -0.08331961" />
  </joint>
  <link name="right_collar">
    <inertial>
      <origin xyz="0 -0.08 0.02388169" />
      <mass value="0.7341175" />
      <inertia ixx="0.001478375" iyy="0.000639966" izz="0.001568203" ixy="0" ixz="0" iyz="0" />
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
    <origin xyz="0 -0.03043081 0.1775131" />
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
      <origin xyz="0 0 -0.1701172" />
      <mass value="1.962078" />
      <inertia ixx="0.01354791" iyy="0.01196098" izz="0.004002196" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1475943" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.03152014" length="0.2951886" />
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
      <origin xyz="0 0 -0.1206397" />
      <mass value="1.119056" />
      <inertia ixx="0.005630589" iyy="0.005320424" izz="0.000902573" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.1320921" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.02347174" length="0.2641841" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_elbow_flexion" type="revolute">
    <parent link="right_shoulder" />
    <child link="right_elbow" />
    <origin xyz="0 0 -0.2951886" />
    <axis xyz="0 -1 0" />
    <limit lower="-0.05235988" upper="2.70526" effort="1000" velocity="50" />
  </joint>
  <link name="right_wrist">
    <inertial>
      <origin xyz="0 0 -0.0446818" />
      <mass value="0.3219579" />
      <inertia ixx="0.000452757" iyy="0.000348823" izz="0.000320781" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.0416598" rpy="3.141593 0 0" />
      <geometry>
        <cylinder radius="0.01991542" length="0.08331961" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <link name="right_wrist_deviation_link" />
  <joint name="right_wrist_deviation" type="revolute">
    <parent link="right_elbow" />
    <child link="right_wrist_deviation_link" />
    <origin xyz="0 0 -0.2641841" />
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
      <origin xyz="0 0 -0.0294404" />
      <mass value="0.1144739" />
      <inertia ixx="8.2133e-05" iyy="6.9765e-05" izz="7.0412e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 -0.0294404" rpy="0 0 0" />
      <geometry>
        <sphere radius="0.03129566" />
      </geometry>
      <material name="skin" />
    </visual>
  </link>
  <joint name="right_hand_fixed" type="fixed">
    <parent link="right_wrist" />
    <child link="right_hand" />
    <origin xyz="0 0 -0.08331961" />
  </joint>
</robot>
