"""A walk towards a still camera, or away from it: what it says of the lens, and how far it goes.

Unsure of a limb's depth, the detector answers near the mean. So its legs swing too little along the
view, and as planted feet do not slide, such a walk comes out up to a third too short. How the
person's size in the picture changes is a better measure, once the focal length is known. And if it
is not, the walk's rhythm tells: step length over cadence is nearly the same in all adults and at
all speeds (the walk ratio of Sekiya and Nagasaki, 1998).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pinocchio as pin
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax

from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.unknowns import PITCH, POSITION, ZOOM
from hoi_estimation.estimation.terms.reprojection import MARKER_POINTS
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.points import keypoint_pair


@dataclass(frozen=True)
class _Gait:
    """From sixteen walks of the CMU motion capture database, scaled to 1.74 m."""

    walk_ratio: float = 0.385
    """In m s: a step's length times its duration."""
    ratio_error: float = 0.08
    """The deviation of its logarithm."""
    durations: tuple[float, float] = (0.42, 0.8)
    """In s: the shortest step and the longest."""
    least_length: float = 0.3
    """In m, as solved: less is a shuffle, or a step on the spot."""
    least_speed: float = 0.4
    """In m/s, as solved."""
    most_rise: float = 0.1
    """In m a step: more is a climb."""


_GAIT = _Gait()
_SIZE_ERROR = 0.012
"""The lasting error in the logarithm of how much a person grows in the picture."""
_LEAST_GROWTH = 0.03
"""In that logarithm, over all steps: a walk with less runs across the view."""
_STEEP = 0.35
"""In rad: from this pitch the picture itself shows the steps."""
_SIZE_MISFIT = (0.8, 1.25)
"""The bounds on the body's size in the picture over the keypoints'."""
_SMOOTHING = 0.3
"""In s: a Gaussian this wide takes each step's ripple out of speed and size."""


class Trail(NamedTuple):
    """The way that the person has gone. Its axes are in depth, across the view and up."""

    time: Floats
    pelvis: Floats
    """(T, 3), in m."""
    ankles: Floats
    """(T, 2, 3)."""
    by_size: Floats
    """(T,): the pelvis's depth by the person's size in the picture, had the zoom been zero."""
    belt: Floats
    """(T, 3): the ground's velocity."""

    @classmethod
    def of(cls, knots: Knots, shift: Floats | float = 0.0) -> "Trail":
        """As solved, and moved by `shift` in the world. Some frame must show the person."""
        axes, origin = view_axes(knots), knots.cameras.poses[0, :3, 3] * [1, 1, 0]
        pelvis = knots.unknowns.configurations[1:-1, POSITION] - origin
        ankles = knots.points(MARKER_POINTS, knots.now)[:, keypoint_pair("ankle")] - origin
        by_size = pelvis @ axes[:, 0] * _too_large(knots) / np.exp(knots.unknowns.scene[ZOOM])
        pelvis, ankles = (pelvis + shift) @ axes, (ankles + shift) @ axes
        return cls(knots.evidence.time, pelvis, ankles, by_size, knots.ground_velocity @ axes)


class Step(NamedTuple):
    """From one moment at which the ankles pass each other to the next."""

    start: float
    """In s, as is `duration`."""
    duration: float
    across: float
    """In m, as is `deep`."""
    deep: float
    """By the person's size in the picture, had the zoom been zero."""
    growth: float
    """The logarithm of the change in that size, without its sign."""


def view_axes(knots: Knots) -> Floats:
    """(3, 3): a trail's axes in the world, as columns. The first is level, ahead of the camera."""
    x, y, _ = knots.cameras.poses[0, :3, 2]
    return np.asarray(pin.rpy.rpyToMatrix(0.0, 0.0, np.arctan2(y, x)))


def shows_steps(knots: Knots) -> bool:
    """Whether the camera is still, and so level that the picture does not show a step's depth."""
    evidence, pitch = knots.evidence, knots.unknowns.scene[PITCH]
    return evidence.tracked.sum() >= 3 and not evidence.camera_moved.any() and abs(pitch) <= _STEEP


def steps_of(knots: Knots) -> list[Step]:
    """The `steps_along` their trail."""
    return steps_along(Trail.of(knots), knots.setup.stature) if shows_steps(knots) else []


def steps_along(trail: Trail, stature: float) -> list[Step]:
    """The regular steps on level ground, if they lead in depth."""
    time, pelvis = trail.time, trail.pelvis
    passings = _passings(trail, _smooth(np.gradient(pelvis, time, axis=0), time))
    depth, across, rise = (np.diff(np.interp(passings, time, values)) for values in pelvis.T)
    durations = np.diff(passings)
    regular = _of_a_walk(durations) & (np.hypot(depth, across) > _GAIT.least_length * stature)
    regular &= np.abs(rise) < _GAIT.most_rise
    distances = np.interp(passings, time, trail.by_size)
    deep = np.abs(np.diff(distances))
    rows = np.column_stack([passings[:-1], durations, across, deep, deep / distances[1:]])
    steps = [Step(*row) for row in rows[regular]]
    return steps if sum(step.growth for step in steps) > _LEAST_GROWTH else []


