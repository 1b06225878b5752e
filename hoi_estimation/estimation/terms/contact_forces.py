"""The size of the contact forces, and their change in equation (14).

The dynamics fix only the sum of the forces. These terms and the muscle torque share it out.
"""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.residual import Blocks, Residual
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.skeleton import GRAVITY

_LIMBS = np.eye(9)[:, [0, 1] * 4 + [2, 3, 4, 5, 6, 7, 8]]
"""Sums the 15 points' forces into those of two feet, two knees, two tool ends and three holds."""
_ENDS, _HOLDS = slice(4, 6), slice(6, 9)
_LEVER = 0.05
"""In m: a hand's usual moment over its usual force."""
_LEANING = 0.25
"""A hand's usual force on a tool that rests on the ground, over that on one that it carries."""
_STRIKE = 10.0
"""The ground's usual force on a tool over a hand's."""


def _usual_forces(nodes: Nodes) -> Floats:
    """(T, 9) in body weights. A light tool takes little, however heavy the person."""
    load = 1 + nodes.setup.tool_weight
    tool, on_tool = nodes.setup.tool, load
    if tool:
        on_tool = min(load, nodes.setup.tool_weight * (1 + 4 * tool.acceleration / GRAVITY))
    usual = np.full((len(nodes), 9), load)
    usual[:, _ENDS] = _STRIKE * on_tool
    usual[:, _HOLDS] = np.where(nodes.supports[1:, s.GRIPS], on_tool, load)
    return usual


def _even_share(nodes: Nodes) -> Floats:
    """(T, FORCE_SIZE): the parameters with which every limb in contact bears the same weight."""
    supports, tool_weight = nodes.supports[1:], nodes.setup.tool_weight
    grips, ends = supports[:, s.GRIPS], supports[:, s.TOOL_ENDS]
    carried = tool_weight * grips.max(axis=1, keepdims=True) * ~ends.max(axis=1, keepdims=True)

    def evenly(active: Floats | Flags) -> Floats:
        return active / np.maximum(active.sum(axis=1, keepdims=True), 1)

    bearing = np.zeros((len(nodes), 15))
    bearing[:, s.BODY_ON_GROUND] = supports[:, s.BODY_ON_GROUND]
    bearing[:, s.FIXED_HANDS] = supports[:, s.FIXED_HANDS]
    lifts = (1 + carried) * evenly(bearing / np.maximum(bearing @ _LIMBS.T @ _LIMBS, 1))
    lifts[:, s.TOOL_ENDS] = tool_weight * evenly(ends)
    lifts[:, s.HOLDS] -= carried * evenly(grips)
    upward = nodes.setup.wrench_basis[:, 2]
    return lifts @ (upward / (upward**2).sum(axis=1, keepdims=True))


def force_size(nodes: Nodes) -> Iterator[Residual]:
    """Each parameter's distance from an even share, and each limb's sideways force."""
    usual, used, sigma = _usual_forces(nodes), nodes.used_forces, nodes.sigma
    at = nodes.layout.forces(0)
    at_points = usual @ _LIMBS
    pyramids = np.repeat(at_points[:, s.ON_GROUND], 4, axis=1) / 4
    holds = np.kron(at_points[:, s.HOLDS], [1, 1, 1, _LEVER, _LEVER, _LEVER])
    resting = (nodes.supports[1:] & nodes.supports[:-1])[:, s.TOOL_ENDS].any(axis=1)
    striking = (nodes.supports[1:] | nodes.supports[:-1])[:, s.TOOL_LANDING].any(axis=1)
    holds[resting | striking] *= _LEANING
    deviation = sigma.force * np.hstack([pyramids, holds])[:, used, None]
    parameters = (nodes.unknowns.forces[1:] - _even_share(nodes))[:, used, None]
    yield Residual(parameters, 1 / deviation, lambda: [(at, np.eye(len(used))[:, None])])

    # A swung tool pulls sideways as hard as any other way.
    fixed = np.ones_like(usual)
    fixed[:, _HOLDS] = ~nodes.supports[1:, s.GRIPS]
    yield Residual(
        _LIMBS @ nodes.wrenches[1:, :, :2],
        (fixed / (sigma.sideways_force * usual))[..., None],
        lambda: [(at, np.tensordot(_LIMBS, nodes.basis[:, :2], 1))],
    )


def force_smoothness(nodes: Nodes) -> Iterator[Residual]:
    """A force also rises from zero when its contact is made, and falls to it."""
    rate = 1 / nodes.evidence.step_before[:, None, None]

    def jacobian() -> Blocks:
        block = rate[..., None] * np.tensordot(_LIMBS, nodes.basis[:, :3], 1)
        return [(nodes.layout.forces(-1), -block), (nodes.layout.forces(0), block)]

    change = rate * np.diff(_LIMBS @ nodes.wrenches[..., :3], axis=0)
    weight = 1 / (nodes.sigma.force_rate * _usual_forces(nodes))
    # A tool's weight passes between ground and hands within a frame.
    changing = np.diff(nodes.supports[:, np.r_[s.TOOL_ENDS, s.TOOL_LANDING]], axis=0).any(axis=1)
    weight[changing, _ENDS.start :] /= _STRIKE
    yield Residual(change, weight[..., None], jacobian)
