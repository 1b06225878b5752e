"""Equation (7), and the contact's speed in (14), for hands and neck on the tool."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.residual import Blocks, Residual
from hoi_estimation.model.arrays import Floats

BY_PLACES = np.eye(3, 2)
"""The derivative of `places`."""
_BY_HAND = np.eye(2)[:, None]
_NECK_SLACK = np.array([1, 1, 3])[:, None]
"""A bar lies higher or lower on the back, or in front of the neck."""


def places(nodes: Nodes) -> Floats:
    """(T, 3): where each hand is along the tool. The neck is under the centre of mass."""
    assert nodes.setup.tool
    neck = np.full(len(nodes), nodes.setup.tool.centre_of_mass)
    return np.column_stack([nodes.unknowns.configurations[1:-1, u.PLACES], neck])


def between_ends(place: Floats) -> Floats:
    """(..., 3, 6): the derivative by the ends of the point at a place."""
    share = place[..., None, None]
    return np.concatenate([(1 - share) * np.eye(3), share * np.eye(3)], axis=-1)


def grip(nodes: Nodes) -> Iterator[Residual]:
    """Each meets the tool at a point that stays on the handle, and slides or not."""
    tool, sigma, layout = nodes.setup.tool, nodes.sigma, nodes.layout
    assert tool
    start, end = nodes.ends[1:-1, None, 0], nodes.ends[1:-1, None, 1]
    place = places(nodes)

    def by_gap() -> Blocks:
        return [
            *nodes.points_jacobian(s.HOLD_POINTS, nodes.now),
            (layout.at(0, u.ENDS), -between_ends(place)),
            (layout.at(0, u.PLACES), (start - end)[..., None] * BY_PLACES[:, None]),
        ]

    gap = nodes.points(s.HOLD_POINTS, nodes.now) - start - place[..., None] * (end - start)
    held = nodes.supports[1:, s.GRIPS, None]
    yield Residual(gap, held / (sigma.grip * _NECK_SLACK), by_gap, huber=2.0)

    beyond = (place - np.clip(place, *tool.handle))[:, :2, None]
    weight = (beyond != 0) * tool.length / sigma.grip
    yield Residual(beyond, weight, lambda: [(layout.at(0, u.PLACES), _BY_HAND)])

    kept = (nodes.supports[1:] & nodes.supports[:-1])[:, s.GRIPS][:, :2, None]
    speed = np.where(kept & (tool.grip == "fixed"), sigma.fixed_grip, sigma.sliding_grip)
    yield Residual(
        nodes.apply(nodes.backward, nodes.unknowns.configurations[:, u.PLACES, None]),
        tool.length / speed,
        lambda: nodes.chain(nodes.backward, u.PLACES, _BY_HAND),
    )
