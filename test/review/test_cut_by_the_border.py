"""The real detector on the sample, cropped so that the picture's border cuts the person."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from estimation.staged import FEET, observe, standing
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.observation import Frame
from hoi_estimation.model.points import keypoint_pair
from hoi_estimation.model.settings import Settings
from hoi_estimation.perception.person.keypoints import KeypointDetector
from hoi_estimation.review.checks.whole_body import whole_body
from hoi_estimation.review.record import Record
from made_jobs import exact_trajectory
from sample_person import SIZE, TRUTH, frames

WHOLE, CUT = 2, 12
"""Frames: the person is first seen whole, and then the border closes in and stays."""
TRUE = TRUTH["keypoints_2d"][: WHOLE + CUT]
SHOULDERS, HIPS = (TRUE[:, keypoint_pair(part)].mean(axis=1) for part in ("shoulder", "hip"))
LOW, HIGH = TRUE.min(axis=1), TRUE.max(axis=1)


def out_of_frame(corners):
    """Of the last frames, seen through a window that moves to these (T, 2) top left corners."""
    corners = corners * np.minimum(np.arange(len(corners)) / (WHOLE + 2), 1)[:, None]
    with closing(KeypointDetector(Settings())) as detector:
        keypoints = []
        for frame, (x, y) in zip(frames(), corners.astype(int) + SIZE, strict=False):
            around = np.pad(frame.image, [SIZE[1:] * 2, SIZE[:1] * 2, (0, 0)], "edge")
            window = around[y : y + SIZE[1], x : x + SIZE[0]].copy()
            keypoints.append(detector.detect(Frame(frame.time, window)))
    poses = standing(len(keypoints))
    seen = [replace(o, keypoints=k) for o, k in zip(observe(poses, FEET), keypoints, strict=True)]
    record = Record(exact_trajectory(poses), seen, Camera.uncalibrated(SIZE))
    return next(whole_body(record)).flags[-8:]


@pytest.mark.parametrize(
    "corners",
    [SHOULDERS * [0, 1], HIPS * [1, 0], (SHOULDERS - SIZE) * [1, 0]],
    ids=["no head", "no back", "no face"],
)
def test_a_body_that_the_border_cuts_is_named(corners):
    assert out_of_frame(corners).all()


@pytest.mark.parametrize("corners", [LOW - 35, (HIGH - SIZE + 8) * [0, 1]], ids=["head", "feet"])
def test_a_whole_body_near_the_border_is_not(corners):
    assert not out_of_frame(corners).any()
