"""The guard between the retargeter and a robot's controller."""

from itertools import pairwise

import numpy as np
import pinocchio as pin
import pytest

from hoi_estimation.model.robot_motion import RobotPose
from hoi_estimation.retargeting.control.signals import Command, Measurement
from hoi_estimation.retargeting.control.standing import StandingController
from hoi_estimation.retargeting.guarded_balance import GuardedBalance
from hoi_estimation.retargeting.parts import SOLES
from hoi_estimation.retargeting.safety import CommandGuard

TICK = 0.02


def pose(robot, angles):
    q = robot.rest.copy()
    q[7:] = angles
    return RobotPose(0.0, q, np.zeros(4, bool), np.zeros((2, 3)))


def enabled(robot, **options):
    guard = CommandGuard(robot, **options)
    guard.observe(robot.joint_names[::-1], robot.rest[7:][::-1], 0.0)
    assert guard.enable(0.0) is None
    return guard


def run(robot, guard, target, ticks, age=0.0):
    """With a robot that is wherever it was last told to be."""
    commands = []
    for now in TICK * np.array(ticks):
        guard.aim(target, now, now - age)
        commands.append(guard.command(now))
        guard.observe(robot.joint_names, commands[-1], now)
    return np.array(commands)


def test_nothing_goes_out_until_enabled_or_after_disabling(g1):
    guard = CommandGuard(g1)
    guard.observe(g1.joint_names, g1.rest[7:], 0.0)
    guard.aim(pose(g1, 0.2), 0.0)
    assert guard.command(0.0) is None
    guard.enable(0.0)
    assert guard.command(TICK) is not None
    guard.disable()
    guard.aim(None, TICK)
    assert guard.command(2 * TICK) is None


def test_enabling_needs_a_whole_recent_state_within_the_limits(g1):
    guard, last = CommandGuard(g1), g1.joint_names[-1]
    guard.observe(g1.joint_names, [*g1.rest[7:-1], np.nan], 0.0)
    assert guard.enable(0.0) == f"No recent state of {last}."
    guard.observe([last, "a_finger"], [3.0, 0.0], 0.0)
    assert guard.enable(0.0) == f"Outside its limits: {last}."
    guard.observe([last], [0.0], 0.0)
    assert guard.enable(5.0).startswith("No recent state")
    assert guard.command(5.0) is None


def test_it_ramps_in_from_the_measured_state(g1):
    guard = enabled(g1, ramp=1.0)
    commands = run(g1, guard, pose(g1, 0.2), range(1, 26))
    assert guard.state == "ramping"
    assert commands[0] == pytest.approx(g1.rest[7:], abs=2e-3)
    assert commands[-1] == pytest.approx((g1.rest[7:] + 0.2) / 2)
    assert run(g1, guard, pose(g1, 0.2), range(26, 52))[-1] == pytest.approx(0.2)
    assert guard.state == "following"


@pytest.mark.parametrize("cause", ["lost", "not finite", "silence", "clock"])
def test_it_holds_still_and_then_ramps_in_again(g1, cause):
    guard = enabled(g1, ramp=1.0)
    held = run(g1, guard, pose(g1, 0.2), range(1, 30))[-1]
    tick = {"silence": 70, "clock": 28}.get(cause, 30)
    guard.observe(g1.joint_names, held, tick * TICK)
    if cause in ("lost", "not finite"):
        guard.aim(None if cause == "lost" else pose(g1, np.nan), tick * TICK)
    command = guard.command(tick * TICK)
    assert guard.state == "holding"
    assert (command == held).all()
    assert run(g1, guard, pose(g1, -0.2), [tick + 1])[0] == pytest.approx(held, abs=2e-3)


@pytest.mark.parametrize(("age", "followed"), [(0.45, True), (0.55, False), (-3.0, False)])
def test_a_pose_is_as_old_as_its_image(g1, age, followed):
    guard = enabled(g1, ramp=0.5)
    last = run(g1, guard, pose(g1, 0.2), range(1, 40), age)[-1]
    assert last == pytest.approx(0.2 if followed else g1.rest[7:])


