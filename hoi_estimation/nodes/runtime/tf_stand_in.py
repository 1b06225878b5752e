"""Stands in for tf2_ros: its broadcaster and its listener. `LiveTree` does without its Buffer."""

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.qos import QoSProfile
from tf2_msgs.msg import TFMessage

from hoi_estimation.nodes.runtime.base import VIEW_DEPTH, BaseNode


class TransformBroadcaster:
    """Publishes on /tf."""

    def __init__(self, node: BaseNode) -> None:
        self._topic = node.advertise(TFMessage, "/tf", VIEW_DEPTH)

    def sendTransform(self, transforms: list[TransformStamped]) -> None:
        """In one message."""
        self._topic.publish(TFMessage(transforms=transforms))


class TransformListener:
    """Hands each transform of /tf and /tf_static to a buffer."""

    def __init__(
        self, buffer: Any, node: BaseNode, *, qos: QoSProfile, static_qos: QoSProfile
    ) -> None:
        store, store_static = buffer.set_transform, buffer.set_transform_static
        node.create_subscription(TFMessage, "/tf_static", partial(_each, store_static), static_qos)
        node.create_subscription(TFMessage, "/tf", partial(_each, store), qos)


def _each(store: Callable[[TransformStamped, str], None], message: TFMessage) -> None:
    for stamped in message.transforms:
        store(stamped, "unknown")
