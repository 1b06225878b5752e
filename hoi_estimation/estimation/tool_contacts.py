"""Whether the tool is on the ground or in flight, which only a motion can tell."""

import numpy as np
from scipy.ndimage import grey_closing, grey_opening

from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.model.arrays import Flags
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.model.tool import Tool

# What an end at rest may show: m, m/s.
_HEIGHT, _SPEED = 0.07, 0.25
_REST = 0.2
"""In s: the least time for which an end rests, or is lifted."""


def support_tool(nodes: Nodes, tool: Tool, supports: Flags) -> None:
    """A low end rests on the ground if it is still, and strikes it if its fall is being stopped."""
    ends = nodes.ends
    if tool.symmetric and tool.grip == "fixed":
        # A bar stays level, and its middle is known better than its ends.
        ends = np.tile(ends.mean(axis=1, keepdims=True), (1, 2, 1))
    height = ends[1:-1, :, 2] - tool.end_radii
    before, after = nodes.velocities(ends)
    speed = np.minimum(np.linalg.norm(before, axis=2), np.linalg.norm(after, axis=2))
    climb = np.minimum(np.abs(before[..., 2]), np.abs(after[..., 2]))
    resting = (height < _HEIGHT) & (speed < 2 * _SPEED) & (climb < _SPEED)
    braking = nodes.apply(nodes.second, ends)[..., 2] > 1.5 * GRAVITY
    low = height < 3 * _HEIGHT
    striking = (before[..., 2] < -3 * _SPEED) & braking & low
    # A swept tool stops for an instant at each turn, and a struck one may seem to bounce.
    spell = nodes.evidence.spell(_REST)
    down = grey_opening(resting, spell, mode="nearest") | striking
    supports[:, s.TOOL_ENDS] = down = grey_closing(down, spell, mode="nearest") & low
    supports[:-1, s.TOOL_LANDING] = striking[1:] & ~down[:-1]
    seen = nodes.evidence.endpoint_confidence.min(axis=1) > 0.3
    supports[:, s.TOOL_IN_FLIGHT] = seen & (speed.min(axis=1) > 4 * _SPEED)