@pytest.mark.parametrize("cause", ["silent", "one joint", "not finite", "repeated"])
def test_it_stops_when_joint_states_do_and_needs_a_new_enable(g1, cause):
    guard, names, rest = enabled(g1), g1.joint_names, g1.rest[7:]
    state = {
        "silent": ([], []),
        "one joint": (names[1:], rest[1:]),
        "not finite": (names, rest * np.nan),
        "repeated": (names, rest),
    }[cause]
    sent = []
    for now in TICK * np.arange(50):
        guard.observe(*state, now, stamp=7 if cause == "repeated" else 0)
        sent.append(guard.command(now) is not None)
    assert sent == [True] * 26 + [False] * 24
    assert guard.fault.startswith("No recent state")
    guard.observe(names, rest + 0.01, 1.0)
    assert guard.command(1.0) is None
    assert guard.enable(1.0) is None
    assert guard.command(1.02) == pytest.approx(rest + 0.01)
    assert guard.fault is None


@pytest.mark.parametrize("blocked", [False, True])
def test_it_stops_for_a_blocked_joint_but_not_for_a_robot_that_trails(g1, blocked):
    guard, rest = enabled(g1, ramp=0.1), g1.rest[7:]
    joint = g1.joint_names.index("left_shoulder_pitch_joint")
    commands = [rest] * 10
    for now in TICK * np.arange(1, 150):
        wanted, measured = rest.copy(), commands[-10].copy()
        wanted[joint] += 1.2 * np.sin(4 * now)
        if blocked:
            measured[joint] = rest[joint]
        guard.observe(g1.joint_names, measured, now)
        guard.aim(pose(g1, wanted), now)
        if (command := guard.command(now)) is None:
            break
        commands.append(command)
    if blocked:
        assert now < 0.5
        assert "left_shoulder_pitch_joint" in guard.fault
    else:
        assert abs(np.array(commands[10:]) - commands[:-10]).max() > 0.8
        assert guard.state == "following"


class Monitor:
    """Gives a guard random inputs, and judges its commands by those inputs alone."""

    TIMEOUT, MAX_ERROR, SPEED = 0.5, 0.3, 0.5

    def __init__(self, robot, seed):
        self.robot, self.random = robot, np.random.default_rng(seed)
        self.guard = CommandGuard(robot, 0.1, self.TIMEOUT, self.SPEED, self.MAX_ERROR)
        self.source = self.guard
        self.lower = robot.model.lowerPositionLimit[7:]
        self.upper = robot.model.upperPositionLimit[7:]
        self.measured = robot.rest[7:].copy()
        self.measured_at = np.full(len(self.measured), -np.inf)
        self.now, self.filmed_at = 0.0, -np.inf
        self.allowed, self.sent = False, []
        self.moves = self.faults = 0

    def mostly(self, usual, *others):
        return usual if self.random.random() < 0.9 else others[self.random.integers(len(others))]

    def wait(self):
        self.now += self.mostly(self.random.uniform(0, 0.05), 0.0, 0.3, 2.0, -0.1, -5.0)

    def observe(self):
        angles = self.sent[-1][1] if self.sent else self.robot.rest[7:]
        angles = angles.copy()
        angles[self.random.integers(len(angles))] += self.mostly(0.0, 0.2, -1.0, 9.0, np.nan)
        known = self.report(angles)
        self.measured[known], self.measured_at[known] = angles[known], self.now

    def report(self, angles):
        """Gives the joints that count as measured."""
        self.guard.observe(self.robot.joint_names, angles, self.now)
        return np.isfinite(angles)

    def aim(self):
        angles = self.random.normal(size=len(self.measured)) * self.mostly(1, 1e300, np.nan, np.inf)
        target = self.mostly(pose(self.robot, angles), None)
        age = self.mostly(0.3, 0.6, 100.0, -100.0, np.nan)
        self.guard.aim(target, self.now, self.now - age)
        if target is None or not np.isfinite(angles).all():
            self.filmed_at = -np.inf
        elif abs(age) <= self.TIMEOUT:
            self.filmed_at = self.now - age

    def switch(self):
        if self.mostly(False, True):
            self.guard.disable()
            self.allowed = False
        elif self.source.enable(self.now) is None and not self.allowed:
            assert (abs(self.measured - self.measured.clip(self.lower, self.upper)) < 0.03).all()
            self.allowed = True
            self.sent = [(self.now, self.measured.clip(self.lower, self.upper))]

    def command(self):
        now = self.mostly(self.now, self.now, self.now, np.nan)
        command = self.source.command(now)
        if command is None:
            assert not self.allowed or self.guard.fault
            self.faults += self.allowed
            self.allowed = False
            return
        assert self.allowed
        assert (abs(now - self.measured_at) <= self.TIMEOUT).all()
        then, before = self.sent[-1]
        command = self.judge(command, before, now, then)
        assert ((self.lower <= command) & (command <= self.upper)).all()
        self.sent.append((now, command))
        since = self.measured_at.min() - 0.25
        lately = np.array([a for (_, a), (until, _) in pairwise(self.sent) if until >= since])
        assert (self.measured >= lately.min(axis=0, initial=np.inf) - self.MAX_ERROR).all()
        assert (self.measured <= lately.max(axis=0, initial=-np.inf) + self.MAX_ERROR).all()
        self.moves += (command != before).any()

    def judge(self, command, before, now, then):
        """Gives its angles."""
        reach = self.SPEED * self.robot.velocity_limits * np.clip(now - then, 0, 0.1)
        assert (abs(command - before) <= reach + 1e-12).all()
        if not abs(now - self.filmed_at) <= self.TIMEOUT + 0.25:
            assert (command == before).all()
        return command

    def run(self, count):
        actions = [self.wait, self.observe, self.aim, self.command, self.switch]
        for index in self.random.choice(5, count, p=[0.24, 0.24, 0.24, 0.24, 0.04]):
            actions[index]()


