"""A mock of tf2_ros, which the ROS wheels lack, with the rules that its source has.

It interpolates over any gap, never extrapolates, takes the time 0 for the latest, and ignores what
is older than its cache. It moves frames but does not turn them, and looks only up the tree.
"""

import numpy as np
from geometry_msgs.msg import TransformStamped
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from hoi_estimation.nodes.messages.geometry import from_points, to_transform


class TransformException(Exception):
    pass


class Buffer:
    def __init__(self, cache_time=None, node=None):
        self._cache, self._static, self._moving = cache_time.nanoseconds, {}, {}

    def set_transform_static(self, transform, authority):
        self._static[transform.child_frame_id] = transform

    def set_transform(self, transform, authority):
        track = self._moving.setdefault(transform.child_frame_id, {})
        stamp = Time.from_msg(transform.header.stamp).nanoseconds
        if stamp >= max(track, default=0) - self._cache:
            track[stamp] = transform

    def clear(self):
        self._moving.clear()

    def lookup_transform(self, target_frame, source_frame, time):
        place, frame = np.zeros(3), source_frame
        while frame != target_frame:
            track = self._moving.get(frame, {})
            stamps = sorted(track)
            stamp = time.nanoseconds or max(stamps, default=0)
            if link := self._static.get(frame):
                place += from_points([link.transform.translation])[0]
            elif stamps and stamps[0] <= stamp <= stamps[-1]:
                places = from_points(track[at].transform.translation for at in stamps)
                place += [np.interp(stamp, stamps, axis) for axis in places.T]
                link = track[stamps[-1]]
            else:
                raise TransformException
            frame = link.header.frame_id
        return TransformStamped(transform=to_transform(np.r_[place, 0, 0, 0, 1]))


class TransformListener:
    def __init__(self, buffer, node, *, spin_thread=False, qos=None, static_qos=None):
        def subscribe(topic, store, quality):
            def hear(message):
                for transform in message.transforms:
                    store(transform, "default_authority")

            return node.create_subscription(TFMessage, topic, hear, quality)

        self._node = node
        self._subscriptions = (
            subscribe("/tf", buffer.set_transform, qos),
            subscribe("/tf_static", buffer.set_transform_static, static_qos),
        )

    def __del__(self):
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
