"""A flight before a blank backdrop: neither background nor feet tell how the camera moves."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.review.finding import Finding
from hoi_estimation.review.record import Record


def blind_flight(record: Record) -> Iterator[Finding]:
    """Frames in which a moving camera is not followed, and the person touches nothing fixed."""
    motion = record.trajectory
    unknown = np.array([bool(seen.camera and seen.camera.unknown) for seen in record.observations])
    planted = (motion.contact_states & ~motion.contact_on_tool).any(axis=1)
    planted |= motion.support_states.any(axis=1)
    yield Finding(
        "blind_flight",
        unknown & motion.valid & ~planted,
        "The camera may be moving in {where}, where the person is in the air and the background is "
        "blank. Film before something with a pattern, or give --camera-path.",
    )
