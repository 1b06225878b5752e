"""The hands' contacts, when the tool is a box."""

from dataclasses import replace

import numpy as np

from hoi_estimation.model.contacts import HANDS
from hoi_estimation.model.observation import Observation
from hoi_estimation.perception.box.corners import hand_pixels

_UNLIKELY = 0.01
"""Not zero, which would be the user's word."""


def with_box_grips(seen: Observation) -> Observation:
    """Both hands carry a box whose endpoints differ, and else the nearer hand does.

    The contact recogniser knows no boxes. It takes a hand on one that stands for a hand that leans
    on a fixture, which would then bear a share of the body's weight.
    """
    ends, person = seen.endpoints, seen.keypoints
    distances = np.linalg.norm(
        hand_pixels(person.pixels, person.confidence) - ends.pixels[0], axis=1
    )
    holds = (np.arange(2) == distances.argmin()) | (ends.pixels[0] != ends.pixels[1]).any()
    fixed, tool = seen.contacts.fixed.copy(), np.zeros_like(seen.contacts.tool)
    fixed[HANDS] = _UNLIKELY
    tool[HANDS] = np.clip(holds * ends.confidence.min(), _UNLIKELY, 1 - 2 * _UNLIKELY)
    return replace(seen, contacts=replace(seen.contacts, fixed=fixed, tool=tool))
