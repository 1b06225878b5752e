"""The camera's path from pictures alone, against that of a rendered scene."""

import numpy as np
import pinocchio as pin
import pytest

from hoi_estimation import api
from hoi_estimation.formats.footage.clip import open_footage
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.mount import BODY_FROM_OPTICAL as BODY
from hoi_estimation.model.observation import CameraMotion, Keypoints
from hoi_estimation.perception.camera.footage_watch import FootageWatch

pytest.importorskip("numba")
from training.scenes.camera_paths import aimed
from training.scenes.moving import short_walk


def filmed(folder, **options):
    short_walk(folder, **options)
    return folder / "clip.mp4", dict(np.load(folder / "truth.npz"))


@pytest.fixture(scope="module")
def alongside(tmp_path_factory):
    return filmed(tmp_path_factory.mktemp("alongside"), steps=3)


def followed(video, truth, calibrated):
    """The last frame's motion, and the true pose there."""
    footage = open_footage(video)
    size = footage.size
    watch = FootageWatch(Camera(size, truth["camera_matrix"]) if calibrated else None)
    for frame, pixels in zip(footage, truth["keypoints_2d"], strict=True):
        watch.look(frame, Keypoints(frame.time, pixels, np.ones(len(pixels)), np.zeros((23, 3))))
    assert not (watch.moving | watch.zooming | watch.cuts).any()
    return watch.motion, np.linalg.inv(truth["camera_path"][0]) @ truth["camera_path"][-1]


def degrees_apart(first, second):
    return np.degrees(np.linalg.norm(pin.log3(first[:3, :3].T @ second[:3, :3])))


def test_a_camera_that_walks_alongside_travels_in_metres(alongside):
    motion, true = followed(*alongside, calibrated=True)
    travel = np.linalg.norm(true[:3, 3])
    assert travel > 1.5
    assert np.linalg.norm(motion.first_from_camera[:3, 3] - true[:3, 3]) < 0.12 * travel
    assert degrees_apart(motion.first_from_camera, true) < 1.5


def test_a_pan_is_no_travel_and_tells_the_focal_length(tmp_path):
    video, truth = filmed(tmp_path, camera=lambda route: aimed([0.6, -3.5, 1.4], route))
    motion, true = followed(video, truth, calibrated=False)
    assert degrees_apart(np.eye(4), true) > 15
    assert degrees_apart(motion.first_from_camera, true) < 1
    assert np.linalg.norm(motion.first_from_camera[:3, 3]) < 0.05
    guess = Camera.uncalibrated((320, 240)).matrix[0, 0]
    assert guess * np.exp(motion.zoom) == pytest.approx(truth["camera_matrix"][0, 0], rel=0.05)


def test_a_camera_that_comes_nearer_is_no_zoom(tmp_path):
    behind = np.array([-3.5, -0.5, 0.6])
    video, truth = filmed(tmp_path, camera=lambda route: aimed(route + behind, route))
    motion, true = followed(video, truth, calibrated=True)
    assert motion.first_from_camera[2, 3] == pytest.approx(true[2, 3], rel=0.2)


@pytest.mark.parametrize("online", [False, True])
def test_a_followed_walker_gets_as_far_as_they_walked(alongside, tmp_path, online):
    video, truth = alongside
    result = api.estimate(video, tmp_path, options=api.Options(online=online, media=False))
    found, true = result.trajectory.joint_positions[:, 0], truth["joint_positions"][:, 0]
    distance = np.linalg.norm(true[-1] - true[0])
    assert np.linalg.norm(found[-1] - found[0]) == pytest.approx(distance, rel=0.15)
    assert result.summary.quality == 1


def mismatched(video, truth, spoil, calibrated=True):
    """The share of the frames in which a path is belied."""
    footage = open_footage(video)
    watch = FootageWatch(Camera(footage.size, truth["camera_matrix"]) if calibrated else None)
    path = spoil(np.linalg.inv(truth["camera_path"][0]) @ truth["camera_path"])
    for frame, pixels, pose in zip(footage, truth["keypoints_2d"], path, strict=True):
        person = Keypoints(frame.time, pixels, np.ones(len(pixels)), np.zeros((23, 3)))
        watch.look(frame, person, CameraMotion(frame.time, pose))
    return watch.mismatched.mean()


@pytest.mark.parametrize("calibrated", [True, False])
def test_the_background_agrees_with_the_true_path(alongside, calibrated):
    assert mismatched(*alongside, lambda path: path, calibrated) == 0


@pytest.mark.parametrize(
    "spoil",
    [np.linalg.inv, lambda path: path[[0] * len(path)], lambda path: BODY @ path @ BODY.T],
    ids=["inverse", "still", "body frame"],
)
def test_the_background_belies_a_wrong_path(alongside, spoil):
    assert mismatched(*alongside, spoil) > 0.6
