"""The detector's strides, lengthened along the view.

Unsure of a limb's depth, the detector answers near the mean, so its legs swing too little towards
the camera and away. Where something else tells how far the person goes, a *gain* makes up for that.
"""

from dataclasses import replace

import numpy as np

from hoi_estimation.estimation.problem.evidence import Evidence
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.points import keypoint_pair

MOST_GAIN = 3.5
"""A guess with 40% of the true depths needs about 3."""
_LONGEST_STEP = 0.75
"""In m, between the ankles of someone who walks briskly. The gain makes none longer."""
_LEGS = np.array([keypoint_pair(part) for part in ("ankle", "knee", "heel", "toe")])


def lengthened(evidence: Evidence, gain: Floats | float) -> Evidence:
    """With the legs of the 3D guess `gain` times as far apart in depth, for all frames or each."""
    relative, depths = evidence.relative.copy(), evidence.relative[:, _LEGS, 2]
    apart = depths - depths.mean(axis=2, keepdims=True)
    most = _LONGEST_STEP / (2 * np.abs(apart[:, 0, 0]) + 1e-9)
    relative[:, _LEGS, 2] += (np.minimum(gain, most).clip(1) - 1)[:, None, None] * apart
    return replace(evidence, relative=relative)
