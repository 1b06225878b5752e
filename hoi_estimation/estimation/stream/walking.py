"""A stream's walk towards a still camera or away from it, which outlasts any window.

A clip holds the walker's speed to what their size in the picture shows. A stream cannot: a foot is
reported as it lands, where the 3D guess puts it. So the guess itself must have the right stride,
and the walk so far tells by what gain to lengthen it.
"""

import numpy as np

from hoi_estimation.estimation.guesses import walk
from hoi_estimation.estimation.guesses.strides import MOST_GAIN
from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.supports import FEET, now
from hoi_estimation.model.arrays import Floats

_MEMORY = 2.0
"""In s: the trail that is kept, a slow stride and some more."""
_SIZE_ERROR = 0.012
"""Of the change in a person's depth that their size shows, as a share of that depth."""
_GAIN_SPREAD = 1.0
"""The deviation of the gain from 1, before any walk."""


class WalkWatch:
    """Joins the windows of one motion into a trail, and compares its length with the picture's."""

    def __init__(self) -> None:
        self._trail: walk.Trail | None = None
        self._shift = np.zeros(3)
        """From where the last window has the person, to where their steps have led."""
        self._per_gain = np.zeros(0)
        """For each knot of the trail: 1 / the gain with which it was solved; or 0 unless just
        one foot is down, since only then does the legs' swing carry the person on."""
        self.gain = 1.0
        """For `strides.lengthened`, in the next window."""
        self.steps: list[walk.Step] = []
        """Those of the trail."""

    def push(self, knots: Knots, revision: Floats, magnifier: float) -> None:
        """Takes the next solved window, which has moved the planted feet back by `revision`.

        `magnifier` is the focal length that is now believed, over the first guess of it.
        """
        self._shift += revision
        if knots.evidence.camera_moved.any() or not knots.evidence.tracked.any():
            self._trail, self.gain, self.steps = None, 1.0, []
            return
        trail = walk.Trail.of(knots, self._shift)
        per_gain = (now(knots.supports.limbs_down)[:, FEET].sum(axis=1) == 1) / self.gain
        if old := self._trail:
            kept = (old.time < trail.time[0]) & (old.time > trail.time[-1] - _MEMORY)
            rows = zip(old, trail, strict=True)
            trail = walk.Trail(*(np.concatenate([a[kept], b]) for a, b in rows))
            per_gain = np.r_[self._per_gain[kept], per_gain]
        self._trail, self._per_gain = trail, per_gain
        self.gain = _gain(trail, per_gain, magnifier)
        self.steps = walk.steps_along(trail, knots.setup.stature) if walk.shows_steps(knots) else []


def _gain(trail: walk.Trail, per_gain: Floats, magnifier: float) -> float:
    """The likeliest g in  g a = s + noise,  with g about 1.

    a is how far the feet would have gone in depth with a gain of 1. s is how far they went, plus
    what the pelvis's way lacks of the one that the person's size shows. Someone who bends or sways
    has a = 0, so a size that is then misread does no harm.
    """
    if len(trail.time) < 2:
        return 1.0
    moves = np.diff(trail.ankles[:, :, 0].mean(axis=1)) * (per_gain[1:] > 0)
    unit, by_size = moves @ per_gain[1:], magnifier * trail.by_size
    time = trail.time - trail.time[0]
    lacking = np.polyfit(time, by_size - trail.pelvis[:, 0], 1)[0] * time[-1]
    noise = _SIZE_ERROR * by_size[-1] / _GAIN_SPREAD
    gain = 1 + unit * (moves.sum() + lacking - unit) / (unit**2 + noise**2)
    # A way that seems too long is far likelier the fault of a long lens than of the detector.
    return float(np.clip(gain, 1, MOST_GAIN))
