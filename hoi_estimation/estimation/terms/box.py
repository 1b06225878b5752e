"""A box: a compact load that moves with the hands that carry it, and has no coordinates of its own.

While no hand carries it, it stands on something, and nothing here acts.
"""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.residual import Blocks, Residual, merged
from hoi_estimation.estimation.problem.supports import SITE_HAS_POINT, kept, now
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.contacts import HANDS, SITE_CENTRES
from hoi_estimation.model.kinematics import PointSet
from hoi_estimation.model.skeleton import GRAVITY

_HAND_POINTS = PointSet(SITE_CENTRES[HANDS])
_ON_HANDS = SITE_HAS_POINT[HANDS].argmax(axis=1)
"""Their places among the load points."""
_SHIFTING = 0.2
"""In m/s: how fast two hands on a box come nearer or part, as they shift their hold."""
_AS_WRENCH = np.eye(6, 3)


def box_motion(knots: Knots) -> Iterator[Residual]:
    """r = (|left - right|[t] - |left - right|[t-1]) / dt / _SHIFTING      while both hands carry

    r = p'' / (sigma.tool_acceleration * the kind's usual)              for each hand p that does
    """
    assert knots.setup.tool
    stencil = knots.backward
    hands = knots.kinematics.positions(_HAND_POINTS)
    across = hands[:, :1] - hands[:, 1:]
    width = np.maximum(np.linalg.norm(across, axis=2, keepdims=True), 1e-9)

    def jacobian() -> Blocks:
        blocks: Blocks = []
        for frame, factor in stencil.items():
            direction = (across / width)[frame + 1 : frame + 1 + len(knots), :, None]
            for start, block in knots.points_jacobian(_HAND_POINTS, {frame: factor}):
                blocks.append((start, direction @ (block[:, :1] - block[:, 1:])))
        return merged(blocks)

    both = kept(knots.supports.on_tool)[:, HANDS, None].all(axis=1, keepdims=True)
    yield Residual(knots.apply(stencil, width), both / _SHIFTING, jacobian, huber=1.0)

    usual = knots.sigma.tool_acceleration * knots.setup.tool.acceleration
    yield Residual(
        knots.points(_HAND_POINTS, knots.second),
        kept(knots.supports.on_tool)[:, HANDS, None] / usual,
        lambda: knots.points_jacobian(_HAND_POINTS, knots.second),
        huber=1.0,
    )


def box_dynamics(knots: Knots) -> Iterator[Residual]:
    """Each of the n hands that carry the box moves an n-th of its mass, and needs no moment:

    r = (f + mass / n (p'' - gravity), m) / (sigma.tool_residual * the box's weight)

    Here p is the hand, and (f, m) the box's wrench on it. A squeeze between two hands, which moves
    nothing, is left out.
    """
    weight, carrying = knots.setup.tool_weight, now(knots.supports.on_tool)[:, HANDS, None]
    masses = weight / GRAVITY * carrying / np.maximum(carrying.sum(axis=1, keepdims=True), 1)
    needed = masses * (knots.points(_HAND_POINTS, knots.second) + np.array([0, 0, GRAVITY]))

    def jacobian() -> Blocks:
        by_motion = knots.points_jacobian(_HAND_POINTS, knots.second)
        return [
            *((start, masses[..., None] * (_AS_WRENCH @ block)) for start, block in by_motion),
            (knots.layout.forces(0), knots.basis[_ON_HANDS]),
        ]

    value = knots.wrenches[1:, _ON_HANDS] + needed @ _AS_WRENCH.T
    yield Residual(value, carrying / (knots.sigma.tool_residual * weight), jacobian, huber=3.0)


def box_endpoints(knots: Knots) -> Floats:
    """(T, 2, 3): the left and the right hand, or the one that carries twice; NaN if none does."""
    hands, carrying = knots.points(_HAND_POINTS, knots.now), now(knots.supports.on_tool)[:, HANDS]
    ends = np.where(carrying[..., None], hands, hands[:, ::-1])
    return np.where(carrying[..., None].any(axis=1, keepdims=True), ends, np.nan)


def box_residual_wrench(knots: Knots) -> Floats:
    """(T, 6): what the hands leave unexplained, in N and N m. NaN while the box stands."""
    carrying = now(knots.supports.on_tool)[:, HANDS, None]
    wrench = knots.setup.weight * (carrying * next(box_dynamics(knots)).value).sum(axis=1)
    return np.where(carrying.any(axis=1), wrench, np.nan)
