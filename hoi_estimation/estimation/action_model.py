"""The objective as a Crocoddyl shooting problem, in inverse-dynamics form.

State: configuration, velocity, the forces of the frame before, and the scene, which does not move.
Control: accelerations and force parameters. Semi-implicit Euler between frames gives the paper's
finite differences. Crocoddyl fixes the first state, so a node in front takes a correction to it as
its control and bears the arrival cost.
"""

from functools import cached_property
from itertools import pairwise
from typing import Any

import crocoddyl
import numpy as np
from scipy import sparse

from hoi_estimation.estimation.objective import Objective
from hoi_estimation.estimation.unknowns import SCENE_SIZE
from hoi_estimation.model.arrays import Floats


class _Node(crocoddyl.ActionModelAbstract):
    """A node whose variables are linear in its state and control, as its next state is."""

    def __init__(self, state: Any, objective: Objective, t: int, control_size: int) -> None:
        super().__init__(state, control_size, 1)
        self.objective, self.t = objective, t

    @cached_property
    def _maps(self) -> tuple[sparse.csr_array, Floats]:
        """From state and control, to the node's vector and to the next state."""
        layout, evidence = self.objective.layout, self.objective.start.evidence
        n, f = layout.configuration_size, layout.force_size
        eye = sparse.eye_array(self.state.nx + n + f, format="csr")
        edges = np.cumsum([0, n, n, f, SCENE_SIZE, n, f])
        q, v, past_forces, scene, a, forces = (eye[i:j] for i, j in pairwise(edges))
        next_v = v + evidence.step[self.t] * a
        next_q = q + evidence.step_after[self.t] * next_v
        past_q = q - evidence.step_before[self.t] * v
        values = sparse.vstack([past_q, past_forces, q, forces, next_q, scene], format="csr")
        return values, sparse.vstack([next_q, next_v, forces, scene]).toarray()


class FrameNode(_Node):
    """One frame, with every term."""

    def calc(self, data: Any, x: Floats, u: Floats) -> None:
        """The next state and the cost."""
        to_values, to_next = self._maps
        data.xnext = to_next @ np.r_[x, u]
        self._evaluation = self.objective.evaluate_node(self.t, to_values @ np.r_[x, u])
        data.cost = self._evaluation.cost

    def calcDiff(self, data: Any, x: Floats, u: Floats) -> None:
        """The derivatives, at the point of the last `calc`."""
        to_values, to_next = self._maps
        system, nx = self._evaluation.normal_equations()[0], len(x)
        hessian = np.triu(system[:-1, :-1]) + np.triu(system[:-1, :-1], 1).T
        hessian, gradient = to_values.T @ (to_values.T @ hessian).T, to_values.T @ system[:-1, -1]
        data.Fx, data.Fu = to_next[:, :nx], to_next[:, nx:]
        data.Lx, data.Lu = gradient[:nx], gradient[nx:]
        data.Lxx, data.Lxu, data.Luu = hessian[:nx, :nx], hessian[:nx, nx:], hessian[nx:, nx:]


class ArrivalNode(_Node):
    """Moves the fixed first state to the real one."""

    def _expand(self, state: Floats) -> tuple[float, Floats, Floats, sparse.csr_array]:
        to_values = self._maps[0][self.objective.layout.arrival][:, : len(state)]
        return *self.objective.arrival.expand(to_values @ state), to_values

    def calc(self, data: Any, x: Floats, u: Floats) -> None:
        """The corrected state and its arrival cost."""
        data.xnext = x + u
        data.cost = self._expand(x + u)[0]

    def calcDiff(self, data: Any, x: Floats, u: Floats) -> None:
        """State and control enter alike."""
        _, gradient, hessian, to_values = self._expand(x + u)
        data.Fx = data.Fu = np.eye(len(x))
        data.Lx = data.Lu = to_values.T @ gradient
        data.Lxx = data.Lxu = data.Luu = to_values.T @ (to_values.T @ hessian).T


class EndNode(crocoddyl.ActionModelAbstract):
    """The state after the last frame costs nothing more."""

    def calc(self, data: Any, x: Floats, u: Floats | None = None) -> None:
        """No cost."""
        data.cost = 0.0

    def calcDiff(self, data: Any, x: Floats, u: Floats | None = None) -> None:
        """The derivatives stay zero."""


class EstimationProblem(crocoddyl.ShootingProblem):
    """An `Objective`, starting from the point `flat`."""

    def __init__(self, objective: Objective, flat: Floats) -> None:
        self.objective = objective
        xs, us = self.to_trajectory(flat)
        state = crocoddyl.StateVector(len(xs[0]))
        nodes = [ArrivalNode(state, objective, 0, len(xs[0]))]
        nodes += [FrameNode(state, objective, t, len(us[1])) for t in range(len(objective))]
        # Bounds on configurations are either absent or hold them all, so they carry over to rates.
        lower, upper = (np.nan_to_num(b, posinf=np.nan, neginf=np.nan) for b in objective.bounds)
        (low_x, low_u), (high_x, high_u) = self.to_trajectory(lower), self.to_trajectory(upper)
        low_u[0], high_u[0] = low_x[0] - xs[0], high_x[0] - xs[0]
        for node, low, high in zip(nodes, low_u, high_u, strict=True):
            node.u_lb = np.where(np.isnan(low), -np.inf, low)
            node.u_ub = np.where(np.isnan(high), np.inf, high)
        self._nodes = [*nodes, EndNode(state, 0, 1)]
        super().__init__(xs[0], nodes, self._nodes[-1])

    def to_trajectory(self, flat: Floats) -> tuple[list[Floats], list[Floats]]:
        """Crocoddyl's states and controls, with no correction to the first state."""
        nodes, unknowns = self.objective.start, self.objective.unflatten(flat)
        steps = np.r_[nodes.evidence.step_before[0], nodes.evidence.step_after]
        velocities = np.diff(unknowns.configurations, axis=0) / steps[:, None]
        accelerations = np.diff(velocities, axis=0) / nodes.evidence.step[:, None]
        forces = unknowns.forces[:, nodes.used_forces]
        scenes = np.tile(unknowns.scene, (len(forces), 1))
        xs = np.hstack([unknowns.configurations[1:], velocities, forces, scenes])
        return [xs[0], *xs], [np.zeros(xs.shape[1]), *np.hstack([accelerations, forces[1:]])]

    def to_flat(self, xs: list[Floats]) -> Floats:
        """The objective's variables, which the states alone hold."""
        states, layout = np.array(xs[1:]), self.objective.layout
        n = layout.configuration_size
        past = states[0, :n] - self.objective.start.evidence.step_before[0] * states[0, n : 2 * n]
        frames = np.hstack(
            [np.vstack([past, states[:-1, :n]]), states[:, 2 * n : n + layout.stride]]
        )
        return np.concatenate([frames.ravel(), states[-1, :n], states[-1, -SCENE_SIZE:]])
