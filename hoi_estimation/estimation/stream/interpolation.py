"""An estimate for each frame of a stream, from the estimates of the knots that pooled them."""

from collections import deque
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
import pinocchio as pin

from hoi_estimation.model.contacts import CONTACT_ROWS
from hoi_estimation.model.estimate import Estimate, Scene
from hoi_estimation.model.kinematics import Kinematics
from hoi_estimation.model.kinetics import SITE_POINTS, ball_state
from hoi_estimation.model.observation import BRIDGED, Observation
from hoi_estimation.model.skeleton import REFERENCE_HEIGHT

_MOTION = ("pose", "v", "support_positions", "tool_endpoints")
"""The fields of an estimate that are interpolated across a change of contact too."""
_OF_POSE = ("q", "joint_positions", "contact_positions")
"""Those that are computed from the interpolated pose, so that bones keep their lengths."""


class FrameInterpolator:
    """Takes one motion's groups of frames, and later, in the same order, their knots' estimates."""

    def __init__(self) -> None:
        self._groups: deque[Sequence[Observation]] = deque()
        self._knots: deque[Estimate] = deque(maxlen=2)
        self._late: list[Observation] = []
        """The last knot's frames that come after its time, and so wait for the next knot."""

    def expect(self, group: Sequence[Observation]) -> None:
        """The frames of the next knot."""
        self._groups.append(group)

    def push(self, knot: Estimate) -> list[Estimate]:
        """The estimates of the frames up to the knot's time."""
        group, last = self._groups.popleft(), self._knots[-1] if self._knots else knot
        ready = _at_frames(self._late, last, knot)
        ready += _at_frames([frame for frame in group if frame.time <= knot.time], knot, last)
        self._late = [frame for frame in group if frame.time > knot.time]
        self._knots.append(knot)
        return ready

    def flush(self) -> list[Estimate]:
        """Those of the frames after the last knot, in which the motion carries on."""
        late, self._late = self._late, []
        return _at_frames(late, self._knots[-1], self._knots[0]) if late else []


def _at_frames(frames: Sequence[Observation], own: Estimate, other: Estimate) -> list[Estimate]:
    """Linear between the frames' own knot and a neighbour.

    Where a contact differs between the two, forces and torques stay those of the frames' own knot,
    so that nothing pushes without touching.
    """
    times = np.array([frame.time for frame in frames])
    if (times == own.time).all():
        return [own] * len(frames)
    shares = (times - own.time) / (other.time - own.time or np.inf)
    same_contacts = np.array_equal(
        [own.contact_states, own.contact_on_tool], [other.contact_states, other.contact_on_tool]
    )
    same_contacts &= np.array_equal(own.support_states, other.support_states)
    force_shares = np.maximum(shares, 0) * same_contacts
    rows = {}
    for name in (field.name for field in fields(Estimate) if field.name not in _OF_POSE):
        start = getattr(own, name)
        if isinstance(start, np.ndarray) and start.dtype == float:
            change = np.nan_to_num(getattr(other, name) - start)
            along = shares if name in _MOTION else force_shares
            rows[name] = start + np.multiply.outer(along, change)

    scales = own.scene.height / REFERENCE_HEIGHT * own.scene.proportions
    kinematics, at_rest = Kinematics(rows["pose"], scales), np.zeros_like(rows["pose"])
    rows["q"] = ball_state(kinematics, at_rest, at_rest)[0]
    rows["joint_positions"] = kinematics.joints
    rows["contact_positions"] = kinematics.positions(SITE_POINTS)[:, CONTACT_ROWS]
    return [
        replace(
            own,
            scene=_between(own, other, shares[t]),
            time=frame.time,
            tracked=bool(frame.keypoints.confidence.max() > BRIDGED),
            **{name: values[t].copy() for name, values in rows.items()},
        )
        for t, frame in enumerate(frames)
    ]


def _between(own: Estimate, other: Estimate, share: float) -> Scene:
    """A knot's scene, with a camera that moves this share of the way to that of another."""
    if not (own.camera_moved or other.camera_moved):
        return own.scene
    poses = (pin.SE3(knot.scene.world_from_camera) for knot in (own, other))
    return replace(own.scene, world_from_camera=pin.SE3.Interpolate(*poses, share).homogeneous)
