"""Ground that moves, and ground that is not one plane. Contacts are recognised, not given."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.ndimage import find_objects, label

from benchmarks.force_plates import recognise
from estimation.staged import BODY, CAMERA, FEET, RATE, estimate, force, observe, standing
from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.estimation.guesses.belt import BeltWatch, with_belt
from hoi_estimation.estimation.guesses.levels import sort_heights
from hoi_estimation.estimation.problem.evidence import Evidence
from hoi_estimation.estimation.problem.setup import Setup
from hoi_estimation.model.contacts import CONTACTS, SOLES, TOES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.observation import CameraMotion
from hoi_estimation.model.settings import Settings
from hoi_estimation.model.skeleton import COORDINATE_NAMES
from hoi_estimation.pipeline.solving import estimate_stream
from hoi_estimation.review.assumptions import assumptions, belt_sentences, level_sentences
from hoi_estimation.review.stream import StreamReview
from training.scenes.gait import Stairs, walk

SETUP = Setup(CAMERA, None, Settings())
SPEED, RISE, YAW = 2 / 3 * RATE / 14, 0.17, COORDINATE_NAMES.index("pelvis_yaw")


@cache
def scripted(stairs=False):
    """Four steps on level ground; or two up, two on a landing and two down."""
    if stairs:
        return walk(np.random.default_rng(0), BODY, 7, 0.3, 14, Stairs(2, RISE, 0.3, 0.3))
    return walk(np.random.default_rng(0), BODY, 4)


def staged(poses, heading=80):
    """A walk along x, turned by so many degrees and put before the camera."""
    poses, angle = poses.copy(), np.radians(heading)
    places = (poses[:, :2] - poses[:, :2].mean(axis=0)) @ [1, 1j] * np.exp(1j * angle)
    poses[:, 0], poses[:, 1] = places.real + 4.5, places.imag
    poses[:, YAW] += angle
    return poses


def on_a_belt(heading=80):
    poses = scripted().poses.copy()
    poses[:, 0] -= SPEED / RATE * np.arange(len(poses))
    return staged(poses, heading)


def filmed(poses, online=False):
    return recognise([seen.keypoints for seen in observe(poses, noise=1.0)], online)


def solved(poses, online=False):
    if online:
        return Trajectory.stack(
            list(estimate_stream(filmed(poses, True), CAMERA, None, Settings()))
        )
    return estimate(filmed(poses))


def left_load(result):
    return force(result, ["left_sole", "left_toes"])[:, 2] / BODY.weight


def feet_down(result):
    return result.contact_states[:, SOLES] | result.contact_states[:, TOES]


def skate(result):
    """The median speed of the toes while they are down."""
    speeds = np.linalg.norm(np.diff(result.contact_positions[:, TOES], axis=0), axis=2) * RATE
    return np.median(speeds[feet_down(result)[1:] & feet_down(result)[:-1]])


def footprint_heights(result):
    """In the order in which they are left."""
    prints = [
        (frames.stop, frames.start, np.median(result.contact_positions[frames, TOES][:, foot, 2]))
        for foot, down in enumerate(feet_down(result).T)
        for (frames,) in find_objects(label(down)[0])
    ]
    return np.array([height for *_, height in sorted(prints)])


@pytest.fixture(scope="module")
def over_ground():
    return solved(staged(scripted().poses))


@pytest.fixture(scope="module")
def treadmill():
    return solved(on_a_belt())


def test_level_ground_has_no_belt_and_no_step(over_ground):
    assert not over_ground.ground_velocity.any()
    assert np.abs(footprint_heights(over_ground)).max() < 0.015
    assert not list(level_sentences(over_ground))


def test_a_belts_velocity_is_found(treadmill):
    true = -SPEED * np.array([np.cos(np.radians(80)), np.sin(np.radians(80)), 0])
    assert np.linalg.norm(treadmill.ground_velocity - true, axis=1).max() < 0.1 * SPEED
    assert np.ptp(treadmill.pose[:, :2], axis=0).max() < 0.2


def test_a_belt_leaves_the_load_on_the_same_foot(treadmill, over_ground):
    assert np.abs(left_load(treadmill) - left_load(over_ground)).mean() < 0.03


def test_in_the_belts_frame_it_is_a_walk_over_ground(treadmill, over_ground):
    moved = treadmill.over_ground()
    assert skate(moved) < 0.05 and skate(treadmill) > 1
    assert np.abs(moved.joint_positions - over_ground.joint_positions).mean() < 0.04
    assert np.abs(moved.v[:, :3] - over_ground.v[:, :3]).mean() < 0.08
    np.testing.assert_allclose(moved.q[:, :3], moved.pose[:, :3])
    assert over_ground.over_ground() is over_ground


def test_the_assumptions_tell_of_a_belt(treadmill, over_ground):
    footage = SimpleNamespace(source=SimpleNamespace(stamps=None), notes=[])
    told = [" ".join(assumptions(Settings(), footage, CAMERA, r)) for r in (treadmill, over_ground)]
    assert ["treadmill" in sentences for sentences in told] == [True, False]
    assert "cannot be measured" not in told[0]


@pytest.mark.parametrize("online", [False, True])
def test_a_belt_along_the_view_has_the_speed_that_the_steps_rate_tells(online):
    """The 3D guess has half of every depth."""
    observations = filmed(on_a_belt(heading=145), online)
    for seen in observations:
        seen.keypoints.relative[:, 2] /= 2
    solve = estimate_stream if online else estimate_clip
    result = Trajectory.stack(list(solve(observations, CAMERA, None, Settings())))
    assert np.linalg.norm(result.ground_velocity[-1]) == pytest.approx(SPEED, rel=0.15)
    assert "cannot be measured" in " ".join(belt_sentences(result))


def test_a_stream_finds_the_belt_within_a_stride(over_ground):
    result, later = solved(on_a_belt(), online=True), slice(round(1.3 * RATE), None)
    speeds = np.linalg.norm(result.ground_velocity[later], axis=1)
    assert speeds == pytest.approx(SPEED, rel=0.15)
    assert np.abs(left_load(result) - left_load(over_ground))[later].mean() < 0.08

    # Until then the live review suspects it, which it does not over ground.
    def suspected(result, poses):
        review, frames = StreamReview(), zip(result, observe(poses, noise=1.0), strict=True)
        return np.array(["late_belt" in review.push(*frame) for frame in frames])

    flags, found = suspected(result, on_a_belt()), result.ground_velocity.any(axis=1).argmax()
    assert flags[round(0.4 * RATE) : found].mean() > 0.7 and not flags[found:].any()
    assert not suspected(over_ground, staged(scripted().poses)).any()


def marching():
    lift = np.maximum(np.sin(2 * np.pi * np.arange(60) / RATE) * [[1], [-1]], 0)
    poses = standing(60, pelvis_yaw=90)
    for side, share in zip(("left", "right"), lift, strict=True):
        for joint in ("hip", "knee"):
            poses[:, COORDINATE_NAMES.index(f"{side}_{joint}_flexion")] += np.radians(70) * share
    return filmed(poses)


def jumping():
    poses, time = standing(60), np.arange(60) / RATE % 0.8
    poses[:, 2] += np.maximum(4.9 * time * (0.5 - time), 0)
    return filmed(poses)


def followed():
    """The same pictures as on a belt, but the background shows that the camera goes along."""
    observations, way = filmed(on_a_belt()), np.radians(80)
    for t, seen in enumerate(observations):
        pose = np.eye(4)
        pose[:3, 3] = SPEED * seen.time * np.array([-np.sin(way), 0, np.cos(way)])
        observations[t] = replace(seen, camera=CameraMotion(seen.time, pose))
    return observations


@pytest.mark.parametrize("scene", [marching, jumping, followed])
def test_no_belt_is_found_where_there_is_none(scene):
    observations, watch = scene(), BeltWatch(SETUP)
    assert not with_belt(Evidence.gather(observations, SETUP), SETUP).belt_pace.any()
    for seen in observations:
        watch.push(seen)
        assert not watch.running


def test_a_belt_that_stops_is_no_longer_taken_to_run():
    poses = on_a_belt()
    observations = filmed(np.vstack([poses, np.tile(poses[-1], (3 * RATE, 1))]))
    pace, watch = with_belt(Evidence.gather(observations, SETUP), SETUP).belt_pace, BeltWatch(SETUP)
    assert (pace[:RATE] == 1).all() and not pace[-RATE:].any()
    for seen in observations:
        watch.push(seen)
    assert not watch.running


@pytest.mark.parametrize("online", [False, True])
def test_each_stair_has_its_height_up_and_down(online):
    result = solved(staged(scripted(stairs=True).poses), online)
    assert footprint_heights(result) / RISE == pytest.approx([0, 0, 1, 2, 2, 1, 0, 0, 0], abs=0.25)
    assert skate(result) < 0.05
    assert "levels up to 0." in next(level_sentences(result))


def test_stairs_that_are_seen_a_little_uneven_are_made_even():
    measured = np.array([0, 0, 0, 0.19, 0.32, 0.53, 0.68, 0.68, 0.68])
    levels, heights, even = sort_heights(measured, 0.015**2 * np.eye(len(measured)))
    assert np.diff(heights) == pytest.approx([0, 0, *[RISE] * 4, 0, 0], abs=0.002)
    assert len(set(levels)) == 5 and even[3:6].all()


def test_a_low_platform_shows_in_its_footprints_together():
    errors = 0.033**2 * np.eye(8)
    levels, heights, _ = sort_heights(np.array([0, -1, 1, 4, 6, -2, 0, -1]) / 100, errors)
    assert len(set(levels)) == 2 and heights[3:5] - heights[0] == pytest.approx(0.055, abs=0.003)
    # A single footprint that stands out as much is a foot's own error.
    assert len(set(sort_heights(0.07 * np.eye(8)[3], errors)[0])) == 1


def test_a_tilt_that_all_heights_share_is_not_taken_for_stairs():
    travel = 0.7 * np.arange(8)
    errors = 0.015**2 * np.eye(8) + 0.08**2 * np.outer(travel, travel)
    assert len(set(sort_heights(0.1 * travel, errors)[0])) == 1


def test_a_stream_that_starts_upstairs_goes_below_its_floor():
    heights = footprint_heights(solved(staged(scripted(stairs=True).poses[38:]), online=True))
    assert heights[[0, -1]] == pytest.approx([0, -2 * RISE], abs=0.06)


def test_a_foot_on_a_low_box_stays_on_it():
    bent = {"left_hip_flexion": 55, "left_knee_flexion": 70, "left_ankle_flexion": 15}
    poses = standing(12, pelvis_yaw=100, **bent)
    poses[:, 2] += standing(1)[0, 2] - poses[0, 2]
    true = np.ptp(BODY.positions(poses, CONTACTS[SOLES])[0, :, 2])
    assert 0.12 < true < 0.25
    heights = estimate(observe(poses, FEET, noise=1.0)).contact_positions[:, SOLES, 2].mean(axis=0)
    assert heights == pytest.approx([true, 0], abs=0.03)
