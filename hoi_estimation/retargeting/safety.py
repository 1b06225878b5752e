"""What stands between the retargeter and a real robot's controller."""

from collections.abc import Sequence

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.retargeting.motion import RobotPose
from hoi_estimation.retargeting.robot import Robot

_LONGEST_STEP = 0.1
"""In s: a stalled timer does not earn the next command a longer move."""
_LIMIT_TOLERANCE = 0.02
"""In rad: how far beyond a limit an encoder may read."""


class CommandGuard:
    """Turns poses into commands that are finite, within the limits, and free of jumps.

    Call `command` at a steady rate. Every `now` is in seconds on one clock. The robot blends
    into the person's pose over `ramp` seconds, uses at most the share `speed` of each velocity
    limit, and holds still once the last pose is `timeout` seconds old.
    """

    def __init__(
        self, robot: Robot, ramp: float = 2.0, timeout: float = 0.5, speed: float = 0.5
    ) -> None:
        if not (ramp > 0 and timeout > 0 and 0 < speed <= 1):
            raise ValueError("ramp and timeout must be positive, and speed within (0, 1]")
        self._robot, self._ramp, self._timeout = robot, ramp, timeout
        self._speeds = speed * robot.velocity_limits
        count = len(robot.joint_names)
        self._measured, self._measured_at = np.zeros(count), np.full(count, -np.inf)
        self._target, self._target_at = np.zeros(count), -np.inf
        self._sent, self._sent_at = np.zeros(count), 0.0
        self._ramp_start, self._ramped = np.zeros(count), 0.0
        self.state = "disabled"
        """Or "holding", "ramping", "following"."""

    def observe(self, names: Sequence[str], positions: Sequence[float], now: float) -> None:
        """Take the robot's measured angles: any of its joints, in any order."""
        if len(names) != len(positions):
            return
        for name, position in zip(names, positions, strict=True):
            if name in self._robot.joint_names and np.isfinite(position):
                index = self._robot.joint_names.index(name)
                self._measured[index], self._measured_at[index] = position, now

    def enable(self, now: float) -> str | None:
        """Start to command from the measured state. Returns the reason if that is refused."""
        if self.state != "disabled":
            return None
        model = self._robot.model
        lower, upper = model.lowerPositionLimit[7:], model.upperPositionLimit[7:]
        within = self._measured.clip(lower, upper)
        for refused, reason in (
            (~(abs(now - self._measured_at) <= self._timeout), "No recent state of"),
            (abs(within - self._measured) > _LIMIT_TOLERANCE, "Outside its limits:"),
        ):
            if refused.any():
                return f"{reason} {', '.join(np.array(self._robot.joint_names)[refused])}."
        self._sent, self._sent_at, self.state = within, now, "holding"
        return None

    def disable(self) -> None:
        """Stop commanding."""
        self.state = "disabled"

    def aim(self, pose: RobotPose | None, now: float) -> None:
        """Take the newest pose; None says that the person is lost."""
        if pose is None or pose.q.shape != self._robot.rest.shape or not np.isfinite(pose.q).all():
            self._target_at = -np.inf
            if self.state != "disabled":
                self.state = "holding"
        else:
            self._target = pose.q[7:].clip(self._robot.lower, self._robot.upper)
            self._target_at = now

    def command(self, now: float) -> Floats | None:
        """The next angles, in the order of `Robot.joint_names`, or None while disabled."""
        if self.state == "disabled":
            return None
        elapsed, self._sent_at = now - self._sent_at, now
        if not (elapsed >= 0 and abs(now - self._target_at) <= self._timeout):
            self.state = "holding"
            return self._sent.copy()
        if elapsed == 0:
            return self._sent.copy()
        if self.state == "holding":
            self._ramp_start, self._ramped = self._sent, 0.0
        step = min(elapsed, _LONGEST_STEP)
        self._ramped = min(1.0, self._ramped + step / self._ramp)
        self.state = "ramping" if self._ramped < 1 else "following"
        share = self._ramped**2 * (3 - 2 * self._ramped)
        wanted = self._ramp_start + share * (self._target - self._ramp_start)
        # Both ends of the move are within the limits; the clip keeps rounding from leaving them.
        ends = np.array([self._ramp_start, self._target, self._sent])
        reach = self._speeds * step
        positions = wanted.clip(self._sent - reach, self._sent + reach)
        self._sent = positions.clip(ends.min(axis=0), ends.max(axis=0))
        return self._sent.copy()
