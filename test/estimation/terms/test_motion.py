"""What the terms of the motion mend in a poor observation. benchmarks/knock_out.py shows which."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.synthetic import score, true_observations
from estimation.staged import (
    BODY,
    FEET,
    HANDS,
    RATE,
    acceleration,
    bar_in_hands,
    estimate,
    hands_of,
    observe,
    standing,
)
from hoi_estimation.model import contacts, points
from hoi_estimation.model.skeleton import COORDINATE_NAMES, JOINT_NAMES
from sample_person import TRUTH

SHOULDER, WRIST = JOINT_NAMES.index("left_shoulder"), JOINT_NAMES.index("left_wrist")
PLATE_RADIUS = 0.225


def speed(positions):
    return np.linalg.norm(np.diff(positions, axis=0), axis=-1) * RATE


def angle(result, name):
    return np.degrees(result.pose[:, COORDINATE_NAMES.index(name)])


def shaken(ends, deviation):
    return ends + deviation * np.random.default_rng(0).standard_normal(ends.shape)


def hands_on_tool(result):
    """(T, 2) each, in m: every hand's place from the handle end, and its distance from the axis."""
    start, axis = result.tool_endpoints[:, :1], np.diff(result.tool_endpoints, axis=1)
    axis /= np.linalg.norm(axis, axis=2, keepdims=True)
    hands = result.contact_positions[:, contacts.HANDS] - start
    return (hands * axis).sum(axis=2), np.linalg.norm(np.cross(hands, axis), axis=2)


@pytest.fixture(scope="module")
def at_rest():
    """With keypoints that jump by some 3 cm from frame to frame."""
    return estimate(observe(standing(15), FEET, noise=3.0))


@pytest.fixture(scope="module")
def held_bar():
    """Held still and seen nearly end-on, with noise on the person and on its ends."""
    poses = standing(12, shoulder_elevation=15, shoulder_adduction=5, pelvis_yaw=100)
    ends = shaken(bar_in_hands(poses), 0.02)
    return estimate(observe(poses, FEET, HANDS, ends, noise=2.0), tool="barbell")


@pytest.fixture(scope="module")
def bar_on_floor():
    poses = standing(10)
    ends = bar_in_hands(poses) * [1, 1, 0] + [-0.5, 0, PLATE_RADIUS]
    return estimate(observe(poses, FEET, (), shaken(ends, 0.01)), tool="barbell")


def test_planted_soles_are_on_the_ground(at_rest):
    assert np.abs(at_rest.contact_positions[:, contacts.SOLES, 2]).max() < 0.007


def test_planted_soles_do_not_skate(at_rest):
    assert speed(at_rest.contact_positions[:, contacts.SOLES]).mean() < 0.04


def test_joints_at_rest_do_not_tremble(at_rest):
    assert np.linalg.norm(acceleration(at_rest.joint_positions), axis=2).mean() < 3


def test_angles_at_rest_do_not_tremble(at_rest):
    assert np.abs(acceleration(at_rest.pose[:, 3:])).mean() < 7


def test_a_small_deviation_of_speed_slows_a_limb():
    poses = standing(10, left_elbow_flexion=np.linspace(20, 100, 10))
    result = estimate(observe(poses, FEET), deviations={"angular_speed": 0.1})
    assert np.ptp(angle(result, "left_elbow_flexion")) < 40


def test_a_knee_that_is_seen_bent_backwards_stays_within_its_range():
    poses = standing(6, pelvis_yaw=90, knee_flexion=-35, hip_flexion=-15, ankle_flexion=-20)
    assert angle(estimate(observe(poses, FEET)), "left_knee_flexion").min() > -5


def test_an_arm_that_points_at_the_camera_keeps_its_depth():
    poses = standing(6, pelvis_yaw=180, left_shoulder_elevation=35, elbow_flexion=5)
    found, true = estimate(observe(poses, FEET, noise=2.0)).joint_positions, BODY.positions(poses)
    reach, true_reach = (joints[:, WRIST, 0] - joints[:, SHOULDER, 0] for joints in (found, true))
    assert reach.mean() == pytest.approx(true_reach.mean(), abs=0.05)


