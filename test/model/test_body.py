from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest

from hoi_estimation.model.body import Body
from hoi_estimation.model.contacts import SITE_CENTRES
from hoi_estimation.model.kinematics import Kinematics
from hoi_estimation.model.kinetics import ball_state, joint_loads
from hoi_estimation.model.points import MARKERS, MIRRORED_KEYPOINTS, SOLE_VERTICES
from hoi_estimation.model.skeleton import BONES, COORDINATE_NAMES, JOINT_NAMES, POSE_SIZE
from hoi_estimation.model.urdf import human_urdf

BODY = Body(1.9, 90, np.linspace(0.9, 1.1, len(BONES)))
POSE, VELOCITY, ACCELERATION = np.random.default_rng(0).uniform(-1, 1, (3, 1, POSE_SIZE))
KINEMATICS = Kinematics(POSE, BODY.scales)


def test_the_tree_is_the_papers():
    model = BODY.ball_model
    assert (model.nq, model.nv, tuple(model.names)[1:]) == (99, 75, JOINT_NAMES)
    assert pin.computeTotalMass(model) == pytest.approx(90)


def test_a_standing_body_has_human_proportions():
    body, rest = Body(1.6), np.zeros((1, POSE_SIZE))
    ground = body.positions(rest, SOLE_VERTICES)[0, :, 2]
    assert np.ptp(ground) < 1e-12
    centre = pin.centerOfMass(body.hinge_model, body.hinge_model.createData(), rest[0])
    assert (centre[2] - ground[0]) / 1.6 == pytest.approx(0.56, abs=0.015)
    assert (body.positions(rest, MARKERS)[0, 1, 2] - ground[0]) / 1.6 == pytest.approx(
        0.935, abs=0.01
    )


def test_batched_kinematics_agree_with_pinocchio():
    links = BODY.world_from_links(POSE[0])
    np.testing.assert_allclose(KINEMATICS.rotations[0], links[:, :3, :3], atol=1e-12)
    np.testing.assert_allclose(KINEMATICS.joints[0], links[:, :3, 3], atol=1e-12)


def test_equal_angles_give_a_symmetric_pose():
    pose = np.zeros((1, POSE_SIZE))
    for index, name in enumerate(COORDINATE_NAMES):
        if name.startswith("left_"):
            pose[0, [index, COORDINATE_NAMES.index(name.replace("left", "right"))]] = POSE[0, index]
    markers = BODY.positions(pose, MARKERS)[0]
    np.testing.assert_allclose(markers[MIRRORED_KEYPOINTS] * [1, -1, 1], markers, atol=1e-12)


def test_ball_joints_move_as_the_hinges_do():
    def state(t):
        pose = POSE + VELOCITY * t + ACCELERATION * t**2 / 2
        rates = VELOCITY + ACCELERATION * t, ACCELERATION
        return [x[0] for x in ball_state(Kinematics(pose, BODY.scales), *rates)]

    model, data, dt = BODY.ball_model, BODY.ball_model.createData(), 1e-6
    (q, v, a), before, after = state(0), state(-dt), state(dt)
    pin.forwardKinematics(model, data, q)
    np.testing.assert_allclose(
        [m.translation for m in data.oMi][1:], KINEMATICS.joints[0], atol=1e-12
    )
    np.testing.assert_allclose(pin.difference(model, before[0], after[0]) / (2 * dt), v, atol=1e-6)
    np.testing.assert_allclose((after[1] - before[1]) / (2 * dt), a, atol=1e-6)


def test_torques_are_those_of_rnea_with_the_contact_wrenches():
    wrenches = 100 * np.random.default_rng(1).standard_normal((1, len(SITE_CENTRES), 6))
    state = ball_state(KINEMATICS, VELOCITY, ACCELERATION)
    residual, torques = joint_loads(BODY, KINEMATICS, state, wrenches)

    model, rotations = BODY.ball_model, KINEMATICS.rotations[0]
    external = [pin.Force.Zero() for _ in range(model.njoints)]
    for contact, wrench in zip(SITE_CENTRES, wrenches[0], strict=True):
        link = JOINT_NAMES.index(contact.joint)
        external[link + 1] += pin.SE3(rotations[link].T, BODY.point_offset(contact)).act(
            pin.Force(wrench)
        )
    expected = pin.rnea(model, model.createData(), *(x[0] for x in state), external)
    np.testing.assert_allclose(torques[0], expected[6:], atol=1e-9)
    np.testing.assert_allclose(
        residual.reshape(2, 3) @ rotations[0], expected[:6].reshape(2, 3), atol=1e-9
    )


def test_the_urdf_is_the_same_body():
    model = pin.buildModelFromXML(human_urdf(BODY), pin.JointModelFreeFlyer())
    q = np.r_[pin.SE3ToXYZQUAT(pin.SE3(BODY.world_from_links(POSE[0])[0])), np.zeros(POSE_SIZE - 6)]
    q[7:] = [POSE[0, COORDINATE_NAMES.index(name)] for name in list(model.names)[2:]]
    data = model.createData()
    pin.framesForwardKinematics(model, data, q)
    joints = [data.oMf[model.getFrameId(name, pin.BODY)].translation for name in JOINT_NAMES]
    np.testing.assert_allclose(joints, KINEMATICS.joints[0], atol=1e-6)
    centre = pin.centerOfMass(BODY.hinge_model, BODY.hinge_model.createData(), POSE[0])
    np.testing.assert_allclose(pin.centerOfMass(model, data, q), centre, atol=1e-6)


def test_the_stored_urdf_is_up_to_date():
    assert (Path(__file__).parents[2] / "urdf/human.urdf").read_text() == human_urdf(Body())
