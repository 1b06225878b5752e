# The settings that the launch files give the nodes. Copy this file, change it, and name the copy:
#   ros2 launch hoi_estimation live.launch.xml config:=my_rig.yaml
# `hoi estimate --config` reads the same file. A launch argument overrides what it says.
# `ros2 param describe /hoi/estimator NAME` gives the meaning and range of every other setting.
format_version: 1

tool: none    # Or a kind such as hammer, or a tool's YAML file
# Give these two if you know them. Until then they are assumed, which widens the error bars.
# mass: 74.6    # The person's, in kg
# height: 1.74  # The person's, in m
sex: mean     # Or male or female: whose table of segment masses and lengths
