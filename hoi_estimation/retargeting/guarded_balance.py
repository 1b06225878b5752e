"""The balance controller, with the guard before it and the joints' limits behind it."""

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.robot_motion import RATE
from hoi_estimation.retargeting.control.signals import Command, Measurement
from hoi_estimation.retargeting.control.standing import StandingController, stands, topples
from hoi_estimation.retargeting.robot.humanoid import Robot
from hoi_estimation.retargeting.safety import CommandGuard


class GuardedBalance:
    """Whole-body commands for a robot that stands. Call `command` once for each state, at RATE.

    The guard's poses go into the controller, and what comes out is held to the limits again, since
    balance departs from the pose. Besides the guard's faults, it stops for a robot that topples,
    and for a command that cannot be brought within the limits.
    """

    def __init__(self, robot: Robot, guard: CommandGuard) -> None:
        self._robot, self._guard = robot, guard
        self._controller: StandingController | None = None
        self._measured: Measurement | None = None
        self._measured_at = -np.inf

    def observe(self, measured: Measurement, now: float, stamp: int = 0) -> None:
        """Take the robot's state, unless a part of it is not finite."""
        if all(np.isfinite(part).all() for part in vars(measured).values()):
            self._measured, self._measured_at = measured, now
            self._guard.observe(self._robot.joint_names, measured.angles.tolist(), now, stamp)

    def enable(self, now: float) -> str | None:
        """Start to balance on the feet where they are. Returns the reason if that is refused."""
        if self._guard.state != "disabled":
            return None
        if not (self._measured and self._guard.is_recent(self._measured_at, now)):
            return (
                "No recent state: balance needs the joints' positions and velocities, and an IMU."
            )
        if not stands(self._robot, self._measured):
            return "The robot does not stand on two flat feet."
        self._controller = StandingController(self._robot, self._measured)
        if not (refusal := self._guard.enable(now)):
            self._guard.amend(self._guard.last_sent)  # From now on its own poses are not sent.
        return refusal

    def command(self, now: float) -> Command | None:
        """The next command, or None while disabled."""
        guard, measured = self._guard, self._measured
        if (pose := guard.command(now)) is None or not (self._controller and measured):
            return None
        if topples(self._robot, measured):
            guard.stop("The robot no longer stands on its feet.")
            return None
        try:
            command = self._limited(self._controller.command(pose, measured), measured)
        except Exception as error:  # Its state is now unknown, so it must not be asked again.
            guard.stop(f"The balance controller failed: {error}")
            return None
        guard.amend(command.angles)
        return command

    def _limited(self, command: Command, measured: Measurement) -> Command:
        """Angles within their ranges and a step of the last, and rates that stay within both."""
        if not all(np.isfinite(part).all() for part in vars(command).values()):
            raise ValueError("its command is not finite.")
        robot, last, speeds = self._robot, self._guard.last_sent, self._guard.speeds
        # A robot may be enabled between a range and the URDF's wider one. It then only comes back.
        lower, upper = np.minimum(robot.lower, last), np.maximum(robot.upper, last)
        angles = command.angles.clip(last - speeds / RATE, last + speeds / RATE).clip(lower, upper)
        rates = command.rates.clip(RATE * (lower - angles), RATE * (upper - angles))
        rates = rates.clip(-speeds, speeds)
        stiffness, damping = robot.motor_gains
        servo = stiffness * (angles - measured.angles) + damping * (rates - measured.rates)
        return Command(angles, rates, self._bearable(command.torques, servo))

    def _bearable(self, torques: Floats, servo: Floats) -> Floats:
        """Within the limits, both alone and with what each motor's own loop adds to them now."""
        limits = self._robot.torque_limits
        least, most = np.maximum(-limits, -limits - servo), np.minimum(limits, limits - servo)
        if not (possible := least <= most).all():
            joint = self._robot.joint_names[possible.argmin()]
            raise ValueError(f"no command keeps {joint} within its torque limit.")
        return torques.clip(least, most)
