"""The ROS graph on loopback, for the live benchmark and the tests."""
