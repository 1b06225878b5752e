"""A stream means the same at any rate, even or not."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError

from estimation.staged import (
    BODY,
    CAMERA,
    FEET,
    HANDS,
    bar_in_hands,
    centre_of_mass,
    estimate,
    force,
    observe,
    squatting,
    standing,
)
from hoi_estimation.estimation import stages
from hoi_estimation.estimation.stream import window
from hoi_estimation.estimation.stream.horizon import Horizon
from hoi_estimation.formats.config.tool_file import load_tool
from hoi_estimation.model.contacts import CONTACT_NAMES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.observation import Contacts, Endpoints, Keypoints, Observation
from hoi_estimation.model.settings import Settings, Window
from hoi_estimation.model.skeleton import COORDINATE_NAMES, GRAVITY

FINE = 240
"""In Hz: motions are staged at this rate, and a camera takes some of their frames."""
DURATION = 1.6
FRAMES = np.arange(round(DURATION * FINE))
SQUAT = squatting(len(FRAMES), FINE)
LEFT_SOLE = CONTACT_NAMES.index("left_sole")
CAMERAS = {
    "15 Hz": FRAMES[::16],
    "30 Hz": FRAMES[::8],
    "60 Hz": FRAMES[::4],
    "120 Hz": FRAMES[::2],
    "240 Hz": FRAMES,
    "120 Hz, then 20": np.r_[FRAMES[:144:2], FRAMES[144::12]],
    "60 Hz, a third lost": FRAMES[::4][np.random.default_rng(0).random(len(FRAMES) // 4) > 1 / 3],
}


def filmed(observations, camera):
    return [observations[t] for t in CAMERAS[camera]]


def blank(time):
    return Observation(Keypoints.nobody(time), Endpoints.unseen(time), Contacts.unknown(time))


def stored_twice(observations):
    """As a file of twice the rate gives them: every other frame has nobody in it."""
    half_step = (observations[1].time - observations[0].time) / 2
    return [frame for o in observations for frame in (o, blank(o.time + half_step))][:-1]


def stream(observations, **given):
    """The trajectory, and for each frame how many later ones it waited for."""
    settings, estimates, waits = Settings(**given), [], []
    estimator = window.WindowEstimator(CAMERA, load_tool(settings), settings)
    for latest, observation in enumerate(observations):
        estimates += estimator.push(observation)
        waits += [latest - t for t in range(len(waits), len(estimates))]
    estimates += estimator.flush()
    assert [e.time for e in estimates] == [o.time for o in observations]
    return Trajectory.stack(estimates), np.array(waits)


@cache
def squat_seen():
    return observe(SQUAT, FEET, noise=1.0, rate=FINE)


@cache
def squat_stream(camera):
    return stream(filmed(squat_seen(), camera))


def step_seen():
    """The left foot steps 0.8 m ahead, while the recogniser says that it stays planted."""
    poses = standing(len(FRAMES), pelvis_yaw=90)
    swing = np.interp(FRAMES / FINE, [0.5, 0.8], [-20, 35])
    poses[:, COORDINATE_NAMES.index("left_hip_flexion")] = np.radians(swing)
    planted = 0.9 * np.isin(CONTACT_NAMES, FEET)
    return [
        replace(o, contacts=Contacts(o.time, planted, 0 * planted))
        for o in observe(poses, noise=1.0, rate=FINE)
    ]


def step_length(result):
    return np.linalg.norm(np.subtract(*result.contact_positions[[-1, 0], LEFT_SOLE]))


@pytest.mark.parametrize("camera", CAMERAS)
def test_a_squat_pushes_as_newton_says_at_any_rate(camera):
    result, frames = squat_stream(camera)[0], CAMERAS[camera]
    height = centre_of_mass(SQUAT)[:, 2]
    needed = 1 + np.gradient(np.gradient(height, 1 / FINE), 1 / FINE)[frames] / GRAVITY
    error = np.abs(force(result, FEET)[:, 2] / BODY.weight - needed).mean()
    assert error < np.abs(needed - 1).mean() / 3
    assert np.abs(result.pose[:, 2] - SQUAT[frames, 2]).mean() < 0.015


@pytest.mark.parametrize("camera", ["15 Hz", "30 Hz", "60 Hz", "240 Hz"])
def test_an_estimate_waits_as_long_at_any_rate(camera):
    waits = squat_stream(camera)[1] * np.diff(CAMERAS[camera])[0] / FINE
    assert waits.min() > 0.06
    assert waits.max() < 0.25


def test_the_frames_between_nodes_move_smoothly_and_agree_with_their_pose():
    result = squat_stream("240 Hz")[0]
    climb, true_climb = (FINE * np.diff(poses[:, 2]) for poses in (result.pose, SQUAT))
    assert np.abs(climb - true_climb).mean() < 0.2 * np.abs(true_climb).mean()
    for frame in list(result)[-10:]:  # The trajectory has the scene of its last frames.
        joints = frame.scene.body().positions(frame.pose[None])[0]
        np.testing.assert_allclose(frame.joint_positions, joints, atol=1e-9)
        np.testing.assert_allclose(frame.q[:3], frame.pose[:3])


def test_a_fast_camera_costs_no_more_knots(monkeypatch):
    sizes, solve = [], stages.solve

    def noting(objective, *rest, **named):
        sizes.append(len(objective))
        return solve(objective, *rest, **named)

    monkeypatch.setattr(stages, "solve", noting)
    stream(filmed(squat_seen(), "30 Hz"))
    at_30_hz = sum(sizes)
    stream(filmed(squat_seen(), "240 Hz"))
    assert sum(sizes) - at_30_hz < 1.3 * at_30_hz


@pytest.mark.parametrize("camera", ["15 Hz", "30 Hz", "120 Hz", "60 Hz, a third lost"])
def test_a_step_that_the_recogniser_missed_is_not_lost(camera):
    assert step_length(stream(filmed(step_seen(), camera))[0]) == pytest.approx(0.8, abs=0.08)


def test_a_missed_step_is_found_by_a_window_that_is_shorter_than_it():
    result, _ = stream(filmed(step_seen(), "30 Hz"), window=Window(length=7, step=4, lag=2))
    assert step_length(result) == pytest.approx(0.8, abs=0.08)


def doubted(poses, flying):
    """Seen by a recogniser that is sure of both feet, or of none."""
    down, up = (observe(poses, feet, certainty=0.995, noise=1.0, rate=FINE) for feet in (FEET, []))
    return [(up if flag else down)[t] for t, flag in enumerate(flying)]


@pytest.mark.parametrize("camera", ["30 Hz", "120 Hz"])
def test_a_drop_from_a_box_does_not_land_in_the_air(camera):
    poses, box = standing(len(FRAMES)), 0.6
    fallen = GRAVITY / 2 * np.maximum(FRAMES / FINE - 0.6, 0) ** 2
    poses[:, 2] += np.maximum(box - fallen, 0) - box
    result, _ = stream(filmed(doubted(poses, (fallen > 0) & (fallen < box)), camera))
    falling = ((fallen > 0.05) & (fallen < box - 0.1))[CAMERAS[camera]]
    assert not result.contact_states[falling].any()


def test_someone_who_stands_is_held_up_whatever_the_recogniser_says():
    seen = doubted(standing(len(FRAMES)), FRAMES > FINE / 2)
    result, _ = stream(filmed(seen, "60 Hz"))
    np.testing.assert_allclose(force(result, FEET)[:, 2], BODY.weight, rtol=0.15)


def test_footage_stored_at_twice_its_rate_streams_as_the_original():
    original = squat_stream("30 Hz")[0]
    result, _ = stream(stored_twice(filmed(squat_seen(), "30 Hz")))
    np.testing.assert_allclose(result.contact_wrenches[::2], original.contact_wrenches, atol=1e-6)
    assert result.valid.all()
    assert result.contact_states[:, LEFT_SOLE].all()
    assert result.tracked.tolist() == [t % 2 == 0 for t in range(len(result))]


def test_a_clip_stored_at_twice_its_rate_keeps_its_step_and_its_grip():
    stepped = estimate(stored_twice(filmed(step_seen(), "15 Hz")))
    assert step_length(stepped) == pytest.approx(0.8, abs=0.08)
    poses = standing(6)
    held = observe(poses, FEET, HANDS, bar_in_hands(poses), certainty=0.95, rate=15)
    result = estimate(stored_twice(held), tool="barbell")
    assert result.contact_on_tool[:, np.isin(CONTACT_NAMES, HANDS)].all()


def test_a_bar_whose_ends_come_in_either_order_is_carried_at_120_hz():
    poses = standing(60)
    seen = observe(poses, FEET, HANDS, bar_in_hands(poses), rate=120)
    seen[::2] = [
        replace(o, endpoints=replace(o.endpoints, pixels=o.endpoints.pixels[::-1]))
        for o in seen[::2]
    ]
    result, _ = stream(seen, tool="barbell", tool_mass=40)
    np.testing.assert_allclose(force(result, HANDS)[:, 2], -40 * GRAVITY, rtol=0.1)
    hands = result.contact_positions[:, np.isin(CONTACT_NAMES, HANDS)].mean(axis=1)
    assert np.linalg.norm(result.tool_endpoints.mean(axis=1) - hands, axis=1).max() < 0.05
    span, true_span = (
        np.diff(ends, axis=1) for ends in (result.tool_endpoints, bar_in_hands(poses))
    )
    np.testing.assert_allclose(np.abs(span), np.abs(true_span), atol=0.15)


def test_the_users_contacts_stand_in_every_frame_of_a_fast_camera():
    poses = standing(90)
    down, up = (observe(poses, feet, rate=FINE) for feet in (FEET, ["right_sole"]))
    planted = np.array([not 31 <= t < 52 for t in range(len(poses))])
    result, _ = stream([(down if flag else up)[t] for t, flag in enumerate(planted)])
    np.testing.assert_array_equal(result.contact_states[:, LEFT_SOLE], planted)
    assert not result.contact_wrenches[~result.contact_states].any()


def test_counts_that_are_given_stay_in_frames():
    _, waits = stream(filmed(squat_seen(), "120 Hz")[:24], window=Window(step=3, lag=5))
    assert set(waits) == {5, 6, 7}


@pytest.mark.parametrize(
    ("given", "rate", "expected"),
    [
        ({}, 25, (7, 4, 2)),
        ({"length": 16}, 25, (16, 4, 2)),
        ({"length": 16}, 240, (16, 10, 5)),
        ({"length": 3}, 30, (3, 1, 1)),
        ({"lag": 4}, 50, (14, 8, 4)),
        ({"step": 2}, 100, (14, 2, 8)),
        ({"length": 8, "step": 2}, 120, (8, 2, 5)),
        ({"length": 8, "lag": 3}, 120, (8, 4, 3)),
    ],
)
def test_counts_that_are_not_given_follow_the_rate_and_fit_the_others(given, rate, expected):
    assert Horizon.at_rate(Window(**given), [0, 1 / rate]) == expected


def test_a_length_with_no_room_for_a_step_is_refused():
    with pytest.raises(ValidationError, match="more than step and lag"):
        Window(length=5, lag=4)
