"""Each blow's time and impulse, from the estimated motion.

A blow lasts a few milliseconds, so no frame shows its force. Its impulse follows from the head's
change of velocity, as in any collision of rigid bodies: in so short a time the hands add nothing.
"""

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from hoi_estimation.estimation.guesses.tool_stops import STOP_RULES, Swing, find_stops
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.blow import Blow
from hoi_estimation.model.contacts import HANDS
from hoi_estimation.model.estimate import Estimate
from hoi_estimation.model.tool import Tool

_DELAY = STOP_RULES.aftermath + 0.02
"""In s: the motion after a blow that must be known before it is reported."""
_MEMORY = STOP_RULES.pause + STOP_RULES.approach + STOP_RULES.hand_lag + _DELAY
"""In s: the motion that bears on it."""


def impulse_on_head(tool: Tool, axis: Floats, change: Floats) -> Floats:
    """(3,) in N s: what changes the velocity of a free stick's head by `change`.

    Along the unit `axis` the whole mass counts. Across it the stick also turns, which leaves
    mass / (1 + ((1 - c) / k)^2), with c the centre of mass and k the radius of gyration.
    """
    along = axis * (change @ axis)
    turning = ((1 - tool.centre_of_mass) / tool.gyration) ** 2
    return tool.mass * (along + (change - along) / (1 + turning))


class BlowWatch:
    """Takes a stream's estimates in order, and gives each blow once, some 0.1 s after it."""

    def __init__(self, tool: Tool | None) -> None:
        self._tool = None if tool and tool.is_box else tool
        self._recent: deque[Estimate] = deque()
        self._last = -np.inf
        """The time of the last blow."""

    def push(self, estimate: Estimate) -> list[Blow]:
        """The blows that are now sure."""
        if not self._tool:
            return []
        ready = []
        if not estimate.valid or (self._recent and estimate.time <= self._recent[-1].time):
            ready = self.flush()
        if estimate.valid:
            self._recent.append(estimate)
            while estimate.time - self._recent[0].time > _MEMORY:
                self._recent.popleft()
            ready += self._new_blows(until=estimate.time - _DELAY)
        return ready

    def flush(self) -> list[Blow]:
        """Those at the very end of a motion."""
        ready = self._new_blows(until=np.inf)
        self._recent.clear()
        self._last = -np.inf
        return ready

    def _new_blows(self, until: float) -> list[Blow]:
        blows = _blows(list(self._recent), self._tool) if self._tool and self._recent else []
        new = [blow for blow in blows if self._last + STOP_RULES.pause <= blow.time <= until]
        self._last = new[-1].time if new else self._last
        return new


def find_blows(estimates: Iterable[Estimate], tool: Tool | None) -> tuple[Blow, ...]:
    """All the blows of a clip."""
    watch = BlowWatch(tool)
    return (*(blow for estimate in estimates for blow in watch.push(estimate)), *watch.flush())


def _blows(motion: Sequence[Estimate], tool: Tool) -> list[Blow]:
    """Of one unbroken motion."""
    ends = np.array([estimate.tool_endpoints for estimate in motion])
    swing = Swing(
        np.array([estimate.time for estimate in motion]),
        ends[:, 1],
        np.array([estimate.joint_positions for estimate in motion]),
        np.array([estimate.contact_on_tool[HANDS] for estimate in motion]),
    )
    blows = []
    for frame, before, after in find_stops(swing, tool):
        handle, head = ends[frame]
        speed = float(np.linalg.norm(before))
        # A bounce adds to the impulse. What the head does across its way is the hands' doing.
        change = before * (min(float(after @ before), 0) / speed**2 - 1)
        impulse = impulse_on_head(tool, (head - handle) / np.linalg.norm(head - handle), change)
        blows.append(Blow(motion[frame].time, head, impulse, speed))
    return blows