def test_an_arm_that_is_never_seen_hangs_down():
    hidden = [name.endswith(("elbow", "wrist", "knuckles")) for name in points.KEYPOINT_NAMES]
    observations = observe(standing(8), FEET)
    for seen in observations:
        seen.keypoints.confidence[hidden] = seen.keypoints.relative[hidden] = 0
    joints = estimate(observations).joint_positions
    assert (joints[:, SHOULDER, 2] - joints[:, WRIST, 2]).min() > 0.4


def test_a_bar_keeps_its_length(held_bar):
    lengths = np.linalg.norm(np.diff(held_bar.tool_endpoints, axis=1), axis=2)
    assert lengths == pytest.approx(held_bar.scene.tool_length, abs=0.005)


def test_a_bar_is_held_level(held_bar):
    assert np.abs(np.diff(held_bar.tool_endpoints[..., 2])).max() < 0.05


def test_a_bar_is_held_about_its_middle(held_bar):
    places, _ = hands_on_tool(held_bar)
    assert places.mean(axis=1) == pytest.approx(held_bar.scene.tool_length / 2, abs=0.01)


def test_hands_touch_the_bar_that_they_hold(held_bar):
    _, gaps = hands_on_tool(held_bar)
    assert gaps.max() < 0.01


def test_a_fixed_grip_does_not_slide(held_bar):
    places, _ = hands_on_tool(held_bar)
    assert np.ptp(places, axis=0).max() < 0.005


def test_a_bar_that_is_held_still_does_not_tremble(held_bar):
    assert np.linalg.norm(acceleration(held_bar.tool_endpoints), axis=2).mean() < 1


def test_a_bar_on_the_floor_rests_on_its_plates(bar_on_floor):
    assert bar_on_floor.tool_endpoints[..., 2] == pytest.approx(PLATE_RADIUS, abs=0.01)


def test_a_bar_on_the_floor_does_not_slide(bar_on_floor):
    assert speed(bar_on_floor.tool_endpoints).mean() < 0.02


def test_a_small_deviation_of_speed_slows_a_tool():
    poses = standing(8)
    ends = bar_in_hands(poses) + np.array([-0.5, 0, 0.3])
    ends[..., 1] += 0.6 * np.arange(8)[:, None] / RATE
    result = estimate(observe(poses, FEET, (), ends), tool="barbell", deviations={"speed": 0.05})
    assert speed(result.tool_endpoints).mean() < 0.3


def test_a_hand_does_not_hold_the_air_beyond_a_handle_that_is_seen_too_short():
    poses = standing(6, shoulder_elevation=30, shoulder_adduction=10, elbow_flexion=50)
    left, right = hands_of(poses).swapaxes(0, 1)
    along = (right - left) / np.linalg.norm(right - left, axis=1, keepdims=True)
    ends = left[:, None] + along[:, None] * [[0.1], [1.0]]
    places, _ = hands_on_tool(estimate(observe(poses, FEET, HANDS, ends), tool="hammer"))
    assert places.min() > -0.04


def test_a_hammer_in_one_hand_takes_its_depth_from_how_hammers_are_held():
    """One hand fixes only one point of it, and the image cannot tell towards from away."""
    frames = len(TRUTH["time"])
    truth = {k: v[:12] if v.shape[:1] == (frames,) else v for k, v in TRUTH.items()}
    right_only = np.array(contacts.SITE_NAMES) == "right_hand"
    observations = [
        replace(seen, contacts=replace(seen.contacts, tool=seen.contacts.tool * right_only))
        for seen in true_observations(truth)
    ]
    told = {name: truth[name].item() for name in ("tool", "tool_mass", "mass", "height")}
    assert score(estimate(observations, **told), truth, symmetric=False)["ends_cm"] < 9
