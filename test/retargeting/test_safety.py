"""The guard between the retargeter and a robot's controller."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hoi_estimation.retargeting.motion import RobotPose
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


def run(guard, target, ticks):
    commands = []
    for now in TICK * np.array(ticks):
        guard.aim(target, now)
        commands.append(guard.command(now))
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
    commands = run(guard, pose(g1, 0.2), range(1, 26))
    assert guard.state == "ramping"
    assert commands[0] == pytest.approx(g1.rest[7:], abs=2e-3)
    assert commands[-1] == pytest.approx((g1.rest[7:] + 0.2) / 2)
    assert run(guard, pose(g1, 0.2), range(26, 52))[-1] == pytest.approx(0.2)
    assert guard.state == "following"


@pytest.mark.parametrize("cause", ["lost", "not finite", "silence", "clock"])
def test_it_holds_still_and_then_ramps_in_again(g1, cause):
    guard = enabled(g1, ramp=1.0)
    held = run(guard, pose(g1, 0.2), range(1, 30))[-1]
    tick = {"silence": 60, "clock": 28}.get(cause, 30)
    if cause in ("lost", "not finite"):
        guard.aim(None if cause == "lost" else pose(g1, np.nan), tick * TICK)
    command = guard.command(tick * TICK)
    assert guard.state == "holding"
    assert (command == held).all()
    assert run(guard, pose(g1, -0.2), [tick + 1])[0] == pytest.approx(held, abs=2e-3)


@given(st.lists(st.tuples(st.floats(-1, 1) | st.just(np.nan), st.floats()), max_size=40))
def test_no_poses_or_times_make_it_pass_a_limit(g1, events):
    guard, before, now = enabled(g1, ramp=0.05), g1.rest[7:], 0.0
    for step, angle in events:
        guard.aim(pose(g1, angle), now + step)
        command = guard.command(now + step)
        assert ((g1.lower <= command) & (command <= g1.upper)).all()
        allowed = g1.velocity_limits * (step if step > 0 else 0)
        assert (abs(command - before) <= allowed + 1e-12).all()
        before, now = command, now + np.nan_to_num(step)
