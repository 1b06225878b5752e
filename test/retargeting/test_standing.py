"""Live balance without ROS: poses on the spot, the standing controller, and the arms' handover."""

from dataclasses import replace

import numpy as np
import pytest
import yaml

from estimation.staged import standing
from hoi_estimation.model.skeleton import COORDINATE_NAMES
from hoi_estimation.retargeting.control.arms import ArmHandover
from hoi_estimation.retargeting.control.signals import Measurement
from hoi_estimation.retargeting.control.standing import StandingController, stands
from hoi_estimation.retargeting.guarded_balance import GuardedBalance
from hoi_estimation.retargeting.on_the_spot import OnTheSpotRetargeter
from hoi_estimation.retargeting.robot.humanoid import load_robot
from hoi_estimation.retargeting.safety import CommandGuard
from hoi_estimation.retargeting.simulation.stand_in import StandIn
from retargeting import acted


def at_rest(robot):
    return Measurement(robot.rest[7:], 0 * robot.rest[7:], robot.rest[3:7], np.zeros(3))


@pytest.mark.parametrize("name", ["g1", "g1_23"])
def test_the_robot_does_a_deadlift_on_the_spot_through_pushes(name):
    robot = load_robot(name)
    retargeter, stand_in = OnTheSpotRetargeter(robot), StandIn(robot)
    poses = [retargeter.push(estimate) for estimate in acted.deadlift(3.0)]
    guard, heights = CommandGuard(robot, ramp=0.1), []
    balance = GuardedBalance(robot, guard)
    balance.observe(stand_in.measured, 0.0)
    assert balance.enable(0.0) is None
    for step in range(200):
        guard.aim(poses[min(step * len(poses) // 150, len(poses) - 1)], step / 50)
        balance.observe(stand_in.measured, step / 50)
        stand_in.obey(balance.command(step / 50))
        if step % 50 == 20:
            stand_in.push(np.array([50.0 * (-1) ** (step // 50), 0, 0]))
        heights.append(stand_in.simulation.q[2])
    assert not stand_in.fallen
    assert min(heights) == pytest.approx(min(pose.q[2] for pose in poses), abs=0.03)
    assert min(heights) < heights[-1] - 0.1


def test_a_pose_that_would_topple_the_robot_yields_to_balance(g1):
    leaning = g1.rest[7:] - 0.4 * np.char.endswith(g1.joint_names, "ankle_pitch_joint")
    stand_in = StandIn(g1)
    controller = StandingController(g1, stand_in.measured)
    for _ in range(100):
        stand_in.obey(controller.command(leaning, stand_in.measured))
    assert not stand_in.fallen
    stand_in.push(np.array([600.0, 0, 0]))
    for _ in range(100):
        stand_in.obey(controller.command(leaning, stand_in.measured))
    assert stand_in.fallen


def test_a_deep_bow_is_no_fall(g1):
    bow = g1.rest[7:].copy()
    for joint, angle in (("hip_pitch", -2.25), ("knee", 0.9), ("ankle_pitch", -0.16)):
        bow[np.char.endswith(g1.joint_names, f"{joint}_joint")] = angle
    stand_in = StandIn(g1)
    controller = StandingController(g1, stand_in.measured)
    for _ in range(120):
        stand_in.obey(controller.command(bow, stand_in.measured))
    assert stand_in.simulation.data.body("pelvis").xmat[-1] < np.cos(np.radians(75))
    assert not stand_in.fallen


def test_where_the_person_stands_and_faces_is_left_out(g1):
    here = standing(1, elbow_flexion=70, spine3_twist=20)
    there = here.copy()
    there[:, :2] += 2
    there[:, COORDINATE_NAMES.index("pelvis_yaw")] += 2.5
    first, second = (OnTheSpotRetargeter(g1).push(acted.acted(p)[0]).q for p in (here, there))
    assert first == pytest.approx(second, abs=1e-3)


def test_a_robot_with_a_foot_in_the_air_does_not_stand(g1):
    lifted = g1.rest[7:] + (np.array(g1.joint_names) == "left_knee_joint")
    assert stands(g1, at_rest(g1))
    assert not stands(g1, replace(at_rest(g1), angles=lifted))


def test_the_arms_are_taken_over_and_handed_back_without_a_jump(g1):
    handover, measured, upper = ArmHandover(g1), at_rest(g1), ~g1.legs.any(axis=0)
    assert handover.command(None, measured) is None
    sent = [handover.command(g1.upper + 1, measured) for _ in range(60)]
    while arms := handover.command(None, measured):
        sent.append(arms)
    weights = np.array([0, *(arms.weight for arms in sent)])
    angles = np.array([upper * measured.angles, *(arms.command.angles for arms in sent)])
    assert (weights.max(), weights[-1]) == (1, 0)
    assert -0.011 < np.diff(weights).min() < np.diff(weights).max() < 0.1
    assert (50 * abs(np.diff(angles, axis=0)) <= g1.velocity_limits).all()
    assert angles[-1] == pytest.approx(upper * g1.upper)


def test_the_guard_leaves_the_legs_to_the_robots_own_controller(g1):
    for legs in (True, False):
        guard = CommandGuard(g1, legs=legs)
        guard.observe(g1.joint_names, g1.rest[7:], 0.0)
        guard.enable(0.0)
        guard.observe(g1.joint_names, g1.rest[7:] + 0.5 * g1.legs[0], 0.1)
        assert (guard.command(0.1) is None) == legs


def test_the_g1s_have_their_joints_and_their_motors_inertias(g1, pytestconfig):
    small = load_robot("g1_23")
    assert len(small.joint_names) == 23
    model = StandIn(small).simulation.model
    assert model.joint("left_knee_joint").armature == pytest.approx(0.0251)
    assert model.joint("left_elbow_joint").armature == pytest.approx(0.00361)
    text = (pytestconfig.rootpath / "config/joint_trajectory_controller.yaml").read_text()
    told = yaml.safe_load(text)["joint_trajectory_controller"]["ros__parameters"]
    assert tuple(told["joints"]) == g1.joint_names
