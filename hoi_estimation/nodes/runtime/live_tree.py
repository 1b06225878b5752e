"""TF as a node hears it, through tf2_ros where that is installed."""

from threading import Condition

from geometry_msgs.msg import TransformStamped
from rclpy.duration import Duration
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.time import Time

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.transform_tree import TransformTree
from hoi_estimation.nodes.messages.geometry import from_transform
from hoi_estimation.nodes.runtime.base import VIEW_DEPTH, BaseNode, latched
from hoi_estimation.nodes.runtime.ros_libraries import HAS_TF2, tf2_ros

_MEMORY = 10
"""Seconds of /tf that are kept: tf2's default."""


class LiveTree(TransformTree):
    """tf2's listener hears the transforms, and its Buffer gives the poses.

    The tree keeps them as well, for what a Buffer does not tell: that a static link has changed,
    that one on /tf never does, or that poses are missing between two that it has.
    """

    def __init__(self) -> None:
        super().__init__(_MEMORY)
        self.changed = Condition()
        """Hold it while reading. It is notified of each transform."""
        self._buffer = tf2_ros.Buffer(Duration(seconds=_MEMORY)) if HAS_TF2 else None

    def listen(self, node: BaseNode) -> None:
        """To /tf and /tf_static, from now on."""
        # Best effort hears publishers of either kind.
        moving = QoSProfile(depth=VIEW_DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)
        static = latched(VIEW_DEPTH)
        # tf2's listener unsubscribes when nothing refers to it.
        self._listener = tf2_ros.TransformListener(self, node, qos=moving, static_qos=static)

    def set_transform(self, stamped: TransformStamped, authority: str) -> None:
        """The listener's call for /tf."""
        with self.changed:
            if self._buffer is not None:
                # A Buffer would go on answering from the last time round a bag.
                if self.is_rewind(stamped):
                    self._buffer.clear()
                self._buffer.set_transform(stamped, authority)
            self.add_transform(stamped, static=False)
            self.changed.notify()

    def set_transform_static(self, stamped: TransformStamped, authority: str) -> None:
        """The listener's call for /tf_static."""
        with self.changed:
            if self._buffer is not None:
                self._buffer.set_transform_static(stamped, authority)
            self.add_transform(stamped, static=True)
            self.changed.notify()

    def pose(self, target: str, source: str, time: float) -> Floats | None:
        """(4, 4): `target_from_source`; None if they are not connected at that time."""
        own = super().pose(target, source, time)
        # To tf2, the time 0 means the latest.
        if self._buffer is None or own is None or time <= 0:
            return own
        try:
            stamp = Time(nanoseconds=round(time * 1e9))
            return from_transform(self._buffer.lookup_transform(target, source, stamp).transform)
        except tf2_ros.TransformException:
            # tf2 never looks past a link's last stamp, not even for a camera on a tripod.
            return own
