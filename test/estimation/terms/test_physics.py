import numpy as np
import pytest

from estimation.staged import (
    BODY,
    FEET,
    HANDS,
    RATE,
    acceleration,
    bar_in_hands,
    centre_of_mass,
    estimate,
    force,
    hands_of,
    observe,
    squatting,
    standing,
)
from hoi_estimation.model.contacts import CONTACT_NAMES, CONTACTS, GROUND_CONTACTS, KNEES, SOLES
from hoi_estimation.model.observation import Contacts, Observation
from hoi_estimation.model.skeleton import COORDINATE_NAMES, GRAVITY

WEIGHT = BODY.weight


@pytest.fixture(scope="module")
def squat():
    return estimate(observe(squatting(31), FEET, noise=1.0))


def lift(positions):
    """(T - 2,): the upward force that moves each kg so."""
    return acceleration(positions)[:, 2] + GRAVITY


@pytest.mark.parametrize(("mass", "lean"), [(50, 0), (110, 30)])
def test_a_person_at_rest_weighs_m_g_under_their_centre_of_mass(mass, lean):
    poses = standing(15, hip_abduction=8, ankle_eversion=-8, spine1_bend=lean, spine1_flexion=10)
    result = estimate(observe(poses, FEET, noise=1.0), mass=mass)
    assert force(result, FEET)[:, 2].mean() == pytest.approx(mass * GRAVITY, rel=0.02)
    left, right = result.contact_positions[:, SOLES].mean(axis=0)
    by_levers = (centre_of_mass(result.pose).mean(axis=0) - right) @ (left - right)
    by_levers *= mass * GRAVITY / np.sum((left - right) ** 2)
    assert force(result, FEET[:1])[:, 2].mean() == pytest.approx(by_levers, rel=0.2)

    # Forces that only share the weight out evenly would tip the person over.
    soles = result.contact_wrenches[:, SOLES]
    levers = result.contact_positions[:, SOLES] - centre_of_mass(result.pose)[:, None]
    tipping = (np.cross(levers, soles[..., :3]) + soles[..., 3:]).sum(axis=1).mean(axis=0)
    assert np.linalg.norm(tipping) < 0.02 * mass * GRAVITY


def test_an_upright_person_stands_evenly_and_flat_on_both_feet():
    soles = estimate(observe(standing(10), FEET, noise=1.0)).contact_wrenches[:, SOLES]
    assert soles[..., 2].mean(axis=0) == pytest.approx(WEIGHT / 2, rel=0.04)
    assert np.abs(soles[..., 3:]).mean() < 5


def test_noise_in_the_image_does_not_shake_the_ground_force():
    result = estimate(observe(standing(15), FEET, noise=3.0))
    assert np.abs(np.diff(force(result, FEET), axis=0)).mean() < 0.017 * WEIGHT


def test_a_standing_person_hardly_pushes_on_a_wall_that_they_touch():
    result = estimate(observe(standing(10, left_shoulder_elevation=80), FEET + HANDS[:1]))
    assert np.linalg.norm(force(result, HANDS)[:, :2], axis=1).mean() < 0.07 * WEIGHT


def test_the_legs_take_the_load_from_outstretched_arms_when_effort_is_dear():
    poses = standing(20, shoulder_elevation=0, shoulder_adduction=-80, elbow_flexion=3)
    result = estimate(observe(poses, FEET + HANDS), deviations={"torque": 0.1})
    middle = slice(7, 13)
    assert result.contact_states[middle][:, np.isin(CONTACT_NAMES, HANDS)].all()
    assert force(result, FEET)[middle, 2].mean() > 0.85 * WEIGHT


def test_flight_has_no_contact_force_and_needs_none():
    poses, time = standing(14), np.arange(14) / RATE
    poses[:, 2] += 0.3 + 2.6 * time - GRAVITY * time**2 / 2
    result = estimate(observe(poses, certainty=0.95, noise=1.0))
    assert not result.contact_states.any()
    assert not result.contact_wrenches.any()
    assert np.linalg.norm(result.residual_wrench[:, :3], axis=1).max() < 0.05 * WEIGHT


def test_a_hang_puts_the_weight_on_the_hands_and_more_while_the_knees_are_pulled_up():
    tuck = (1 - np.cos(2 * np.pi * np.arange(RATE + 1) / RATE)) / 2
    poses = standing(
        len(tuck), shoulder_elevation=170, hip_flexion=5 + 100 * tuck, knee_flexion=8 + 110 * tuck
    )
    poses[:, :3] += np.array([4.5, 0, 2.4]) - hands_of(poses).mean(axis=1)
    result = estimate(observe(poses, HANDS, noise=1.0))
    assert force(result, HANDS)[:, 2].mean() == pytest.approx(WEIGHT, rel=0.02)
    assert not force(result, FEET).any()
    expected = BODY.mass * lift(centre_of_mass(poses))
    assert np.ptp(expected) > 0.5 * WEIGHT
    assert np.abs(force(result, HANDS)[1:-1, 2] - expected).mean() < 0.06 * WEIGHT


def test_a_squat_loads_the_ground_as_its_centre_of_mass_accelerates(squat):
    expected = BODY.mass * lift(centre_of_mass(squatting(31)))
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


def test_a_held_barbell_loads_hands_and_feet_with_its_weight_and_its_inertia():
    poses = squatting(31)
    poses[:, np.char.endswith(COORDINATE_NAMES, "shoulder_elevation")] = np.radians(30)
    ends = bar_in_hands(poses)
    result = estimate(observe(poses, FEET, HANDS, ends, noise=1.0), tool="barbell")
    assert force(result, HANDS)[:, 2].mean() == pytest.approx(-60 * GRAVITY, rel=0.03)
    assert force(result, FEET)[:, 2].mean() == pytest.approx(WEIGHT + 60 * GRAVITY, rel=0.03)
    np.testing.assert_allclose(result.scene.tool_length, 2.1, atol=0.1)
    on_hands = 60 * lift(ends.mean(axis=1))
    on_feet = on_hands + BODY.mass * lift(centre_of_mass(poses))
    for names, expected in ((HANDS, -on_hands), (FEET, on_feet)):
        error = np.abs(force(result, names)[1:-1, 2] - expected).mean()
        assert error < 0.1 * np.ptp(expected)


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
        fixed = seen.contacts.fixed.copy()
        fixed[CONTACT_NAMES.index("left_knee")] = probability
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
