"""Where a swung head is stopped short, which no hand can do."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.skeleton import GRAVITY, JOINT_NAMES, SIDES
from hoi_estimation.model.tool import Tool

_HANDS, _SHOULDERS = (
    [JOINT_NAMES.index(f"{side}_{part}") for side in SIDES] for part in ("hand", "shoulder")
)


@dataclass(frozen=True)
class StopRules:
    """Chosen on real swings of sledgehammers and an axe, against golf swings."""

    approach: float = 0.17
    """s: an estimated motion spreads a stop over up to this long."""
    aftermath: float = 0.1
    """s for which the head must stay stopped."""
    turn_rate: float = 3.0
    """rad/s: the head must come at this times the tool's length."""
    onward: float = 0.35
    sideways: float = 0.5
    """The shares of its speed that it may keep, in its direction and across. It may bounce back."""
    braking: float = 0.6
    least_braking: float = 1.5 * GRAVITY
    """The least deceleration, over the kind's usual acceleration and in m/s^2."""
    level: float = 2.0
    """A level swing must brake this many times more. Most end in the air, as a scythe's does."""
    falling: float = 0.5
    well_seen: float = 0.5
    """A swing that falls at less than this sine may bear on something only if the head has this
    confidence throughout. The detector's slips look like level stops."""
    rising: float = 0.2
    """The sine of the steepest climb. A swing that ends upwards ends in the air."""
    hand_share: float = 0.1
    """The hands' least speed over the head's."""
    hand_onward: float = 0.2
    """The share of their speed that they may keep."""
    hand_noise: float = 0.1
    hand_drift: float = 0.5
    """m/s more, in the head's direction and across."""
    hand_lag: float = 0.2
    """s by which the hands may stop later. Then they tell the time, since a head that comes
    straight at the camera is often misplaced."""
    pause: float = 0.2
    """s from one blow to the next."""


STOP_RULES = StopRules()


class Swing(NamedTuple):
    """A run of frames."""

    time: Floats
    head: Floats
    """(T, 3)."""
    joints: Floats
    """(T, joints, 3)."""
    holds: Flags
    """(T, 2): each hand is on the tool."""


class Stop(NamedTuple):
    """The head has been stopped in the `frame`."""

    frame: int
    before: Floats
    after: Floats
    """(3,) each: the head's velocities."""


def find_stops(swing: Swing, tool: Tool) -> Iterator[Stop]:
    """A fast head below the shoulders loses its speed at once, and so do the hands.

    A golf club that grazes the ground is no stop, however its blurred head is placed: the hands
    swing on.
    """
    time, rules = swing.time, STOP_RULES
    steps = np.diff(time)[:, None]
    # Row t is the velocity from frame t to the next.
    of_head = np.diff(swing.head, axis=0) / steps
    shares = swing.holds[:-1, :, None] + 1e-6
    of_hands = (shares * np.diff(swing.joints[:, _HANDS], axis=0)).sum(axis=1)
    of_hands /= shares.sum(axis=1) * steps
    speeds = np.linalg.norm(of_head, axis=1)
    low = swing.head[:, 2] < swing.joints[:, _SHOULDERS, 2].mean(axis=1)
    least_braking = max(rules.braking * tool.acceleration, rules.least_braking)

    def rows(start: float, end: float) -> slice:
        """The steps that begin in that time, which is open at its end."""
        return slice(*np.searchsorted(time[:-1], [start - 1e-6, end - 1e-6]))

    ready = -np.inf
    for t in np.flatnonzero(low[1:-1]) + 1:
        coming = rows(max(min(time[t] - rules.approach, time[t - 1]), ready), time[t])
        if coming.start >= t or not swing.holds[coming].any():
            continue
        speed = speeds[coming].max()
        if speed < rules.turn_rate * tool.length:
            continue
        # The head goes round an arc, so its direction is that of its last fast step.
        last = coming.start + np.flatnonzero(speeds[coming] > 0.8 * speed)[-1]
        direction = of_head[last] / speeds[last]
        after = of_head[rows(time[t], time[t] + rules.aftermath)].mean(axis=0)
        onward = max(of_head[t] @ direction, after @ direction)
        braking = (of_head[coming] - of_head[t]) @ direction / (time[t] - time[coming])
        if (
            direction[2] > rules.rising
            or onward > rules.onward * speed
            or np.linalg.norm(np.cross(after, direction)) > rules.sideways * speed
            or braking.max() < least_braking * (1 + rules.level * (1 + direction[2]))
        ):
            continue
        hand_speed = np.linalg.norm(of_hands[coming], axis=1).max()
        if hand_speed < rules.hand_share * speed + rules.hand_noise:
            continue  # The hands did not swing it: the detector has jumped to something else.
        waiting = rows(time[t], time[t] + rules.hand_lag)
        stopped = of_hands[waiting] @ direction < rules.hand_onward * hand_speed + rules.hand_noise
        across = np.linalg.norm(np.cross([of_head[waiting], of_hands[waiting]], direction), axis=2)
        stopped &= np.logical_and.accumulate(across[0] < rules.sideways * speed)
        stopped &= across[1] < rules.sideways * hand_speed + rules.hand_drift
        if stopped.any():
            index = int(t + stopped.argmax())
            ready = time[index] + rules.pause - rules.approach / 2
            yield Stop(index, speed * direction, after)
