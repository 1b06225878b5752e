"""Equations (7) and (8), and the contact's speed in (14), for what does not move.

A point that touches the ground lies in its plane, and none lies under it. A sole is four such
points. They, and a hand on a fixed support, stay where they are.
"""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.residual import Blocks, Residual
from hoi_estimation.estimation.terms.reprojection import BY_ENDS

_VERTEX = np.array([0.5, 0.5, 0.1])
"""A sole's vertices slip together, so they share one point's weight; and a foot may roll."""
RAISED = 0.25
"""In m. A foot or knee in contact that is higher stands on a step or a rail, at any height."""


def fixed_contact(nodes: Nodes) -> Iterator[Residual]:
    """Soles, toes and knees on the ground; hands on a bar or a wall."""
    height = nodes.points(s.GROUND_POINTS, nodes.now)[..., 2:]
    bound = nodes.supports[1:, s.BODY_ON_GROUND, None] | (height < 0)

    def by_height() -> Blocks:
        blocks = nodes.points_jacobian(s.GROUND_POINTS, nodes.now)
        return [(start, block[:, :, 2:] * (height < RAISED)[..., None]) for start, block in blocks]

    yield Residual(np.minimum(height, RAISED), bound / nodes.sigma.ground, by_height, huber=1.0)

    staying = nodes.supports[1:] & nodes.supports[:-1]
    still = np.zeros((len(nodes), len(s.ON_BODY), 3))
    still[:, :-1] = staying[:, np.r_[s.BODY_ON_GROUND, s.FIXED_HANDS], None]
    still[:, s.VERTICES] *= _VERTEX
    yield Residual(
        nodes.points(s.BODY_POINTS, nodes.backward),
        still / nodes.sigma.slip,
        lambda: nodes.points_jacobian(s.BODY_POINTS, nodes.backward),
        huber=1.5,
    )


def tool_on_ground(nodes: Nodes) -> Iterator[Residual]:
    """The same for the tool's ends, each at its own radius."""
    assert nodes.setup.tool
    height = nodes.ends[1:-1, :, 2:] - np.array(nodes.setup.tool.end_radii)[:, None]
    bound = nodes.supports[1:, s.TOOL_ENDS, None] | (height < 0)
    blocks: Blocks = [(nodes.layout.at(0, u.ENDS), BY_ENDS[:, 2:])]
    yield Residual(height, bound / (2 * nodes.sigma.ground), lambda: blocks, huber=1.0)

    staying = (nodes.supports[1:] & nodes.supports[:-1])[:, s.TOOL_ENDS, None]
    yield Residual(
        nodes.apply(nodes.backward, nodes.ends),
        staying / (2 * nodes.sigma.slip),
        lambda: nodes.chain(nodes.backward, u.ENDS, BY_ENDS),
        huber=1.5,
    )
