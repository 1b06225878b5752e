"""tf2_ros and cv_bridge where they work, and our stand-ins where they do not.

The ROS wheels have neither, and a cv_bridge that was built for numpy 1 crashes beside numpy 2.
"""

import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np
from sensor_msgs.msg import Image

from hoi_estimation.formats.footage.ros_images import decode_image
from hoi_estimation.formats.limits import check_size
from hoi_estimation.model import arrays

try:
    import tf2_ros
except ImportError:
    from hoi_estimation.nodes.runtime import tf_stand_in as tf2_ros

__all__ = ["HAS_TF2", "cv_bridge", "tf2_ros", "to_rgb"]

HAS_TF2 = tf2_ros.__name__ == "tf2_ros"
"""Whether `tf2_ros` is the real one."""
_BRIDGED_CHANNELS = {"rgb8": 3, "bgr8": 3, "rgba8": 4, "bgra8": 4, "mono8": 1}
"""The encodings for which cv_bridge gives the pixels that `hoi estimate` reads from a bag."""
_TRIAL = """
import cv2
from cv_bridge import CvBridge
from sensor_msgs.msg import Image
image = Image(height=1, width=1, encoding="bgr8", step=3, data=[1, 2, 3])
assert CvBridge().imgmsg_to_cv2(image, "rgb8").tolist() == [[[3, 2, 1]]]
"""


@cache
def cv_bridge() -> Any | None:
    """A CvBridge, if it converts an image in another process, where a crash does no harm."""
    if find_spec("cv_bridge") is None:
        return None
    if subprocess.run([sys.executable, "-c", _TRIAL], capture_output=True).returncode:
        return None
    from cv_bridge import CvBridge

    return CvBridge()


def to_rgb(message: Image) -> arrays.Image:
    """An image's pixels. Our decoder takes other encodings and padded rows, and names faults."""
    step = message.width * _BRIDGED_CHANNELS.get(message.encoding, 0)
    plain = 0 < step == message.step and len(message.data) == step * message.height
    if plain and (bridge := cv_bridge()):
        check_size((message.width, message.height), "The camera's stream")
        return np.ascontiguousarray(bridge.imgmsg_to_cv2(message, "rgb8"))
    layout = message.encoding, message.width, message.height, message.step
    return decode_image(*layout, message.data, bool(message.is_bigendian))
