"""Where the rig says that its camera is, at each image."""

from collections.abc import Hashable
from time import monotonic

from pydantic import Field
from std_msgs.msg import Header

from hoi_estimation import msg
from hoi_estimation.model.mount import Mount, has_moved
from hoi_estimation.model.rig_frames import LEVEL_FRAMES, NO_RIG, Anchor, find_anchor
from hoi_estimation.model.transform_tree import seconds
from hoi_estimation.nodes.messages.camera_messages import from_mount
from hoi_estimation.nodes.runtime.base import BaseNode
from hoi_estimation.nodes.runtime.companion import Companion
from hoi_estimation.nodes.runtime.live_tree import LiveTree
from hoi_estimation.nodes.runtime.stage import StageOptions

_WAIT = 0.3
"""In s: how long an image waits for the TF of its stamp."""
_GRACE = 2.0
"""Seconds from the first image in which `rig_frame` may still turn up without a warning."""
_REMINDER = 10.0
"""Seconds before the console says again that TF is late."""


class RigOptions(StageOptions):
    """What a stage that reads the rig can be told."""

    rig_frame: str | None = Field(
        None, description="The rig's frame that has z up and the ground at z = 0, or none"
    )


class Rig:
    """Reads a replay's `mount`, or /tf and /tf_static. It warns of all that it cannot take."""

    def __init__(self, node: BaseNode, frame: str | None) -> None:
        self._node, self._asked = node, frame and frame.lstrip("/")
        self._replayed = Companion(node, msg.Mount, "mount")
        self._tree = LiveTree()
        self._anchor: Anchor | None = None
        self._structure: Hashable = None
        """Of the tree, when the anchor was found."""
        self._moved = self._late = False
        self._first_image: float | None = None
        self.anchored_at = 0.0
        """The stamp in s of the first image, from which `first_from_camera` is counted."""
        self._reads_tf = not node.options.lossless and frame != NO_RIG
        if self._reads_tf:
            self._tree.listen(node)

    def mount(self, image: Header) -> Mount:
        """Of the camera that took this image. It has a motion once TF has shown one."""
        if replayed := self._replayed.take(image):
            return from_mount(replayed)
        if not self._reads_tf:
            return Mount()
        frame, time = image.frame_id.lstrip("/"), seconds(image.stamp)
        with self._tree.changed:
            if not (anchor := self._anchor_for(frame, time)):
                return Mount()
            self._wait_for(anchor.fixed_frame, frame, time)
            pose = anchor.first_from_camera(self._tree, time)
        self._late = pose is None
        if pose is None:
            self._node.warn(
                f"TF lacks '{frame}' in '{anchor.fixed_frame}' at the images' stamps, so the "
                "camera's motion is taken from the pictures. Check that both have one clock.",
                _REMINDER,
            )
            return anchor.mount
        self._moved = self._moved or has_moved(pose)
        return anchor.mount._replace(first_from_camera=pose if self._moved else None)

    def _anchor_for(self, frame: str, time: float) -> Anchor | None:
        """The present one, unless the tree has other links, or a static one has changed."""
        self._first_image = self._first_image or monotonic()
        levels = (self._asked,) if self._asked else LEVEL_FRAMES
        structure = frame, *(self._tree.structure(level, frame) for level in levels)
        if self._anchor and structure == self._structure:
            return self._anchor
        connected = [level for level in levels if self._tree.connects(level, frame)]
        for level in connected[:1]:
            self._wait_for(level, frame, time)
        self._anchor = find_anchor(self._tree, self._asked, frame, time, self._node.warn)
        self._structure, self.anchored_at, self._moved = structure, time, False
        self._late = any(self._tree.pose(level, frame, time) is None for level in connected[:1])
        if self._anchor or monotonic() - self._first_image < _GRACE:
            return self._anchor
        if self._late:
            self._node.warn(
                f"TF lacks '{frame}' in '{connected[0]}' at the images' stamps, so gravity is "
                "estimated. Check that both have one clock."
            )
        elif self._asked and not connected:
            self._node.warn(
                f"TF does not connect rig_frame '{self._asked}' to the images' frame "
                f"'{frame}', so gravity is estimated. Check both names."
            )
        return None

    def _wait_for(self, target: str, source: str, time: float) -> None:
        """Until TF has reached a stamp. After one that it did not reach, it is not waited for."""
        if not self._late:
            tree = self._tree
            tree.changed.wait_for(lambda: tree.known_until(target, source) >= time, _WAIT)
