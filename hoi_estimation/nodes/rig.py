"""Where the rig says that its camera is."""

from time import monotonic

import numpy as np
from rclpy.qos import qos_profile_sensor_data
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from hoi_estimation.model.arrays import Floats
from hoi_estimation.nodes.base import BaseNode, latched
from hoi_estimation.nodes.geometry import from_transform

try:
    from tf2_ros import Buffer, TransformException
except ImportError:
    from hoi_estimation.nodes.tf_buffer import Buffer, TransformException

_LEVEL_FRAMES = ("world", "map", "odom", "base_footprint")
_LISTENING = 5.0
"""Seconds from the first image for which /tf is read. The camera is still, and /tf is busy."""


class Rig:
    """Reads /tf_static, and /tf at the start."""

    def __init__(self, node: BaseNode, frame: str | None) -> None:
        self._node = node
        self._frames = (frame,) if frame else _LEVEL_FRAMES
        self._buffer = Buffer()
        self._first_image: float | None = None
        node.create_subscription(TFMessage, "/tf_static", self._store, latched(100))
        self._moving = node.create_subscription(
            TFMessage, "/tf", self._store_for_a_while, qos_profile_sensor_data
        )

    def world_from_camera(self, camera_frame: str) -> Floats | None:
        """(4, 4) in a frame that lies on the ground, if the rig has one."""
        self._first_image = self._first_image or monotonic()
        for frame in self._frames:
            try:
                found = self._buffer.lookup_transform(frame, camera_frame, Time())
            except TransformException:
                continue
            pose = from_transform(found.transform)
            # A frame that starts where the camera does, as SLAM's often do, is not on the ground.
            if np.isfinite(pose).all() and pose[2, 3] > 0.05:
                return pose
        return None

    def _store(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "rig")

    def _store_for_a_while(self, message: TFMessage) -> None:
        self._store(message)
        if self._first_image and monotonic() - self._first_image > _LISTENING:
            self._node.destroy_subscription(self._moving)