def zoom_of(steps: Sequence[Step], stature: float) -> tuple[float, float] | None:
    """The zoom at which the steps have their usual length, and its deviation; if there is one.

    length^2 = across^2 + (exp(zoom) deep)^2 = (walk ratio / duration)^2, for the mean step.
    """
    if not steps:
        return None
    _, duration, across, deep, growth = np.abs(steps).mean(axis=0)
    length, ratio_error = _usual_length(duration, len(steps), stature)
    in_depth = 1 - (across / length) ** 2
    if in_depth <= 0:
        return None
    deviation = np.hypot(ratio_error / in_depth, _SIZE_ERROR / (growth * len(steps)))
    return float(np.log(length * np.sqrt(in_depth) / deep)), float(deviation)


def speed_by_rhythm(trail: Trail, heading: Floats, stature: float) -> tuple[float, float] | None:
    """A walker's usual speed at the steps' rate, and the deviation of its logarithm."""
    durations = np.diff(_passings(trail, heading))
    steps = durations[_of_a_walk(durations)]
    if steps.sum() <= durations.sum() / 2:
        return None
    length, deviation = _usual_length(steps.mean(), len(steps), stature)
    return length / steps.mean(), deviation


def stretched(knots: Knots, zoom: float) -> Knots:
    """With the speed in depth that the person's size shows under a zoom, if they walk in depth."""
    if not steps_of(knots):
        return knots
    places = knots.unknowns.configurations[:, :2]
    velocity = knots.apply(knots.backward, places)
    lacking = Trail.of(knots).by_size * np.exp(zoom) - places[1:-1, 0]
    speed = velocity[:, 0] + np.gradient(lacking, knots.evidence.time)
    walking = np.linalg.norm(_smooth(velocity, knots.evidence.time), axis=1) > _GAIT.least_speed
    speed_in_depth = np.where(walking, speed, np.nan)
    return replace(knots, evidence=replace(knots.evidence, speed_in_depth=speed_in_depth))


def _passings(trail: Trail, heading: Floats) -> Floats:
    """The times at which one ankle overtakes the other, along a (3,) or (T, 3) heading."""
    lead = ((trail.ankles[:, 0] - trail.ankles[:, 1]) * heading)[:, :2].sum(axis=1)
    before = np.flatnonzero(lead[:-1] * lead[1:] < 0)
    return trail.time[before] + np.diff(trail.time)[before] * lead[before] / -np.diff(lead)[before]


def _of_a_walk(durations: Floats) -> Flags:
    return (durations > _GAIT.durations[0]) & (durations < _GAIT.durations[1])


def _usual_length(duration: float, count: int, stature: float) -> tuple[float, float]:
    """Of steps with this mean duration, and the deviation of its logarithm."""
    # Lengths scale with the stature, and a pendulum's period with its root.
    length = _GAIT.walk_ratio * stature**1.5 / duration
    # The left step differs from the right, which evens out only over several.
    return length, _GAIT.ratio_error * np.hypot(1, 1 / count)


def _too_large(knots: Knots) -> Floats:
    """(T,): the body's size in the picture over that of the keypoints, smoothed."""
    evidence, seen = knots.evidence, knots.evidence.tracked
    points = knots.cameras.seen(knots.points(MARKER_POINTS, knots.now))[seen]
    # Only heights in the picture count: a stride changes the width.
    heights = np.exp(knots.unknowns.scene[ZOOM]) * points[..., 1] / points[..., 2].clip(0.1)
    weights = evidence.confidence[seen] ** 2
    heights -= np.average(heights, 1, weights)[:, None]
    too_large = (weights * heights**2).sum(axis=1) + 1e-12
    too_large /= np.abs((weights * heights * evidence.keypoints[seen, :, 1]).sum(axis=1)) + 1e-12
    return _trend(evidence.time[seen], too_large.clip(*_SIZE_MISFIT), evidence.time)


def _trend(time: Floats, values: Floats, wanted: Floats) -> Floats:
    """At each wanted time, the straight line through the values near it. Unlike their mean, it
    keeps its slope to the ends."""
    offsets = time - wanted[:, None]
    weights = softmax(-((offsets / _SMOOTHING) ** 2) / 2, axis=1)
    middle = (weights * offsets).sum(axis=1)
    offsets = offsets - middle[:, None]
    slopes = (weights * offsets) @ values / ((weights * offsets**2).sum(axis=1) + 1e-6)
    return weights @ values - slopes * middle


def _smooth(values: Floats, time: Floats) -> Floats:
    width = _SMOOTHING / np.median(np.diff(time))
    return gaussian_filter1d(values, width, axis=0, mode="reflect")
