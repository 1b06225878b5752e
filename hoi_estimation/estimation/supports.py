"""Where forces can act, and the parameters that give them (the paper's appendix B).

A frame's contact state is a row of flags, one for each support. A frame's forces are a row of
parameters in body weights: four pyramid coefficients for each point that can press on the ground,
then a force and a moment (body weights times metres) for each hand and for the neck.
"""

import numpy as np

from hoi_estimation.model import points
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.kinematics import PointSet

# Columns of the flags. Pairs are left then right, or handle end then head.
FRONTS, HEELS, KNEES, TOOL_ENDS = slice(0, 4), slice(4, 8), slice(8, 10), slice(10, 12)
FIXED_HANDS, GRIPS, TOOL_IN_FLIGHT = slice(12, 14), slice(14, 17), 17
TOOL_LANDING = slice(18, 20)
"""An end that is still falling, but strikes the ground before the next frame."""
SUPPORT_COUNT = 20
OF_TOOL = np.r_[TOOL_ENDS, TOOL_IN_FLIGHT, TOOL_LANDING]
VERTICES, BODY_ON_GROUND, ON_GROUND = slice(0, 8), slice(0, 10), slice(0, 12)

# Rows of the wrenches: the twelve points ON_GROUND, then these.
HOLDS = slice(12, 15)
ON_BODY = np.r_[BODY_ON_GROUND, HOLDS]
PYRAMID_SIZE = 12 * 4
FORCE_SIZE = PYRAMID_SIZE + 3 * 6

GROUND_POINTS = PointSet([*points.SOLE_VERTICES, *points.CONTACTS[points.KNEES]])
HOLD_POINTS = PointSet(points.CONTACTS[points.GRIPS])
BODY_POINTS = PointSet(
    [*points.SOLE_VERTICES, *points.CONTACTS[points.KNEES], *points.CONTACTS[points.GRIPS]]
)


def generators(friction: float) -> Floats:
    """(3, 4): the unit edges of the friction pyramid."""
    edges = np.array([[friction, -friction, 0, 0], [0, 0, friction, -friction], [1, 1, 1, 1]])
    return edges / np.hypot(1, friction)


def wrench_basis(friction: float) -> Floats:
    """(15, 6, FORCE_SIZE): the wrench at each point, in world axes, for each parameter."""
    basis = np.zeros((15 * 6, FORCE_SIZE))
    pushes = np.vstack([generators(friction), np.zeros((3, 4))])
    basis[: 12 * 6, :PYRAMID_SIZE] = np.kron(np.eye(12), pushes)
    basis[12 * 6 :, PYRAMID_SIZE:] = np.eye(18)
    return basis.reshape(15, 6, FORCE_SIZE)


def holding(supports: Flags) -> Flags:
    """(T, 3): whether each hand, and the neck, touches anything."""
    holds = supports[:, GRIPS].copy()
    holds[:, :2] |= supports[:, FIXED_HANDS]
    return holds


def active_parameters(supports: Flags) -> Flags:
    """(T, FORCE_SIZE): the force parameters that may differ from zero."""
    pushes, holds = supports[:, ON_GROUND].copy(), holding(supports)
    pushes[:, TOOL_ENDS] |= supports[:, TOOL_LANDING]
    return np.hstack([np.repeat(pushes, 4, axis=1), np.repeat(holds, 6, axis=1)])


def from_contacts(fixed: Flags, on_tool: Flags) -> Flags:
    """Supports from (T, K) contact states; the tool is left with none of its own."""
    supports = np.zeros((len(fixed), SUPPORT_COUNT), bool)
    supports[:, FRONTS] = np.tile(fixed[:, points.SOLES] | fixed[:, points.TOES], 2)
    supports[:, HEELS] = np.tile(fixed[:, points.SOLES], 2)
    supports[:, KNEES] = fixed[:, points.KNEES]
    supports[:, FIXED_HANDS] = fixed[:, points.HANDS] & ~on_tool[:, points.HANDS]
    supports[:, GRIPS] = on_tool[:, points.GRIPS]
    return supports


def to_contacts(supports: Flags) -> tuple[Flags, Flags]:
    """(T, K) each: in contact with anything, and with the tool."""
    soles, feet = supports[:, HEELS][:, :2], supports[:, FRONTS][:, :2]
    states = np.hstack([soles, feet & ~soles, supports[:, KNEES], holding(supports)])
    on_tool = np.zeros_like(states)
    on_tool[:, points.GRIPS] = supports[:, GRIPS]
    return states, on_tool
