"""The vertical and the focal length, from drawn rooms through the real line detector."""

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from hoi_estimation.model.camera import LEVEL, Camera, project
from hoi_estimation.model.observation import Frame, Keypoints
from hoi_estimation.model.points import KEYPOINT_NAMES, keypoint_pair
from hoi_estimation.perception.camera.edges import EdgeFinder, find_edges
from hoi_estimation.perception.camera.vanishing_points import perspective, zoom_by_edges

CAMERA = Camera.uncalibrated((640, 480))
NOBODY = Keypoints.nobody(0)


def room(pitch, roll, focal=1.1, axes=(0, 1, 2)):
    """Bars along some of the world's axes, all over the view. Angles are in degrees."""
    random, matrix, pose = np.random.default_rng(0), CAMERA.matrix.copy(), np.eye(4)
    matrix[:2, :2] *= focal / 1.1
    pose[:3, :3] = Rotation.from_euler("ZYX", (35, pitch, roll), degrees=True).as_matrix() @ LEVEL
    image = np.full((480, 640, 3), 150, np.uint8)
    for axis in axes * 25:
        middle = pose[:3, :3] @ np.linalg.solve(matrix, [*random.uniform(0, (640, 480)), 1])
        ends = project(middle + np.outer([-1, 1], np.eye(3)[axis]) * 0.08 / focal, matrix, pose)
        cv2.line(image, *np.round(16 * ends).astype(int).tolist(), (60,) * 3, 3, cv2.LINE_AA, 4)
    return image


def person(up):
    """A small one in the middle of the picture, whose shoulders are `up` from the ankles."""
    count = len(KEYPOINT_NAMES)
    relative = np.zeros((count, 3))
    relative[list(keypoint_pair("shoulder"))] = up
    return Keypoints(0, np.linspace((315, 220), (325, 260), count), np.ones(count), relative)


@pytest.mark.parametrize(
    ("pitch", "roll", "focal", "up"),
    [
        (5, 0, 2.2, (0, -1, 0)),
        (25, -13, 0.6, (0.1, -1, -0.3)),
        (-20, 35, 1.1, (-0.5, -0.8, 0.2)),
        (58, 5, 0.9, (0, -0.7, -0.7)),
        (10, 4, 1.1, (1, 0, 0)),  # They lie down.
    ],
)
def test_edges_give_the_tilt_and_the_focal_length(pitch, roll, focal, up):
    found = perspective(find_edges(room(pitch, roll, focal)), CAMERA, person(up))
    assert np.degrees(found.mean[:2]) == pytest.approx([pitch, roll], abs=1.5)
    assert 1.1 * np.exp(found.mean[2]) == pytest.approx(focal, rel=0.08)
    assert found.covariance[2, 2] < 0.2**2


def test_upright_edges_alone_leave_the_focal_length_open():
    image = room(0, 8, focal=2.2, axes=(2,))
    found = perspective(find_edges(image), CAMERA, NOBODY)
    assert np.degrees(found.mean[1]) == pytest.approx(8, abs=0.5)
    assert found.covariance[2, 2] > 0.4**2
    assert abs(zoom_by_edges(CAMERA, image, NOBODY)) < 0.1


def test_level_edges_and_clutter_give_no_vertical():
    clutter, random = np.full((480, 640, 3), 150, np.uint8), np.random.default_rng(0)
    for start in random.integers(0, 640, (150, 2)):
        end = start + random.integers(-60, 60, 2)
        cv2.line(clutter, start.tolist(), end.tolist(), (60,) * 3, 2, cv2.LINE_AA)
    for image in (clutter, room(15, 0, axes=(0, 1)), np.zeros((2, 3, 3), np.uint8)):
        assert perspective(find_edges(image), CAMERA, NOBODY) is None


def test_black_bars_and_corners_are_no_edges():
    picture = np.full((480, 640, 3), 150, np.uint8)
    picture[:, :80] = 0
    turned = cv2.warpAffine(picture, cv2.getRotationMatrix2D((320, 240), 10, 1), (640, 480))
    assert len(find_edges(turned)) == 0
    assert len(find_edges(np.maximum(turned, 40))) > 0


def test_a_stream_is_examined_when_the_person_comes_and_then_seldom():
    finder, image = EdgeFinder(), room(0, 0)
    assert finder.look(Frame(0, image), NOBODY) is None
    times = [0.5, 1, 2.4, 2.6, 3, 0.1]
    looked = [t for t in times if finder.look(Frame(t, image), person((0, -1, 0))) is not None]
    assert looked == [0.5, 2.6, 0.1]


@pytest.mark.parametrize(("endless", "looks"), [(False, 4), (True, 6)])
def test_a_clip_is_examined_until_three_pictures_have_had_edges(endless, looks):
    finder, image = EdgeFinder(endless), room(0, 0)
    frames = [Frame(3 * t, image if t else 0 * image) for t in range(6)]
    assert sum(finder.look(frame, person((0, -1, 0))) is not None for frame in frames) == looks