class BalanceMonitor(Monitor):
    """The same for whole-body commands, with wild velocities and a pelvis that may be tipped."""

    def __init__(self, robot, seed):
        super().__init__(robot, seed)
        self.source = GuardedBalance(robot, self.guard)

    def observe(self):
        if not self.allowed:  # Someone has stood it up again.
            self.sent = []
        super().observe()

    def report(self, angles):
        rates = self.random.normal(size=len(angles)) * self.mostly(0.5, 8, 8, 1e300, np.nan)
        spin = self.random.normal(size=3) * self.mostly(0.1, 30, 30, 1e300, np.inf)
        tipped = self.mostly(0.0, 0.2, 0.2, 2.5)
        sole = self.robot.world_from_parts(pose(self.robot, angles).q)[SOLES][0, :3, :3]
        pelvis = pin.Quaternion(pin.rpy.rpyToMatrix(0, tipped, 0) @ sole.T).coeffs().copy()
        self.source.observe(Measurement(angles, rates, pelvis, spin), self.now)
        if whole := np.isfinite([*angles, *rates, *spin]).all():
            self.rates, self.tipped = rates, tipped
        return np.full(len(angles), whole)

    def judge(self, command, before, now, then):
        speeds, (stiffness, damping) = (
            self.SPEED * self.robot.velocity_limits,
            self.robot.motor_gains,
        )
        assert self.tipped < 1
        assert (abs(command.angles - before) <= speeds * TICK + 1e-12).all()
        assert (abs(command.rates) <= speeds).all()
        next_angles = command.angles + TICK * command.rates
        assert ((self.lower - 1e-12 <= next_angles) & (next_angles <= self.upper + 1e-12)).all()
        servo = stiffness * (command.angles - self.measured) + damping * (
            command.rates - self.rates
        )
        for torques in (command.torques, command.torques + servo):
            assert (abs(torques) <= self.robot.torque_limits + 1e-9).all()
        return command.angles


@pytest.mark.parametrize("seed", range(4))
def test_no_inputs_get_a_command_past_a_limit_or_out_after_a_fault(g1, seed):
    monitor = Monitor(g1, seed)
    monitor.run(4000)
    assert monitor.moves > 50
    assert monitor.faults > 20


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # Of overflows.
@pytest.mark.parametrize("sound", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_nor_with_balance_whatever_its_controller_gives(g1, seed, sound, monkeypatch):
    monitor = BalanceMonitor(g1, seed)

    def unsound(_, angles, measured):
        command = monitor.random.normal(size=(3, len(angles))) * [[0.1], [30], [100]]
        command[0] += measured.angles
        return Command(*command * monitor.mostly(1, 10, 1e300, np.nan, [[]]))

    if not sound:
        monkeypatch.setattr(StandingController, "command", unsound)
    monitor.run(4000)
    assert monitor.moves > 50
    assert monitor.faults > 20
