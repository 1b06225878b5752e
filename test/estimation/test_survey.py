"""Tilted cameras and unusual lenses, for the estimator alone."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from estimation.staged import BODY, CAMERA, FEET, RATE, force, observe, squatting
from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.estimation.stream import window
from hoi_estimation.model.camera import LEVEL, project, tilt_of, turn_towards
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.points import MARKERS
from hoi_estimation.model.settings import Settings
from hoi_estimation.pipeline.solving import estimate_stream
from hoi_estimation.review.assumptions import viewpoint_sentences
from training.scenes.gait import walk

SQUAT = squatting(20)


def looking_at(point, distance, yaw, pitch, roll):
    pose = np.eye(4)
    pose[:3, :3] = Rotation.from_euler("ZYX", (yaw, pitch, roll), degrees=True).as_matrix() @ LEVEL
    pose[:3, 3] = point - distance * pose[:3, 2]
    return pose


def filmed(poses, pose, focal=1.1, depth_seen=1.0):
    """With the feet down throughout. The 3D guess has a share of the true depths."""
    matrix, markers = CAMERA.matrix.copy(), BODY.positions(poses, MARKERS)
    matrix[:2, :2] *= focal / 1.1
    pelvis = (poses[:, :3] - pose[:3, 3]) @ pose[:3, :3]
    relative = (markers - poses[:, None, :3]) @ pose[:3, :3]
    relative = relative @ turn_towards(pelvis[:, :2] / pelvis[:, 2:]) * [1, 1, depth_seen]
    return [
        replace(seen, keypoints=replace(seen.keypoints, pixels=pixels, relative=guess))
        for seen, pixels, guess in zip(
            observe(poses, FEET), project(markers, matrix, pose), relative, strict=True
        )
    ]


def with_posts(observations, pose):
    """The edges of upright posts behind the person, in the first frame."""
    feet = np.random.default_rng(0).uniform((5, -2, 0), (8, 2, 0), (30, 3))
    edges = project(feet[:, None] + [[0, 0, 0], [0, 0, 1.5]], CAMERA.matrix, pose)
    return [replace(observations[0], edges=edges), *observations[1:]]


def squat_camera(pitch, roll):
    return looking_at(SQUAT[0, :3], 4.5, 0, pitch, roll)


def solve(observations, estimator=estimate_clip, **given):
    """The trajectory, its camera's pitch and roll in degrees, and what is said of them."""
    estimates = list(estimator(observations, CAMERA, None, Settings(**given)))
    result = Trajectory.stack(estimates)
    said = " ".join(viewpoint_sentences(estimates[-1].viewpoint, result))
    return result, np.degrees(tilt_of(result.scene.world_from_camera[2, :3])), said


def left_share(result):
    return force(result, FEET[:1])[:, 2].sum() / force(result, FEET)[:, 2].sum()


@pytest.fixture(scope="module")
def level_share():
    return left_share(solve(filmed(SQUAT, squat_camera(3, 0)))[0])


@pytest.mark.parametrize(("pitch", "roll"), [(3, 15), (45, -30)])
def test_the_body_alone_tells_a_tilt(pitch, roll, level_share):
    """To within some degrees: this squat is not quite in balance."""
    result, tilt, said = solve(filmed(SQUAT, squat_camera(pitch, roll)))
    assert tilt == pytest.approx([pitch, roll], abs=5)
    assert left_share(result) == pytest.approx(level_share, abs=0.06)
    assert "clockwise, judging by the body" in said and "The vertical may be" in said


@pytest.mark.parametrize(("pitch", "roll"), [(3, 15), (45, -30)])
def test_a_stream_comes_round_to_the_bodys_tilt_within_two_seconds(pitch, roll):
    observations = filmed(squatting(50), squat_camera(pitch, roll))
    estimates = estimate_stream(observations, CAMERA, None, Settings())
    tilts = np.degrees([tilt_of(e.scene.world_from_camera[2, :3]) for e in estimates])
    assert tilts[-1] == pytest.approx([pitch, roll], abs=5)
    assert np.abs(np.diff(tilts, axis=0)).max() < 3


@pytest.mark.parametrize("estimator", [estimate_clip, estimate_stream])
def test_edges_tell_a_roll_too_small_for_the_body(estimator, level_share):
    pose = squat_camera(8, 4)
    result, tilt, said = solve(with_posts(filmed(SQUAT, pose), pose), estimator)
    assert tilt[1] == pytest.approx(4, abs=0.4)
    assert left_share(result) == pytest.approx(level_share, abs=0.02)
    assert "4 degrees clockwise" in said and "may be" not in said


def test_the_body_overrules_a_crooked_backdrop():
    _, tilt, said = solve(with_posts(filmed(SQUAT, squat_camera(3, 0)), squat_camera(3, 18)))
    assert tilt == pytest.approx([3, 0], abs=2)
    assert "rolled" not in said


def test_a_users_own_deviation_stands():
    pose = squat_camera(3, 4)
    _, tilt, _ = solve(with_posts(filmed(SQUAT, pose), pose), deviations={"roll": 1e-4})
    assert abs(tilt[1]) < 0.1


def test_a_walk_towards_a_long_lens_has_its_length_though_the_detector_flattens_it():
    motion = walk(np.random.default_rng(0), BODY, 4)
    poses = motion.poses
    pose = looking_at(poses[:, :3].mean(axis=0), 9.5, 160, 3, 0)
    observations = [
        replace(seen, contacts=replace(seen.contacts, fixed=fixed.astype(float)))
        for seen, fixed in zip(filmed(poses, pose, 2.5, 0.6), motion.fixed, strict=True)
    ]
    result, _, said = solve(observations)
    speeds = [np.linalg.norm(p[-1, :2] - p[0, :2]) * RATE / len(p) for p in (result.pose, poses)]
    assert speeds[0] == pytest.approx(speeds[1], rel=0.1)
    assert result.scene.camera_matrix[0, 0] == pytest.approx(2.5 * 640, rel=0.15)
    assert "distances and speeds may be" in said


def test_a_stream_lengthens_the_strides_that_the_detector_flattens():
    motion = walk(np.random.default_rng(0), BODY, 4)
    poses = motion.poses
    pose = looking_at(poses[:, :3].mean(axis=0), 5.5, 150, 3, 0)
    observations = [
        replace(seen, contacts=replace(seen.contacts, fixed=fixed.astype(float)))
        for seen, fixed in zip(filmed(poses, pose, depth_seen=0.5), motion.fixed, strict=True)
    ]
    result = solve(observations, estimate_stream)[0]
    ways = [np.linalg.norm(p[-1, :2] - p[0, :2]) for p in (result.pose, poses)]
    assert ways[0] == pytest.approx(ways[1], rel=0.1)
    assert result.scene.camera_matrix[0, 0] == pytest.approx(1.1 * 640, rel=0.2)


def test_a_stream_does_not_take_someone_who_only_seems_to_grow_for_a_walker(monkeypatch):
    gains, observations = [], filmed(squatting(30), squat_camera(3, 0))
    monkeypatch.setattr(window, "lengthened", lambda evidence, gain: gains.append(gain) or evidence)
    for seen in observations:
        pixels = seen.keypoints.pixels
        pixels += 0.1 * seen.time * (pixels - pixels[:, 1].max())
    solve(observations, estimate_stream)
    assert len(gains) > 5 and set(gains) == {1}
