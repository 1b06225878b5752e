"""A treadmill's speed along the view, from the rhythm of a walk on it.

Across the view the picture shows how fast the planted feet go. Along it there is only the 3D guess,
whose strides are too short, since the person neither grows nor shrinks. But a step's duration tells
a walker's speed, and so what is lacking. A runner's hardly does.
"""

from dataclasses import replace

import numpy as np

from hoi_estimation.estimation.guesses import walk
from hoi_estimation.estimation.guesses.strides import MOST_GAIN
from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.model.arrays import Floats

ALONG_VIEW = 0.2
"""A belt runs along the view if this share of its speed does. Were that part 2.5 times as large,
the whole would be 10% more, which is as little as a rhythm can tell."""
_GAINS = np.geomspace(1, MOST_GAIN, 100)
"""Those that are tried."""
_GAIN_SPREAD = 1.0
"""The deviation of their logarithm, before the rhythm is known."""


def belt_gain(trail: walk.Trail, stature: float, solved_with: Floats | float = 1.0) -> float:
    """The likeliest gain g for the strides of a trail whose knots were `solved_with` some gain.

    log |(g deep, across)| = log(the rhythm's speed) + noise,  with log g about 0

    (deep, across) is the belt's velocity under a gain of 1. From the side, g stays 1.
    """
    running = trail.belt.any(axis=1)
    if not running.any():
        return 1.0
    rhythm = walk.speed_by_rhythm(trail, -trail.belt[running].mean(axis=0), stature)
    deep, across = (trail.belt[:, 0] / solved_with)[running].mean(), trail.belt[running, 1].mean()
    if rhythm is None or abs(deep) < ALONG_VIEW * np.hypot(deep, across):
        return 1.0
    speed, deviation = rhythm
    misses = np.log(np.hypot(_GAINS * deep, across) / speed) / deviation
    return float(_GAINS[np.argmin(misses**2 + (np.log(_GAINS) / _GAIN_SPREAD) ** 2)])


def keeping_place(knots: Knots) -> Knots:
    """With the speed in depth held as it is, so that a faster belt carries nobody off."""
    speed = knots.apply(knots.backward, knots.unknowns.configurations[:, 0])
    speed = np.where(knots.evidence.belt_pace > 0, speed, np.nan)
    return replace(knots, evidence=replace(knots.evidence, speed_in_depth=speed))
