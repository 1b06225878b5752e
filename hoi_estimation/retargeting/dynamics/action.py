"""One row of a path as a Crocoddyl action model, on Pinocchio's dynamics with rigid contacts.

The state is the departure from the planned q and v, in the tangent space; the control is torque.
Crocoddyl's own contact models would do, but its wheel's crash beside Pinocchio 4.1.
"""

from typing import Any

import crocoddyl
import numpy as np
import pinocchio as pin

from hoi_estimation.estimation.solver.guarded_action import guarded
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.robot_motion import FEET, FREE_NV, JOINT_Q, JOINT_V, RATE
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.retargeting.dynamics.forces import Forces, sole_cone, turned
from hoi_estimation.retargeting.dynamics.path import Path
from hoi_estimation.retargeting.ik.kinematics import ROBOT_Q, ROBOT_V
from hoi_estimation.retargeting.parts import CONTACTS, SOLES

_ROOT, _ROOT_TURN, _ANGLE = 0.02, 0.05, 0.03
"""In m and rad: the standard deviations of the root's and the joints' departures from the plan."""
_PATIENCE = 0.05
"""In s: a velocity's deviation is its position's over this time."""
_SWING, _SWING_TURN, _RANGE = 0.003, 0.015, 0.003
"""In m and rad: those of a swinging sole's departure, and of a joint beyond its limits."""
_TORQUE, _CONE = 0.15, 0.002
"""Those of a torque, as a share of its limit, and of a wrench beyond its cone, in robot weights."""
_SOLE_SHARE = 0.8
"""Of a sole's length and width: where the centre of pressure should stay."""
_CONTACT_STIFFNESS, _CONTACT_DAMPING = 400.0, RATE
"""In 1/s² and 1/s: Baumgarte's gains. That damping stops a landing foot in one row."""


class EndAction(crocoddyl.ActionModelAbstract):
    """The state after the last row, whose departure counts as much as a second of rows.

    cost = RATE x^T H x / 2, with the H of `_departure_hessian`
    """

    def __init__(self, path: Path, row: int) -> None:
        super().__init__(crocoddyl.StateVector(2 * path.robot.model.nv), 0)
        self._hessian = RATE * _departure_hessian(path, row)

    @guarded
    def calc(self, data: Any, x: Floats, u: Floats | None = None) -> None:
        """The cost."""
        data.cost = x @ self._hessian @ x / 2

    @guarded
    def calcDiff(self, data: Any, x: Floats, u: Floats | None = None) -> None:
        """Its derivatives."""
        data.Lx, data.Lxx = self._hessian @ x, self._hessian


