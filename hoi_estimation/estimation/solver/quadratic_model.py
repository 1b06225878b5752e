"""The Gauss-Newton model of the objective about a point z: cost + g' dz + dz' H dz / 2."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas

from hoi_estimation.estimation.problem.residual import symmetric
from hoi_estimation.estimation.solver.arrival import Arrival
from hoi_estimation.estimation.solver.block_cholesky import BlockCholesky
from hoi_estimation.estimation.solver.objective import Objective
from hoi_estimation.model.arrays import Flags, Floats

LEAST_DAMPING = 1e-2
"""In cost a squared unit (m, rad or body weight): keeps H definite where no term has a say."""
_HOLD = 1e12
"""In the same unit: the stiffness that keeps a variable on its bound, far above any term's."""
_ACTIVE_SET_ROUNDS = 3
"""The most factorisations for one step. What still passes a bound after them is clipped."""
_OVERSHOOT = 1e-3
"""In the variable's unit: a step that passes a bound by less is clipped, and not redone."""


@dataclass(frozen=True)
class QuadraticModel:
    """`flat` is z, and `systems` holds each knot's part of H and g; see `normal_equations`."""

    objective: Objective
    flat: Floats
    systems: Floats

    @cached_property
    def gradient(self) -> Floats:
        """g: for each variable, the sum over the knots that see it."""
        indices = self.objective.knot_indices.ravel()
        return np.bincount(indices, self.systems[:, :-1, -1].ravel(), len(self.flat)).astype(float)

    def curvature(self, step: Floats) -> float:
        """dz' H dz."""
        # A zero at the end leaves out the gradient's column.
        by_knot = np.pad(step[self.objective.knot_indices], ((0, 0), (0, 1)))
        pairs = zip(self.systems, by_knot, strict=True)
        return float(sum(dz @ blas.dsymv(1.0, system.T, dz, lower=1) for system, dz in pairs))

    def step(self, damping: float) -> Floats:
        """The dz that solves (H + damping I) dz = -g within the bounds, by an active set.

        Variables that the gradient presses against a bound are held there. So are those that the
        step then takes past one, and the step is redone.
        """
        (lower, upper), gradient = self.objective.bounds, self.gradient
        held = ((self.flat == lower) & (gradient > 0)) | ((self.flat == upper) & (gradient < 0))
        held |= lower == upper
        target = self.flat
        for _ in range(_ACTIVE_SET_ROUNDS):
            free = self.flat + self._factorise(len(self.systems), held, target, damping).solve()
            target = np.where(held, target, np.clip(free, lower, upper))
            if np.abs(target - free).max() < _OVERSHOOT:
                break
            held |= target != free
        return target - self.flat

    def arrival_after(self, count: int) -> Arrival:
        """What the first `count` knots, and all before them, say about the rest.

        It is their Schur complement, with what is on a bound held there. The forces of the last
        of them are then minimised out, as an arrival cost has none.
        """
        layout, (lower, upper) = self.objective.layout, self.objective.bounds
        held = (self.flat == lower) | (self.flat == upper)
        remainder = self._factorise(count, held, self.flat, LEAST_DAMPING).remainder
        hessian = symmetric(remainder[:-1, :-1])
        remaining = self.objective.knot_indices[count - 1, layout.stride :]
        forces = np.arange(layout.configuration_size, layout.stride)
        hessian[forces, forces] += _HOLD * held[remaining[forces]]
        return Arrival(self.flat[remaining], hessian, remainder[:-1, -1]).without(forces)

    def covariances(self) -> Iterator[Floats]:
        """Each knot's block of H^-1, from the last knot to the first.

        Only what is known stays held. A force that lies on a bound may be truly off it; and a scene
        or a seam that is held for the sake of one smooth result is no better known for that.
        """
        objective, layout = self.objective, self.objective.layout
        lower, upper = replace(objective, vary_scene=True).bounds
        diagonal = LEAST_DAMPING + _HOLD * (lower == upper)
        diagonal[layout.arrival[: 2 * layout.configuration_size]] -= objective.arrival.pinned_by
        return BlockCholesky(self.systems, layout, diagonal, np.zeros(len(diagonal))).covariances()

    def _factorise(self, count: int, held: Flags, target: Floats, damping: float) -> BlockCholesky:
        """The first `count` knots, with a stiff spring from each held variable to its target."""
        diagonal, slope = damping + _HOLD * held, _HOLD * held * (self.flat - target)
        return BlockCholesky(self.systems[:count], self.objective.layout, diagonal, slope)
