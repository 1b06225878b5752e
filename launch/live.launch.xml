<?xml version="1.0"?>
<!-- Estimates from a camera. A node that falls behind drops frames. -->
<launch>
  <arg name="image" default="/camera/image_raw" description="An Image or CompressedImage topic"/>
  <arg name="camera_info" default="/camera/camera_info" description="Its calibration, if any"/>
  <arg name="output" default="none" description="none, or a folder to record trajectory.npz in"/>

  <let name="lossless" value="false"/>
  <include file="$(find-pkg-share hoi_estimation)/launch/graph.launch.xml"/>
</launch>
