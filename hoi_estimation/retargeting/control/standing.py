"""A robot that stands and takes given poses, as far and as fast as balance allows."""

import daqp
import numpy as np
import pinocchio as pin

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.robot_motion import FREE_NV, JOINT_Q, JOINT_V, RATE
from hoi_estimation.retargeting.control.signals import Command, Measurement, Reference
from hoi_estimation.retargeting.control.whole_body import WholeBodyController
from hoi_estimation.retargeting.ik.tasks import heading
from hoi_estimation.retargeting.parts import SHOULDERS, SOLES
from hoi_estimation.retargeting.robot.humanoid import FIRST_JOINT, Robot

_TRUNK_SPEED, _ARM_SPEED = 1.5, 4.0
"""In rad/s: of the joints that move the trunk, and of the others. With _QUICKNESS they bound the
accelerations, and so how far a swing moves the centre of pressure."""
_QUICKNESS = 9.0
"""In 1/s: the natural frequency of the critically damped filter on the poses."""
_FEET, _CENTRE, _UPPER_BODY = 300.0, 100.0, 10.0
"""The weights of the soles' places, the centre of mass and a joint above the legs, against a
leg's joint."""
_UNEVEN, _TILTED = 0.03, np.radians(10)
"""In m and rad: soles that differ more in height, or are less flat, are not stood on."""
_TOPPLED = np.radians(30)
"""In rad: no torque at an ankle brings a robot back whose soles both tilt by more."""


def stands(robot: Robot, measured: Measurement) -> bool:
    """Whether both soles are flat and level with each other, as far as the sensors can tell."""
    soles = robot.world_from_parts(measured.q)[SOLES]
    return bool(np.ptp(soles[:, 2, 3]) < _UNEVEN and soles[:, 2, 2].min() > np.cos(_TILTED))


def topples(robot: Robot, measured: Measurement) -> bool:
    """Whether neither sole is anywhere near flat."""
    return not robot.world_from_parts(measured.q)[SOLES, 2, 2].max() > np.cos(_TOPPLED)


class StandingController:
    """The feet stay where the first measurement has them. Call `command` at RATE.

    A pose is approached along a straight line, at a bounded speed and through a filter. The legs
    then depart from it as little as keeps the feet in place and the centre of mass between them.
    That is the whole-body controller's reference.
    """

    def __init__(self, robot: Robot, measured: Measurement) -> None:
        self._robot, self._data = robot, robot.model.createData()
        self._whole_body, self._q = WholeBodyController(robot), measured.q
        soles = robot.world_from_parts(self._q)[SOLES]
        self._q[2] -= soles[:, 2, 3].mean()
        self._anchors = [pin.SE3(heading(s[:3, :3]), s[:3, 3] * (1, 1, 0)) for s in soles]
        self._middle = soles[:, :2, 3].mean(axis=0)

        legs = ~robot.above_legs
        waist = robot.model.supports[robot.frames_of(SHOULDERS)[0].parentJoint]
        other = robot.model.supports[robot.frames_of(SHOULDERS)[1].parentJoint]
        trunk = legs | np.isin(FIRST_JOINT + np.arange(len(legs)), list({*waist} & {*other}))
        speeds = np.where(trunk, _TRUNK_SPEED, _ARM_SPEED)
        self._speeds = np.minimum(speeds, robot.velocity_limits / 2)
        self._weights = np.where(legs, 1.0, _UPPER_BODY)

        # What is filtered is the joints' angles, and then the centre of mass over the ground.
        self._aim = measured.angles.copy()
        centre = pin.centerOfMass(robot.model, self._data, self._q)[:2]
        self._smooth = np.concatenate([self._aim, centre])
        self._rate, self._v = np.zeros_like(self._smooth), np.zeros(robot.model.nv)
        for _ in range(3):
            self._q = self._standing()

    def command(self, angles: Floats, measured: Measurement) -> Command:
        """The next command, on the way to `angles`."""
        way = angles - self._aim
        self._aim += way / max(1.0, RATE * (abs(way) / self._speeds).max())
        pull = np.concatenate([self._aim, self._middle]) - self._smooth
        self._rate += _QUICKNESS * (_QUICKNESS * pull - 2 * self._rate) / RATE
        self._smooth += self._rate / RATE

        model, q, v = self._robot.model, self._q, self._v
        self._q = self._standing()
        self._v = RATE * pin.difference(model, q, self._q)
        feet = np.ones(2, bool), np.full(2, 0.5)
        reference = Reference(model, q, (v + self._v) / 2, RATE * (self._v - v), *feet)
        return self._whole_body.command(measured, reference)

    def _standing(self) -> Floats:
        """One Gauss-Newton step from the last reference, within the joints' ranges and speeds."""
        robot, model, data, q = self._robot, self._robot.model, self._data, self._q
        centre = pin.jacobianCenterOfMass(model, data, q)[:2]
        jacobians = [self._weights[:, None] * np.eye(model.nv)[JOINT_V], _CENTRE * centre]
        off = self._smooth - np.concatenate([q[JOINT_Q], data.com[0][:2]])
        errors = [np.append(self._weights, [_CENTRE] * 2) * off]
        for frame, anchor in zip(robot.part_frames[SOLES], self._anchors, strict=True):
            jacobians.append(_FEET * pin.computeFrameJacobian(model, data, q, frame))
            sole = pin.updateFramePlacement(model, data, frame)
            errors.append(_FEET * pin.log6(sole.actInv(anchor)).vector)
        jacobian, error = np.vstack(jacobians), np.concatenate(errors)
        reach = robot.velocity_limits / RATE
        ranges = np.array([robot.upper, robot.lower]) - q[JOINT_Q]
        upper, lower = np.hstack([[[1] * FREE_NV, [-1] * FREE_NV], ranges.clip(-reach, reach)])
        hessian, gradient = jacobian.T @ jacobian, -jacobian.T @ error
        step, _, status, _ = daqp.solve(hessian, gradient, np.zeros((0, model.nv)), upper, lower)
        return pin.integrate(model, q, step) if status > 0 else q