class RowAction(crocoddyl.ActionModelAbstract):
    """Stay near the plan, with joints within their limits and wrenches within their cones.

    The cost is half the sum of the squares of these, with * for the plan's:

    r = the departure x over its deviations         see `_departure_hessian`
    r = (u - u*) / (_TORQUE * limit)                for each torque
    r = (x - x clipped to its limits) / _RANGE      for each joint's angle and speed
    r = (w - w*) / usual                            for each planted sole's wrench, in its frame
    r = max(A w, 0) / (_CONE * weight)              for the rows A of that sole's cone
    """

    def __init__(self, path: Path, forces: Forces, row: int) -> None:
        robot, following = path.robot, min(row + 1, len(path) - 1)
        super().__init__(crocoddyl.StateVector(2 * robot.model.nv), len(robot.joint_names))
        self.u_lb, self.u_ub = -robot.torque_limits, robot.torque_limits
        self._model, self._data = path.laden_model(row), robot.model.createData()
        self._q, self._v = path.q[[row, following], ROBOT_Q], path.v[[row, following], ROBOT_V]
        """The plan in this row and in the next."""
        self._hessian = _departure_hessian(path, row)
        self._torques, self._effort = forces.torques[row], (_TORQUE * robot.torque_limits) ** -2

        root, angles, speeds = np.full(FREE_NV, np.inf), self._q[0, JOINT_Q], self._v[0, JOINT_V]
        fastest = robot.velocity_limits
        self._lower = np.concatenate([-root, robot.lower - angles, -root, -fastest - speeds])
        self._upper = np.concatenate([root, robot.upper - angles, root, fastest - speeds])

        planted = path.fixed[row, FEET]
        sole_from_world = path.parts[row, SOLES][planted, :3, :3].swapaxes(-1, -2)
        self._wrenches = turned(forces.wrenches[row, FEET][planted], sole_from_world)
        (length, width), weight = robot.description.sole_size, GRAVITY * robot.mass
        self._wrench_sizes = weight * np.array([0.2, 0.2, 0.5, width / 8, length / 8, width / 4])
        self._cone = sole_cone(robot, _SOLE_SHARE) / (_CONE * weight)

        self._contacts = pin.StdVec_RigidConstraintModel()
        self._reactions = pin.StdVec_RigidConstraintData()
        for part in CONTACTS[path.fixed[row]]:  # The soles come first.
            self._contacts.append(contact := _contact(path, row, part))
            self._reactions.append(contact.createData())
        pin.initConstraintDynamics(self._model, self._data, self._contacts, self._reactions)

    @guarded
    def calc(self, data: Any, x: Floats, u: Floats) -> None:
        """The next state, by semi-implicit Euler, and the cost."""
        model, nv = self._model, self._model.nv
        q, v = pin.integrate(model, self._q[0], x[:nv]), self._v[0] + x[nv:]
        torques = np.concatenate([np.zeros(FREE_NV), u])
        a = pin.constraintDynamics(
            model, self._data, q, v, torques, self._contacts, self._reactions
        )
        next_v = v + a / RATE
        next_q = pin.integrate(model, q, next_v / RATE)
        self._step = q, next_v / RATE, next_q
        data.xnext = np.append(pin.difference(model, self._q[1], next_q), next_v - self._v[1])

        soles = [self._reactions[i].contact_force.vector for i in range(len(self._wrenches))]
        wrenches = np.reshape(soles, (-1, 6))
        self._off_plan = (wrenches - self._wrenches) / self._wrench_sizes
        self._off_cone = (wrenches @ self._cone.T).clip(0)
        self._off_range = (x - x.clip(self._lower, self._upper)) / _RANGE
        squares = sum(np.vdot(r, r) for r in (self._off_plan, self._off_cone, self._off_range))
        data.cost = (x @ self._hessian @ x + self._effort @ (u - self._torques) ** 2 + squares) / 2

    @guarded
    def calcDiff(self, data: Any, x: Floats, u: Floats) -> None:
        """Gauss-Newton derivatives, at the point of the last `calc`.

        a_q is da/dq, and f_q the same of the contacts' forces. From `next_v` on, each name is the
        Jacobian of that quantity in (x, u).
        """
        model, nv, nx = self._model, self._model.nv, len(x)
        a_q, a_v, a_u, f_q, f_v, f_u = pin.computeConstraintDynamicsDerivatives(
            model, self._data, self._contacts, self._reactions
        )
        q, step, next_q = self._step
        chart = pin.dIntegrate(model, self._q[0], x[:nv], pin.ARG1)  # dq/dx
        next_v = np.hstack([a_q @ chart, a_v + RATE * np.eye(nv), a_u[:, JOINT_V]]) / RATE
        from_q, from_step = pin.dIntegrate(model, q, step)
        moved = from_step @ next_v / RATE
        moved[:, :nv] += from_q @ chart
        dynamics = np.vstack([pin.dDifference(model, self._q[1], next_q, pin.ARG1) @ moved, next_v])
        data.Fx, data.Fu = dynamics[:, :nx], dynamics[:, nx:]

        wrenches = np.hstack([f_q @ chart, f_v, f_u[:, JOINT_V]])[: self._wrenches.size]
        wrenches = wrenches.reshape(-1, 6, nx + len(u))
        outside = self._off_cone > 0
        plan = (wrenches / self._wrench_sizes[:, None]).reshape(-1, nx + len(u))
        jacobian = np.vstack([plan, (self._cone @ wrenches)[outside]])
        gradient = np.concatenate([self._off_plan.ravel(), self._off_cone[outside]]) @ jacobian
        hessian = jacobian.T @ jacobian
        data.Lx = gradient[:nx] + self._hessian @ x + self._off_range / _RANGE
        data.Lu = gradient[nx:] + self._effort * (u - self._torques)
        data.Lxx = hessian[:nx, :nx] + self._hessian + np.diag((self._off_range != 0) / _RANGE**2)
        data.Lxu, data.Luu = hessian[:nx, nx:], hessian[nx:, nx:] + np.diag(self._effort)


def _departure_hessian(path: Path, row: int) -> Floats:
    """H, for which x^T H x is the sum of the squares of these:

    r = x / deviation                       for each coordinate and each velocity
    r = J dq / (_SWING, _SWING_TURN)        for each sole that swings, with its Jacobian J

    A swinging foot matters more than any joint, since it must land where planned.
    """
    model, data = path.robot.model, path.scratch
    deviations = np.repeat([_ROOT, _ROOT_TURN, _ANGLE], [3, 3, len(path.robot.joint_names)])
    hessian = np.diag(np.concatenate([deviations, deviations / _PATIENCE]) ** -2)
    for side in np.flatnonzero(~path.fixed[[max(row - 1, 0), row], FEET].all(axis=0)):
        frame = path.robot.part_frames[SOLES][side]
        swing = pin.computeFrameJacobian(model, data, path.q[row, ROBOT_Q], frame)
        swing /= np.repeat([_SWING, _SWING_TURN], 3)[:, None]
        hessian[: model.nv, : model.nv] += swing.T @ swing
    return hessian


def _contact(path: Path, row: int, part: int) -> pin.RigidConstraintModel:
    """Holds a part where the plan has it: a sole in place and flat, a hand only in place."""
    model, place = path.robot.model, pin.SE3(path.parts[row, part])
    frame = model.frames[path.robot.part_frames[part]]
    kind = pin.ContactType.CONTACT_6D if part in CONTACTS[FEET] else pin.ContactType.CONTACT_3D
    contact = pin.RigidConstraintModel(
        kind, model, frame.parentJoint, frame.placement, 0, place, pin.LOCAL
    )
    gains = pin.BaumgarteCorrectorParameters(_CONTACT_STIFFNESS, _CONTACT_DAMPING)
    contact.setBaumgarteCorrectorParameters(gains)
    return contact
