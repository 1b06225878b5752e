"""Optimal control with Crocoddyl, on the robot's own dynamics, around a kinematic path."""

from dataclasses import replace

import crocoddyl
import numpy as np
import pinocchio as pin

from hoi_estimation.estimation.solver.guarded_action import keeping_errors
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.robot_motion import FREE_NV, JOINT_V, POSITION
from hoi_estimation.retargeting.dynamics.action import EndAction, RowAction
from hoi_estimation.retargeting.dynamics.forces import Forces
from hoi_estimation.retargeting.dynamics.path import Path
from hoi_estimation.retargeting.ik.kinematics import ROBOT_Q, TOOL_Q
from hoi_estimation.retargeting.parts import HANDS
from hoi_estimation.retargeting.rows import runs, widened

_WINDOW, _OVERLAP = 200, 40
"""In rows: windows keep the memory from growing with the clip."""
_ITERATIONS, _CONVERGED = 10, 0.02
"""A window's solve ends after that many, or with less cost than that to gain for each row."""
_HOPELESS = 0.25
"""A shortfall of force that no small change of the path makes up."""
_STRAYED = 0.3
"""In rad or m: a solution that is further from the plan is not taken."""
_JOLT, _MARGIN = 0.04, 0.06
"""In s: a hopeless row this near to a sound one is a jolt, which the refinement spreads out. It
stays this far from all others."""


def servo_gains(path: Path) -> Floats:
    """For each row, the gains of the joints' own servos."""
    joints = np.eye(path.robot.model.nv)[JOINT_V]
    servo = np.hstack([gain[:, None] * joints for gain in path.robot.servo_gains])
    return np.tile(servo.astype(np.float32), (len(path), 1, 1))


def refine(path: Path, forces: Forces) -> tuple[Path, Floats, Flags]:
    """A path that the dynamics allow, each row's gains, and the rows whose solve converged.

    Stretches that cannot be made so are left as they are, with the gains of the joints' servos.
    A solve that ends short of the optimum, but on the dynamics and near the plan, is still taken.
    """
    nv, gains, q = path.robot.model.nv, servo_gains(path), path.q.copy()
    converged = np.zeros(len(path), bool)
    hopeless = ~widened(forces.shortfall < _HOPELESS, _JOLT) | ~path.fixed.any(axis=1)
    for stretch in runs(~widened(hopeless, _MARGIN)):
        state = np.zeros(2 * nv)
        for start in range(stretch.start, stretch.stop, _WINDOW):
            rows = range(start, min(start + _WINDOW + _OVERLAP, stretch.stop))
            solution, state = _solve(path, forces, rows, state), np.zeros(2 * nv)
            if solution is not None:
                kept = rows[:_WINDOW]
                states, feedback, converged[kept] = solution
                gains[kept], state = feedback[:_WINDOW], states[len(kept)]
                q[kept] = [_departed(path, row, states[row - start, :nv]) for row in kept]
    return replace(path, q=q), gains, converged


def _solve(
    path: Path, forces: Forces, rows: range, state: Floats
) -> tuple[Floats, Floats, bool] | None:
    """States, gains and convergence of a window that starts in `state`, or None if it fails."""
    actions = [RowAction(path, forces, row) for row in rows]
    end = EndAction(path, min(rows.stop, len(path) - 1))
    solver = crocoddyl.SolverBoxFDDP(crocoddyl.ShootingProblem(state, actions, end))
    solver.th_stop = _CONVERGED * len(rows)
    # The plan costs nothing but breaks the dynamics, so the first steps must be free to cost more.
    solver.th_acceptNegStep = 1e3
    guess = [np.zeros_like(state)] * (len(rows) + 1)
    with keeping_errors():
        converged = solver.solve(guess, list(forces.torques[rows]), _ITERATIONS)
    states, gains = np.array(solver.xs), np.array(solver.K)
    near = abs(states[:, : len(state) // 2]).max() < _STRAYED
    usable = solver.isFeasible and near and np.isfinite(gains).all()
    return (states, gains, converged) if usable else None


def _departed(path: Path, row: int, departure: Floats) -> Floats:
    """The configuration at a departure from a row, with the tool moved as the hands are."""
    q = pin.integrate(path.model, path.q[row], np.pad(departure, (0, FREE_NV)))
    if (held := path.gripping[row]).any():
        moves = path.robot.world_from_parts(q[ROBOT_Q])[HANDS] - path.parts[row, HANDS]
        q[TOOL_Q][POSITION] += moves[held, :3, 3].mean(axis=0)
    return q
