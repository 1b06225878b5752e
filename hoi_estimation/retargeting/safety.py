"""What stands between the retargeter and a real robot's controller."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.robot_motion import JOINT_Q, RobotPose
from hoi_estimation.retargeting.robot.humanoid import Robot

_LONGEST_STEP = 0.1
"""In s: a stalled timer does not earn the next command a longer move."""
_LIMIT_TOLERANCE = 0.02
"""In rad: how far beyond a limit an encoder may read."""
_SERVO_LAG = 0.25
"""In s: how long after a command a sound robot may get there. Soft servos take about 0.1 s."""
_NEXT_POSE = 0.25
"""In s: how long a pose serves until the next. Estimates come in groups, about 0.16 s apart."""


class CommandGuard:
    """Turns poses into commands that are finite, within the limits, and free of jumps.

    Call `command` at a steady rate. Every time is in seconds on one clock. The robot blends into
    the person's pose over `ramp` seconds, and uses at most the share `speed` of each velocity
    limit. It holds still without a pose whose image was at most `timeout` seconds old.

    A fault of the robot stops the commands until the next `enable`: a joint that has not been
    measured for `timeout` seconds, or is more than `max_error` radians from its commands.
    With `legs` false, another controller has the legs, and they may be anywhere.
    """

    def __init__(
        self,
        robot: Robot,
        ramp: float = 2.0,
        timeout: float = 0.5,
        speed: float = 0.5,
        max_error: float = 0.3,
        legs: bool = True,
    ) -> None:
        if not (ramp > 0 and timeout > 0 and max_error > 0 and 0 < speed <= 1):
            raise ValueError("ramp, timeout and max_error must be positive, and speed in (0, 1]")
        self._robot, self._ramp, self._timeout, self._max_error = robot, ramp, timeout, max_error
        self.speeds = speed * robot.velocity_limits
        """In rad/s: the fastest that a command may move each joint."""
        self.commanded = legs | robot.above_legs
        """The joints that the commands are for."""
        self._amended: Floats | None = None
        count = len(robot.joint_names)
        self._measured, self._measured_at = np.zeros(count), np.full(count, -np.inf)
        self._stamps: list[int] = [0] * count
        self._target, self._target_at = np.zeros(count), -np.inf
        self._sent, self._sent_at = np.zeros(count), 0.0
        self._recent: deque[tuple[float, Floats]] = deque()
        """The commands that the robot may still be on its way to, each with its time."""
        self._ramp_start, self._ramped = np.zeros(count), 0.0
        self.state = "disabled"
        """Or "holding", "ramping", "following"."""
        self.fault: str | None = None
        """Why the guard disabled itself, until it is enabled again."""

    def observe(
        self, names: Sequence[str], positions: Sequence[float], now: float, stamp: int = 0
    ) -> None:
        """Take the robot's measured angles: any of its joints, in any order.

        A driver that has lost its robot may repeat the last state, so a `stamp` other than 0
        counts only once. It may be on any clock.
        """
        if len(names) != len(positions):
            return
        for name, position in zip(names, positions, strict=True):
            if name in self._robot.joint_names and np.isfinite(position):
                index = self._robot.joint_names.index(name)
                if not stamp or stamp != self._stamps[index]:
                    self._measured[index], self._measured_at[index] = position, now
                    self._stamps[index] = stamp

    def enable(self, now: float) -> str | None:
        """Start to command from the measured state. Returns the reason if that is refused."""
        if self.state != "disabled":
            return None
        model = self._robot.model
        lower, upper = model.lowerPositionLimit[JOINT_Q], model.upperPositionLimit[JOINT_Q]
        within = self._measured.clip(lower, upper)
        if refusal := self._unmeasured(now):
            return refusal
        if (outside := abs(within - self._measured) > _LIMIT_TOLERANCE).any():
            return f"Outside its limits: {self._names(outside)}."
        self._sent, self._sent_at, self._recent = within, now, deque()
        self.state, self.fault, self._amended = "holding", None, None
        return None

    def disable(self) -> None:
        """Stop commanding."""
        self.state = "disabled"

    def stop(self, fault: str) -> None:
        """Stop commanding, for that reason."""
        self.state, self.fault = "disabled", fault

    @property
    def last_sent(self) -> Floats:
        """The angles that the robot was last given; at first, those at which it was enabled."""
        return self._sent if self._amended is None else self._amended

    def is_recent(self, time: float, now: float) -> bool:
        """Whether what was seen at `time` can be acted on. Far in the future, a clock is wrong."""
        return bool(abs(now - time) <= self._timeout)

    def aim(self, pose: RobotPose | None, now: float, filmed_at: float | None = None) -> None:
        """Take the newest pose; None says that the person is lost, or the estimate not trusted.

        `filmed_at` is the time of the pose's image, by default `now`. A late pose is ignored.
        """
        filmed_at = now if filmed_at is None else filmed_at
        if pose is None or pose.q.shape != self._robot.rest.shape or not np.isfinite(pose.q).all():
            self._target_at = -np.inf
            if self.state != "disabled":
                self.state = "holding"
        elif self.is_recent(filmed_at, now):
            self._target = pose.q[JOINT_Q].clip(self._robot.lower, self._robot.upper)
            self._target_at = filmed_at

    def command(self, now: float) -> Floats | None:
        """The next angles, in the order of `Robot.joint_names`, or None while disabled."""
        if self.state == "disabled":
            return None
        if fault := self._unmeasured(now) or self._astray(now):
            self.stop(fault)
            return None
        elapsed, self._sent_at = now - self._sent_at, now
        if not (elapsed >= 0 and abs(now - self._target_at) <= self._timeout + _NEXT_POSE):
            self.state = "holding"
            return self._sent.copy()
        if elapsed == 0:
            return self._sent.copy()
        if self.state == "holding":
            self._ramp_start, self._ramped = self._sent, 0.0
        step = min(elapsed, _LONGEST_STEP)
        self._ramped = min(1.0, self._ramped + step / self._ramp)
        self.state = "ramping" if self._ramped < 1 else "following"
        share = self._ramped**2 * (3 - 2 * self._ramped)  # Smoothstep: at rest at both ends.
        wanted = self._ramp_start + share * (self._target - self._ramp_start)
        # Both ends of the move are within the limits; the clip keeps rounding from leaving them.
        ends = np.array([self._ramp_start, self._target, self._sent])
        reach = self.speeds * step
        positions = wanted.clip(self._sent - reach, self._sent + reach)
        self._sent = positions.clip(ends.min(axis=0), ends.max(axis=0))
        return self._sent.copy()

    def watch(self, now: float) -> None:
        """Stop on a stale state, for a caller that asks for commands only when a state comes."""
        if self.state != "disabled" and (fault := self._unmeasured(now)):
            self.stop(fault)

    def amend(self, angles: Floats) -> None:
        """Say what a balance controller made of the last command. The robot is judged by that."""
        self._amended = angles

    def _unmeasured(self, now: float) -> str | None:
        """Names the joints that have no recent measurement, if there are any."""
        stale = ~(abs(now - self._measured_at) <= self._timeout)
        if not stale.any():
            return None
        return f"No recent state of {'any joint' if stale.all() else self._names(stale)}."

    def _astray(self, now: float) -> str | None:
        """A robot trails its commands, so its error is to the range that they lately covered."""
        if self._recent and now < self._recent[-1][0]:
            self._recent.clear()
        # The last command was in force until now.
        self._recent.append((now, self.last_sent))
        since = self._measured_at.min() - _SERVO_LAG
        while len(self._recent) > 1 and self._recent[0][0] < since:
            self._recent.popleft()
        commands = np.array([angles for _, angles in self._recent])
        error = abs(self._measured - self._measured.clip(commands.min(0), commands.max(0)))
        error *= self.commanded
        if error.max() <= self._max_error:
            return None
        worst = self._robot.joint_names[error.argmax()]
        return f"The robot is far from its command: {error.max():.2f} rad at {worst}."

    def _names(self, joints: Flags) -> str:
        return ", ".join(np.array(self._robot.joint_names)[joints])
