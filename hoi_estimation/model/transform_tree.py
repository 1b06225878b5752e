"""TF's tree of frames, without ROS, so that a bag and a live rig are read alike."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from math import isfinite
from typing import Any

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.pose_track import Pose, PoseTrack, to_matrix

_REWIND = 1.0
"""In s: a live transform that is this much older than the last means that a bag has looped."""


@dataclass
class _Link:
    """A frame's poses in its parent."""

    parent: str
    constant: Pose | None
    """Its pose, unless it has changed lately. It holds at any time, also if it came on /tf."""
    track: PoseTrack = field(default_factory=PoseTrack)
    """Empty for a static link."""

    def add(self, time: float, pose: Pose, memory: float) -> None:
        self.track.add(time, pose)
        self.track.forget_before(time - memory)
        if pose != self.constant:
            same = all(pose == other for other in reversed(self.track.poses))
            self.constant = pose if same else None

    def at(self, time: float) -> Floats | None:
        return to_matrix(self.constant) if self.constant else self.track.at(time)


class TransformTree:
    """Keeps each link's last `memory` seconds."""

    def __init__(self, memory: float = np.inf) -> None:
        self._links: dict[str, _Link] = {}
        self._memory = memory

    def add(self, message: Any, static: bool) -> None:
        """Take in a tf2_msgs/TFMessage, as rclpy or rosbags gives it."""
        for stamped in message.transforms:
            self.add_transform(stamped, static)

    def add_transform(self, stamped: Any, static: bool) -> None:
        """Take in a geometry_msgs/TransformStamped."""
        place, turn = stamped.transform.translation, stamped.transform.rotation
        pose = place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w
        if not (isfinite(sum(pose)) and any(pose[3:])):
            return
        parent, child = stamped.header.frame_id.lstrip("/"), stamped.child_frame_id.lstrip("/")
        link = self._links.get(child)
        goes_on = link and link.parent == parent and link.track.times
        if static or not goes_on or self.is_rewind(stamped):
            self._links[child] = _Link(parent, pose)
        if not static:
            self._links[child].add(seconds(stamped.header.stamp), pose, self._memory)

    def is_rewind(self, stamped: Any) -> bool:
        """Whether a live transform shows that a bag has looped."""
        link = self._links.get(stamped.child_frame_id.lstrip("/"))
        if not (link and link.track.times and isfinite(self._memory)):
            return False
        return seconds(stamped.header.stamp) < link.track.times[-1] - _REWIND

    def pose(self, target: str, source: str, time: float) -> Floats | None:
        """(4, 4): `target_from_source`; None if they are not connected at that time."""
        if not (sides := self._between(target, source)):
            return None
        poses = [np.eye(4), np.eye(4)]
        for side, links in enumerate(sides):
            for link in links:
                if (step := link.at(time)) is None:
                    return None
                poses[side] = step @ poses[side]
        return np.linalg.inv(poses[0]) @ poses[1]

    def connects(self, target: str, source: str) -> bool:
        """Whether two frames are in one tree."""
        return bool(self._between(target, source))

    def known_until(self, target: str, source: str) -> float:
        """The time up to which every link between two frames has come."""
        links = (link for side in self._between(target, source) for link in side)
        return min((link.track.times[-1] for link in links if not link.constant), default=np.inf)

    def structure(self, target: str, source: str) -> Hashable:
        """Changes with the links between two frames, and with a static one's pose."""
        links = (link for side in self._between(target, source) for link in side)
        return tuple((link.parent, None if link.track.times else link.constant) for link in links)

    def lineage(self, frame: str) -> list[str]:
        """A frame, its parent, and so on up to the root."""
        frames = [frame]
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames

    def _between(self, target: str, source: str) -> list[list[_Link]]:
        """The links from each of two frames up to where they meet; nothing if they do not."""
        lineages = self.lineage(target), self.lineage(source)
        shared = set(lineages[0]) & set(lineages[1])
        if not shared or target == source:
            return []
        return [[self._links[name] for name in names if name not in shared] for names in lineages]


def seconds(stamp: Any) -> float:
    """Of a builtin_interfaces/Time. A date's is good to a microsecond."""
    return stamp.sec + stamp.nanosec / 1e9
