import numpy as np
import pinocchio as pin
import pytest

from estimation.staged import (
    BODY,
    FEET,
    HANDS,
    RATE,
    bar_in_hands,
    estimate,
    force,
    observe,
    squatting,
    standing,
)
from hoi_estimation.model.observation import Contacts, Observation
from hoi_estimation.model.points import CONTACT_NAMES, CONTACTS, GROUND_CONTACTS, KNEES
from hoi_estimation.model.skeleton import COORDINATE_NAMES, GRAVITY

WEIGHT = BODY.weight


@pytest.fixture(scope="module")
def squat():
    return estimate(observe(squatting(31), FEET, noise=1.0))


@pytest.mark.parametrize("mass", [50, 110])
def test_a_person_at_rest_weighs_m_g(mass):
    result = estimate(observe(standing(15), FEET, noise=1.0), mass=mass)
    assert force(result, FEET)[:, 2].mean() == pytest.approx(mass * GRAVITY, rel=0.02)
    assert force(result, FEET[:1])[:, 2].mean() == pytest.approx(mass * GRAVITY / 2, rel=0.2)


def test_flight_has_no_contact_force_and_needs_none():
    poses, time = standing(14), np.arange(14) / RATE
    poses[:, 2] += 0.3 + 2.6 * time - GRAVITY * time**2 / 2
    result = estimate(observe(poses, certainty=0.95, noise=1.0))
    assert not result.contact_states.any()
    assert not result.contact_wrenches.any()
    assert np.linalg.norm(result.residual_wrench[:, :3], axis=1).max() < 0.05 * WEIGHT


def test_a_hang_puts_the_weight_on_the_hands():
    poses = standing(15, shoulder_elevation=170)
    poses[:, 2] += 0.3
    result = estimate(observe(poses, HANDS, noise=1.0))
    assert force(result, HANDS)[:, 2].mean() == pytest.approx(WEIGHT, rel=0.02)
    assert not force(result, FEET).any()


def test_a_squat_loads_the_ground_as_its_centre_of_mass_accelerates(squat):
    data = BODY.hinge_model.createData()
    centres = np.array([pin.centerOfMass(BODY.hinge_model, data, pose) for pose in squatting(31)])
    expected = BODY.mass * (np.diff(centres[:, 2], 2) * RATE**2 + GRAVITY)
    assert np.ptp(expected) > 0.5 * WEIGHT
    assert np.abs(force(squat, FEET)[1:-1, 2] - expected).mean() < 0.06 * WEIGHT


def test_the_residual_wrench_is_small(squat):
    assert np.median(np.linalg.norm(squat.residual_wrench, axis=1)) < 0.05 * WEIGHT


def test_the_ground_pushes_within_the_pyramid_even_when_more_is_needed():
    poses = standing(15)
    poses[:, 1] += 0.06 * np.sin(np.arange(15) * 0.7)
    result = estimate(observe(poses, FEET), friction=0.1, deviations={"slip": 10, "force": 5})
    forces = result.contact_wrenches[:, GROUND_CONTACTS, :3]
    spare = 0.1 * forces[..., 2] - np.abs(forces[..., :2]).sum(axis=2)
    assert spare.min() > -1e-6
    assert spare[forces[..., 2] > 100].min() < 1


def test_a_held_barbell_loads_hands_and_feet_with_its_weight():
    poses = standing(15, shoulder_elevation=15, shoulder_adduction=5)
    result = estimate(observe(poses, FEET, HANDS, bar_in_hands(poses), noise=1.0), tool="barbell")
    assert force(result, HANDS)[:, 2].mean() == pytest.approx(-60 * GRAVITY, rel=0.03)
    assert force(result, FEET)[:, 2].mean() == pytest.approx(WEIGHT + 60 * GRAVITY, rel=0.03)
    np.testing.assert_allclose(result.scene.tool_length, 2.1, atol=0.1)


def test_an_unseen_barbell_is_carried_by_the_hands():
    poses = standing(12, shoulder_elevation=15, shoulder_adduction=5)
    result = estimate(observe(poses, FEET, HANDS), tool="barbell")
    hands = result.contact_positions[:, np.isin(CONTACT_NAMES, HANDS)].mean(axis=1)
    assert np.linalg.norm(result.tool_endpoints.mean(axis=1) - hands, axis=1).max() < 0.03
    assert np.abs(np.diff(result.tool_endpoints[..., 2])).max() < 0.1


