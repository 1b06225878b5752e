# What one image itself tells against an estimate. It is published before the image's Keypoints.

std_msgs/Header header  # The image's own
string[] warnings       # Any of dark, cut, moving_camera, camera_mismatch and zoom
