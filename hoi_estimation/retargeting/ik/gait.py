"""Goals that a robot with flat feet can keep on level ground: one step at a time, and smaller."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.kinematics import unit
from hoi_estimation.model.robot_motion import RATE
from hoi_estimation.retargeting.ik.goals import Goal
from hoi_estimation.retargeting.ik.plan import SWING_HEIGHT, orthonormal
from hoi_estimation.retargeting.ik.steadying import LEAST_STEP, RAISED
from hoi_estimation.retargeting.ik.tasks import heading
from hoi_estimation.retargeting.parts import TURNED_NAMES
from hoi_estimation.retargeting.rows import runs, runs_by_column, smoothed

_BOTH_DOWN, _SHORTEST_SWING = 6, 6
"""In the person's rows: the least time on both feet between two steps, and of a step."""
_SHIFT_TIME, _SWING_TIME = 0.25, 0.45
"""In s of the robot's time: what it needs to pass its weight over, and to take a step."""
_HIGHEST = 0.15
"""In m: of a swinging sole."""
_BRIEF, _ON_STEPS = 0.15, 0.25
"""A hang of fewer seconds is taken for an estimate's error, as are steps under less than this
share of a clip."""


class _Swing(NamedTuple):
    """A foot is off the ground from row `start` to before `stop`."""

    side: int
    start: int
    stop: int


def needs_support(goals: Goal) -> bool:
    """Whether the person hangs, climbs or never stands, so that level ground will not do.

    Only a step that bears the person alone is climbed. A raised foot that never does is rested on
    something, or just held still in the air, and the robot can put it on the ground.
    """
    aloft = ~goals.planted.any(axis=1) & (goals.lift.min(axis=1) > RAISED)
    hangs = runs(np.any(goals.hanging, axis=1) & aloft)
    raised = (goals.planted & (goals.floor > 0)).any(axis=1)
    one_higher = goals.planted.all(axis=1) & (np.ptp(goals.floor, axis=1) > RAISED)
    climbed = raised & ~(goals.planted & (goals.floor == 0)).any(axis=1)
    return bool(
        not goals.planted.any()
        or any(hang.stop - hang.start >= _BRIEF * RATE for hang in hangs)
        or (one_higher.any() and climbed.any() and raised.mean() > _ON_STEPS)
    )


def levelled(goals: Goal) -> Goal:
    """With no flight, no step to stand on, nothing to hold on to, and both ends on both feet."""
    lowest = np.where(goals.planted.any(axis=1), goals.soles[..., 2].min(axis=1), np.nan)
    lowest = np.where(np.isnan(lowest), goals.lift.min(axis=1).clip(0), lowest)
    goals = goals.moved(-np.outer(smoothed(lowest, 2 / RATE), [0, 0, 1]))
    planted = goals.planted.copy()
    planted[[0, -1]] = True
    return replace(goals, planted=planted, floor=0 * goals.floor, hanging=planted & False)


def shrunk(goals: Goal, size: float) -> Goal:
    """Every goal x as x0 + size (x - x0), where x0 is of the row in which the person stands best.

    Each foot shrinks about its own place, so steps get shorter and the stance stays as wide.
    """
    upright = goals.rotations[:, TURNED_NAMES.index("chest"), 2, 2]
    apart = np.linalg.norm(np.subtract(*goals.soles.swapaxes(0, 1)), axis=1)
    base = goals[np.argmax(goals.planted.sum(axis=1) + goals.hips[:, 2] + upright - apart)]
    small: dict[str, Any] = {
        key: vars(base)[key] + size * (vars(goals)[key] - vars(base)[key])
        for key in ("hips", "soles", "rotations", "limbs", "tool")
    }
    half = goals.tool_length / 2 * unit(np.diff(small["tool"], axis=1))
    small["tool"] = small["tool"].mean(axis=1, keepdims=True) + half * [[-1], [1]]
    small["rotations"] = orthonormal(small["rotations"])
    return replace(goals, **small)


def stepping(goals: Goal, steps: bool = True) -> Goal:
    """Levelled goals whose feet swing in turn, each straight to its next footprint.

    Without `steps`, they stay where they are on average.
    """
    soles, rotations = goals.soles.copy(), goals.rotations.copy()
    swings = _in_turn(goals) if steps else []
    planted = np.ones_like(goals.planted)
    for side, start, stop in swings:
        planted[start:stop, side] = False
    for stance, side in runs_by_column(planted):
        down = goals.planted[stance, side]
        rows = np.arange(len(goals))[stance][down if down.any() else slice(None)]
        soles[stance, side] = np.median(goals.soles[rows, side], axis=0) * (1, 1, 0)
        rotations[stance, side] = heading(goals.rotations[rows, side].mean(axis=0))
    for side, start, stop in swings:
        phase = np.linspace(0, 1, stop - start + 2)[1:-1]
        along = phase**3 * (10 - 15 * phase + 6 * phase**2)  # Least jerk: it leaves straight up.
        for path in (soles[:, side], rotations[:, side]):
            path[start:stop] = path[start - 1] + np.multiply.outer(
                along, path[stop] - path[start - 1]
            )
        height = goals.lift[start:stop, side].max().clip(SWING_HEIGHT, _HIGHEST)
        soles[start:stop, side, 2] = height * np.sin(np.pi * phase) ** 2
    return replace(goals, soles=soles, rotations=orthonormal(rotations), planted=planted)


def step_slowdown(goals: Goal) -> Floats:
    """(T,): how many times as long each row must take for the steps to be slow enough."""
    slowdown = np.ones(len(goals))
    for swing, _ in runs_by_column(~goals.planted):
        slowdown[swing] = _SWING_TIME * RATE / (swing.stop - swing.start)
    for both in runs(np.all(goals.planted, axis=1)):
        if both.start and both.stop < len(goals):
            slowdown[both] = _SHIFT_TIME * RATE / (both.stop - both.start)
    return slowdown


def _in_turn(goals: Goal) -> list[_Swing]:
    """The swings, cut so that both feet are down between any two.

    Two that overlap, as in a run or a leap, share their time. A hop on the spot is left out.
    """
    swings = []
    for run, side in runs_by_column(~goals.planted):
        way = goals.soles[run.stop, side, :2] - goals.soles[run.start - 1, side, :2]
        if np.linalg.norm(way) > LEAST_STEP or goals.planted[run, 1 - side].mean() > 0.5:
            swings.append(_Swing(side, run.start, run.stop))
    swings.sort(key=lambda swing: swing.start + swing.stop)
    for first, second in pairwise(range(len(swings))):
        if swings[second].start - swings[first].stop < _BOTH_DOWN:
            middle = (swings[second].start + swings[first].stop - _BOTH_DOWN) // 2
            swings[first] = swings[first]._replace(stop=middle)
            swings[second] = swings[second]._replace(start=middle + _BOTH_DOWN)
    kept, free_from = [], 1
    for side, start, stop in swings:  # One that has become too short pushes the next ones on.
        first_row = max(start, free_from)
        end = max(stop, first_row + _SHORTEST_SWING)
        if end < len(goals):
            kept.append(_Swing(side, first_row, end))
            free_from = end + _BOTH_DOWN
    return kept
