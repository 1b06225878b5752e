"""A camera that moves, for the estimator alone: its path is given, measured, or half unknown."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pinocchio as pin
import pytest

from estimation.staged import (
    BODY,
    CAMERA,
    FEET,
    RATE,
    WORLD_FROM_CAMERA,
    acceleration,
    estimate,
    force,
    observe,
    squatting,
)
from hoi_estimation.estimation.problem.evidence import Evidence
from hoi_estimation.estimation.problem.setup import Setup
from hoi_estimation.formats.results.trajectory_file import load_trajectory, save_trajectory
from hoi_estimation.model.camera import Viewpoint, project, turn_towards
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.observation import CameraMotion
from hoi_estimation.model.points import MARKERS
from hoi_estimation.model.settings import Settings
from hoi_estimation.pipeline.solving import estimate_stream

POSES = squatting(36)
WELL_SEEN = np.diag(np.repeat([0.005, 0.02], 3) ** -2)


def hand_held(still_frames=0):
    """first_from_camera: it sways, bobs and steps aside."""
    time = np.maximum(np.arange(len(POSES)) - still_frames, 0)[:, None] / RATE
    turns = 0.04 * (1 - np.cos(time * [5, 4, 3]))
    places = [0.25, 0.04, 0.1] * (1 - np.cos(time * [2, 9, 3]))
    return np.array(
        [pin.SE3(pin.exp3(a), p).homogeneous for a, p in zip(turns, places, strict=True)]
    )


def filmed(path, information, told=None):
    """Observations from a camera on the path; `told` is the path that the estimator is given."""
    observations = []
    for seen, pose, true, said in zip(
        observe(POSES, FEET), POSES, path, path if told is None else told, strict=True
    ):
        camera, markers = WORLD_FROM_CAMERA @ true, BODY.positions(pose[None], MARKERS)[0]
        pelvis = (pose[:3] - camera[:3, 3]) @ camera[:3, :3]
        view = camera[:3, :3] @ turn_towards(pelvis[None, :2] / pelvis[2])[0]
        keypoints = replace(
            seen.keypoints,
            pixels=project(markers, CAMERA.matrix, camera),
            relative=(markers - pose[:3]) @ view,
        )
        still = np.allclose(true, np.eye(4))
        motion = None if still else CameraMotion(seen.time, said, information)
        observations.append(replace(seen, keypoints=keypoints, camera=motion))
    return observations


def streamed(observations):
    return Trajectory.stack(list(estimate_stream(observations, CAMERA, None, Settings())))


def force_error(result, reference):
    """In N, on average."""
    return np.linalg.norm(force(result, FEET) - force(reference, FEET), axis=1).mean()


def path_error(result, path):
    """In m, at most."""
    found = np.linalg.inv(result.camera_path[0]) @ result.camera_path
    return np.linalg.norm(found[:, :3, 3] - path[:, :3, 3], axis=1).max()


@pytest.fixture(scope="module")
def from_a_tripod():
    return estimate(observe(POSES, FEET))


@pytest.mark.parametrize("information", [None, WELL_SEEN], ids=["given", "measured"])
def test_a_moving_camera_gives_the_still_cameras_forces(from_a_tripod, information, tmp_path):
    path = hand_held()
    result = estimate(filmed(path, information))
    assert force_error(result, from_a_tripod) < 12
    assert path_error(result, path) < 0.03
    save_trajectory(tmp_path / "trajectory.npz", result)
    stored = load_trajectory(tmp_path)
    np.testing.assert_array_equal(stored.camera_path, result.camera_path)
    np.testing.assert_array_equal(stored.scene.world_from_camera, result.camera_path[0])
    np.testing.assert_array_equal(stored[20].scene.world_from_camera, result.camera_path[20])


def test_taking_that_camera_as_still_gives_wrong_forces(from_a_tripod):
    observations = [replace(seen, camera=None) for seen in filmed(hand_held(), None)]
    assert force_error(estimate(observations), from_a_tripod) > 40


def test_planted_feet_tell_a_translation_that_the_background_does_not(from_a_tripod):
    path, told = hand_held(), hand_held()
    told[:, :3, 3] = 0
    result = estimate(filmed(path, WELL_SEEN * [1, 1, 1, 0, 0, 0], told))
    assert force_error(result, from_a_tripod) < 25
    assert path_error(result, path) < 0.15


def test_a_stream_follows_a_camera_that_is_picked_up():
    path = hand_held(still_frames=14)
    result = streamed(filmed(path, WELL_SEEN))
    assert result.camera_moved.tolist() == [False] * 15 + [True] * 21
    assert force_error(result, streamed(observe(POSES, FEET))) < 15
    # A stream goes on revising the camera's pitch and distance, but not its step aside.
    aside = (np.linalg.inv(result.camera_path[0]) @ result.camera_path)[:, 0, 3]
    np.testing.assert_allclose(aside, path[:, 0, 3], atol=0.02)


def test_a_still_cameras_path_is_its_one_pose(from_a_tripod):
    assert (from_a_tripod.camera_path == from_a_tripod.scene.world_from_camera).all()
    assert from_a_tripod.camera_path.shape == (len(POSES), 4, 4)


def unseen_path(**deviations):
    """The camera's places, from noisy keypoints and a background that says nothing."""
    random = np.random.default_rng(0)
    observations = filmed(hand_held(), np.zeros((6, 6)))[:12]
    for seen in observations:
        seen.keypoints.pixels[:] += 3 * random.standard_normal(seen.keypoints.pixels.shape)
    return estimate(observations, deviations=deviations).camera_path


def test_an_unseen_camera_does_not_tremble():
    assert np.linalg.norm(acceleration(unseen_path()[:, :3, 3]), axis=1).mean() < 3


def test_an_unseen_camera_that_may_jerk_still_turns_at_a_usual_rate():
    turns = unseen_path(camera_acceleration=1e4, camera_angular_acceleration=1e4)[:, :3, :3]
    rates = [np.linalg.norm(pin.log3(a.T @ b)) * RATE for a, b in pairwise(turns)]
    assert np.mean(rates) < 0.5


@pytest.mark.parametrize("information", [None, WELL_SEEN], ids=["given", "measured"])
def test_refocused_evidence_is_as_if_gathered_under_the_longer_lens(information):
    observations, setup = filmed(hand_held(), information), Setup(CAMERA, None, Settings())
    twice = Viewpoint(np.array([0, 0, np.log(2)]), np.ones(3), np.ones(3), from_edges=False)
    expected = Evidence.gather(observations, replace(setup, viewpoint=twice))
    found = Evidence.gather(observations, setup).refocused(2)
    np.testing.assert_allclose(found.camera_velocity, expected.camera_velocity)
    np.testing.assert_allclose(found.camera_from_view, expected.camera_from_view, atol=1e-12)
