"""3D motion, contacts and forces of a person using a tool, from one camera."""

# ROS generates hoi_estimation.msg elsewhere and installs its own empty copy of this file.
from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)