def test_a_barbell_on_the_floor_does_not_load_the_hands():
    bent = {"pelvis_pitch": 52, "hip_flexion": 117, "knee_flexion": 85, "ankle_flexion": 20}
    poses = standing(15, **bent, spine1_flexion=15, shoulder_elevation=50, shoulder_adduction=35)
    ends = bar_in_hands(poses)
    assert ends[..., 2].mean() == pytest.approx(0.225, abs=0.04)
    result = estimate(observe(poses, FEET, HANDS, ends), tool="barbell", tool_mass=150)
    assert -force(result, HANDS)[:, 2].mean() < 0.15 * 150 * GRAVITY
    assert result.tool_ground_forces[..., 2].sum(axis=1).mean() > 0.85 * 150 * GRAVITY


def test_missed_feet_are_put_back_on_the_ground():
    result = estimate(observe(standing(15), certainty=0.95))
    assert force(result, FEET)[:, 2].mean() == pytest.approx(WEIGHT, rel=0.05)


@pytest.mark.parametrize(("probability", "kept"), [(0.8, False), (1.0, True)])
def test_a_knee_high_in_the_air_is_let_go_unless_the_user_insists(probability, kept):
    observations = []
    for seen in observe(standing(12), FEET):
        fixed = np.where(np.array(CONTACT_NAMES) == "left_knee", probability, seen.contacts.fixed)
        contacts = Contacts(seen.time, fixed, seen.contacts.tool)
        observations.append(Observation(seen.keypoints, seen.endpoints, contacts))
    states = estimate(observations).contact_states[:, CONTACT_NAMES.index("left_knee")]
    assert (states == kept).all()


def test_the_frame_rate_does_not_change_the_forces():
    slow, fast = (estimate(observe(squatting(n, r), FEET, rate=r)) for n, r in ((31, 25), (61, 50)))
    assert np.abs(force(slow, FEET) - force(fast, FEET)[::2]).mean() < 0.01 * WEIGHT


def test_hands_that_are_far_from_the_tool_let_go_of_it():
    poses = standing(10, shoulder_elevation=15, shoulder_adduction=5)
    on_the_floor = bar_in_hands(poses) * [1, 1, 0] + [0, 0, 0.225]
    result = estimate(observe(poses, FEET, HANDS, on_the_floor, certainty=0.9), tool="barbell")
    assert not result.contact_on_tool.any()
    assert force(result, FEET)[:, 2].mean() == pytest.approx(WEIGHT, rel=0.02)
    assert result.tool_ground_forces[..., 2].sum(axis=1).mean() == pytest.approx(
        60 * GRAVITY, rel=0.05
    )


@pytest.mark.parametrize(("probability", "kept"), [(0.9, False), (1.0, True)])
def test_a_grip_of_one_frame_is_dropped_unless_the_user_insists(probability, kept):
    poses = standing(9, shoulder_elevation=15, shoulder_adduction=5)
    held, free = (
        observe(poses, FEET, hands, bar_in_hands(poses), probability) for hands in (HANDS, ())
    )
    result = estimate([*free[:4], held[4], *free[5:]], tool="barbell")
    assert result.contact_on_tool.any() == kept


def test_a_foot_that_has_stepped_away_is_not_held_to_the_ground():
    poses = standing(24, pelvis_yaw=90)
    poses[:, COORDINATE_NAMES.index("left_hip_flexion")] = np.radians([-20] * 12 + [35] * 12)
    fixed = 0.9 * np.isin(CONTACT_NAMES, FEET)
    result = estimate(
        [
            Observation(seen.keypoints, seen.endpoints, Contacts(seen.time, fixed, 0 * fixed))
            for seen in observe(poses)
        ]
    )
    left = result.contact_positions[:, CONTACT_NAMES.index("left_sole")]
    assert np.linalg.norm(left[-1] - left[0]) > 0.3


def test_knees_at_ground_level_take_the_weight_even_if_they_were_missed():
    poses = standing(10, hip_flexion=0, knee_flexion=98, ankle_flexion=0)
    poses[:, 2] -= BODY.positions(poses, CONTACTS[KNEES])[..., 2].mean() - 0.03
    result = estimate(observe(poses, ["left_toes", "right_toes"], certainty=0.95))
    assert force(result, ["left_knee", "right_knee"])[:, 2].mean() > 0.5 * WEIGHT
