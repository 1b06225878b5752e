"""Where a box is while nobody carries it: where it was put down, or where it will be picked up."""

from dataclasses import replace

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.estimate import Estimate


class StandingBox:
    """Remembers where the box was last held."""

    def __init__(self) -> None:
        self._ends: Floats = np.full((2, 3), np.nan)

    def placed(self, estimate: Estimate) -> Estimate:
        """The next estimate, with the box where it was last, unless it has a place already."""
        if np.isfinite(estimate.tool_endpoints).all():
            self._ends = estimate.tool_endpoints
        elif estimate.valid:
            return replace(estimate, tool_endpoints=self._ends.copy())
        return estimate


def with_standing_box(estimates: list[Estimate]) -> list[Estimate]:
    """A whole clip's: forwards from each carry, and then backwards from the first."""
    forwards = list(map(StandingBox().placed, estimates))
    return list(map(StandingBox().placed, forwards[::-1]))[::-1]
