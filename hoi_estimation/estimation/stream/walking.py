"""A stream's walk along the view, over ground or on a treadmill, which outlasts any window.

A clip holds the walker's speed to what their size in the picture shows. A stream cannot: a foot is
reported as it lands, where the 3D guess puts it. So the guess itself must have the right stride,
and the walk so far tells by what gain to lengthen it.
"""

import numpy as np

from hoi_estimation.estimation.guesses import walk
from hoi_estimation.estimation.guesses.belt_speed import belt_gain
from hoi_estimation.estimation.guesses.strides import MOST_GAIN
from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.supports import FEET, now
from hoi_estimation.model.arrays import Flags, Floats

_MEMORY = 2.0
"""In s: the trail that is kept, a slow stride and some more."""
_SIZE_ERROR = 0.012
"""Of the change in a person's depth that their size shows, as a share of that depth."""
_GAIN_SPREAD = 0.22
"""Of the gain about 1, chosen on the laboratory's walks. Trusting a first half step overshoots."""


class WalkWatch:
    """Joins the windows of one motion into a trail, and finds what its strides lack."""

    def __init__(self) -> None:
        self._trail: walk.Trail | None = None
        self._shift = np.zeros(3)
        """From where the last window has the person, to where their steps have led."""
        self._gains = np.zeros(0)
        """With which each knot of the trail was solved."""
        self._on_one_foot = np.zeros(0, bool)
        self.gain = 1.0
        """For `strides.lengthened`, in the next window."""
        self.steps: list[walk.Step] = []
        """Those of the trail."""

    def push(self, knots: Knots, revision: Floats, magnifier: float) -> None:
        """Takes the next solved window, which has moved the planted feet back by `revision`.

        `magnifier` is the focal length that is now believed, over the first guess of it.
        """
        self._shift += revision
        if len(knots) < 2 or not knots.evidence.tracked.any():
            return
        trail, stature = self._extend(knots), knots.setup.stature
        self.steps = walk.steps_along(trail, stature) if walk.shows_steps(knots) else []
        if trail.belt[-1].any():
            self.gain = belt_gain(trail, stature, self._gains)
        elif knots.evidence.camera_moved.any():
            self.gain = 1.0
        else:
            self.gain = _gain_by_size(trail, self._gains, self._on_one_foot, magnifier)

    def _extend(self, knots: Knots) -> walk.Trail:
        """The window replaces the knots that it has solved again."""
        new = walk.Trail.of(knots, self._shift)
        old = self._trail or walk.Trail(*(rows[:0] for rows in new))
        kept = (old.time < new.time[0]) & (old.time > new.time[-1] - _MEMORY)
        feet = now(knots.supports.limbs_down)[:, FEET].sum(axis=1)
        self._on_one_foot = np.r_[self._on_one_foot[kept], feet == 1]
        self._gains = np.r_[self._gains[kept], np.full(len(knots), self.gain)]
        self._trail = walk.Trail(*(np.r_[a[kept], b] for a, b in zip(old, new, strict=True)))
        return self._trail


def _gain_by_size(trail: walk.Trail, gains: Floats, on_one_foot: Flags, magnifier: float) -> float:
    """The likeliest g in  g a = s + noise,  with g about 1.

    a is how far the feet would have gone in depth with a gain of 1. s is how far they went, plus
    what the pelvis's way lacks of the one that the person's size shows. Only a swinging leg counts
    as going: who bends, sways or jumps has a = 0, so a size that is then misread does no harm.
    """
    moves = np.diff(trail.ankles[:, :, 0].mean(axis=1)) * on_one_foot[1:]
    unit, by_size = (moves / gains[1:]).sum(), magnifier * trail.by_size
    time = trail.time - trail.time[0]
    lacking = np.polyfit(time, by_size - trail.pelvis[:, 0], 1)[0] * time[-1]
    noise = _SIZE_ERROR * by_size[-1] / _GAIN_SPREAD
    gain = 1 + unit * (moves.sum() + lacking - unit) / (unit**2 + noise**2)
    # A way that seems too long is far likelier the fault of a long lens than of the detector.
    return float(np.clip(gain, 1, MOST_GAIN))
