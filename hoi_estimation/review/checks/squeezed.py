"""The picture's border cuts the person, and the detector fits a whole skeleton into the rest.

It puts legs beyond the lower border where they belong, but hardly any keypoint beyond the other
three. So a cut shows only as a skeleton that leaves no room for the flesh around it.
"""

import numpy as np

from hoi_estimation.model.arrays import Flags
from hoi_estimation.model.points import KEYPOINT_NAMES
from hoi_estimation.review.limits import LIMITS
from hoi_estimation.review.record import Record


def _room_needed(name: str) -> float:
    """In m. An arm may leave the picture: that does not move the rest of the skeleton."""
    if name.endswith(("elbow", "wrist", "knuckles")):
        return -np.inf
    return LIMITS.trunk_room if name.endswith(("shoulder", "hip")) else LIMITS.room


_ROOM_NEEDED = np.array([_room_needed(name) for name in KEYPOINT_NAMES])


def squeezed(record: Record) -> Flags:
    """(T,): whether the head, trunk or legs reach the left, right or upper border."""
    assert record.camera
    keypoints = [seen.keypoints for seen in record.observations]
    columns, rows = np.array([points.pixels for points in keypoints]).transpose(2, 0, 1)
    room = np.min([columns, record.camera.size[0] - 1 - columns, rows], axis=0)
    found = np.array([points.confidence > 0 for points in keypoints])
    return (found & (room / record.scales[:, None] < _ROOM_NEEDED)).any(axis=1)
