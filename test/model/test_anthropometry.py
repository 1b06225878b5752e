import numpy as np
import pinocchio as pin
import pytest

from hoi_estimation.model.anthropometry import usual_proportions
from hoi_estimation.model.body import Body
from hoi_estimation.model.points import SOLE_VERTICES
from hoi_estimation.model.skeleton import JOINT_NAMES, JOINTS, POSE_SIZE

REST = np.zeros(POSE_SIZE)


def inertia(body, *names):
    """Of some links together, at rest, about the pelvis."""
    frames, total = body.world_from_links(REST), pin.Inertia.Zero()
    for index in map(JOINT_NAMES.index, names):
        total += pin.SE3(frames[index]).act(body.inertia(JOINTS[index]))
    return total


def height_of(body, joint):
    return body.world_from_links(REST)[JOINT_NAMES.index(joint), 2, 3]


@pytest.mark.parametrize(
    ("sex", "stature", "printed"),
    [
        ("female", 1.735, [368.5, 432.3, 497.9, 275.1, 264.3]),
        ("male", 1.741, [422.2, 434.0, 515.5, 281.7, 268.9]),
    ],
)
def test_the_lengths_are_de_levas_times_one_factor_with_a_longer_upper_arm(sex, stature, printed):
    body = Body(stature, sex=sex)
    hip, knee, ankle, shoulder, elbow, wrist = (
        1000 * height_of(body, f"left_{joint}")
        for joint in ("hip", "knee", "ankle", "shoulder", "elbow", "wrist")
    )
    lengths = [hip - knee, knee - ankle, shoulder - hip, shoulder - elbow, elbow - wrist]
    factors = np.divide(lengths, printed) / [1, 1, 1, 1.07, 1]
    assert np.ptp(factors) < 1e-9 and factors[0] == pytest.approx(1, abs=0.025)


@pytest.mark.parametrize(
    ("sex", "mass", "centre", "radii"),
    [("female", 14.78, 36.12, [36.9, 36.4, 16.2]), ("male", 14.16, 40.95, [32.9, 32.9, 14.9])],
)
def test_a_thigh_is_de_levas(sex, mass, centre, radii):
    body = Body(1.6, 100, sex=sex)
    thigh, length = inertia(body, "right_hip"), -height_of(body, "right_knee")
    assert thigh.mass == pytest.approx(mass, abs=0.01)
    assert -100 * thigh.lever[2] / length == pytest.approx(centre)
    assert 100 * np.sqrt(np.diag(thigh.inertia) / thigh.mass) / length == pytest.approx(radii)


@pytest.mark.parametrize(
    ("sex", "mass", "centre", "radius"),
    [("female", 42.57, 37.82, 36.1), ("male", 43.46, 43.1, 35.8)],
)
def test_the_trunks_parts_add_up_to_his_row_for_the_whole_trunk(sex, mass, centre, radius):
    body = Body(1.8, 100, sex=sex)
    parts = "pelvis", "spine1", "spine2", "spine3", "left_collar", "right_collar"
    trunk, length = inertia(body, *parts), height_of(body, "left_shoulder")
    assert trunk.mass == pytest.approx(mass, abs=0.02)
    assert 100 * (1 - trunk.lever[2] / length) == pytest.approx(centre, abs=0.7)
    assert 100 * np.sqrt(trunk.inertia[1, 1] / trunk.mass) / length == pytest.approx(radius, abs=1)


@pytest.mark.parametrize("sex", ["female", "male", "mean", None])
def test_every_body_is_a_possible_one_of_the_given_size(sex):
    body = Body(1.7, 60, sex=sex)
    assert inertia(body, *JOINT_NAMES).mass == pytest.approx(60)
    ground = body.positions(REST[None], SOLE_VERTICES)[0, 0, 2]
    assert (height_of(body, "left_shoulder") - ground) / 1.7 == pytest.approx(0.805, abs=0.015)
    moments = np.array([np.diag(body.inertia(joint).inertia) for joint in JOINTS])
    assert (2 * moments.max(axis=1) <= moments.sum(axis=1)).all()


def test_the_default_lies_half_way():
    middle = (usual_proportions("male") + usual_proportions("female")) / 2
    np.testing.assert_allclose(Body().proportions, middle, atol=2e-3)
    assert inertia(Body(mass=100), "left_knee").mass == pytest.approx((4.81 + 4.33) / 2, abs=0.01)
