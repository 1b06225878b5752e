"""How far to trust a keypoint.

A confidence is the error of a good keypoint over the error expected of this one. The detector's
own visibility says little about that; disagreement between looks, and jitter, say much more.
Errors are in radii of the person's region, about 0.9 m.
"""

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.observation import USUAL_STEP
from hoi_estimation.perception.blazepose import Sighting

_GOOD_ERROR = 0.022
_LEAST, _OUT_OF_VIEW = 0.05, 0.03
_HIDDEN_ERROR = 0.012


def jitter(times: Floats, pixels: Floats) -> Floats:
    """(T - 2, N): how far (T, N, 2) pixels are from moving steadily, at each inner frame."""
    steps = np.diff(times)[:, None, None]
    change = np.linalg.norm(np.diff(np.diff(pixels, axis=0) / steps, axis=0), axis=2)
    # Over long steps a change of velocity is mostly real.
    shorter = np.minimum(steps[1:], steps[:-1])[..., 0]
    return change * np.minimum(shorter, USUAL_STEP)


def confidence(sighting: Sighting, error: Floats) -> Floats:
    """(N,): of a sighting whose disagreement and jitter suggest these errors."""
    expected = error + _HIDDEN_ERROR * (1 - sighting.visibility)
    return np.where(sighting.in_view, np.clip(_GOOD_ERROR / expected, _LEAST, 1), _OUT_OF_VIEW)
