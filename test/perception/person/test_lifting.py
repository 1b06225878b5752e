from dataclasses import replace

import numpy as np
import pytest

from hoi_estimation.model.observation import Keypoints
from hoi_estimation.model.points import KEYPOINT_NAMES, MIRRORED_KEYPOINTS
from hoi_estimation.perception.person.lifting import lift, with_lifted_depths
from sample_person import SIZE, TRUTH, true_keypoints, true_relative

IN_COCO = np.array([not name.endswith(("heel", "toe", "knuckles")) for name in KEYPOINT_NAMES])
AS_MARKERS = np.array([not n.endswith(("nose", "eye", "ear", "knuckles")) for n in KEYPOINT_NAMES])


def flat(known=True):
    known = known & np.ones(len(KEYPOINT_NAMES), bool)
    return [
        Keypoints(k.time, k.pixels * known[:, None], k.confidence * known, 0 * k.relative)
        for k in true_keypoints()
    ]


def error(lifted, truth):
    return np.linalg.norm([k.relative for k in lifted] - truth, axis=2).mean()


@pytest.mark.parametrize("known", [True, IN_COCO, AS_MARKERS])
def test_depth_comes_from_2d_points(known):
    no_depth = np.abs(true_relative()[..., 2]).mean()
    assert error(lift(flat(known), SIZE), true_relative()) < 0.7 * no_depth


def test_a_flat_guess_gains_its_depth_unless_the_person_is_upside_down():
    squashed = [replace(k, relative=k.relative * [1, 1, 0.2]) for k in true_keypoints()]
    mixed = with_lifted_depths(squashed, SIZE)
    assert error(mixed, true_relative()) < 0.75 * error(squashed, true_relative())

    turned = [replace(k, pixels=SIZE - k.pixels) for k in squashed]
    turned[5] = Keypoints.nobody(turned[5].time)
    assert error(with_lifted_depths(turned, SIZE), np.array([k.relative for k in turned])) == 0


def test_a_long_clip_at_another_rate():
    there_and_back = (flat() + flat()[::-1]) * 2
    keypoints = [replace(k, time=index / 30) for index, k in enumerate(there_and_back)]
    guesses = np.array([k.relative for k in lift(keypoints, SIZE)])
    assert np.abs(guesses[20:140] - guesses[180:300]).mean() < 0.01


def test_only_frames_without_a_guess_change():
    keypoints = true_keypoints()
    keypoints[3], keypoints[4] = flat()[3], Keypoints.nobody(keypoints[4].time)
    lifted = lift(keypoints, SIZE)
    assert [i for i, k in enumerate(lifted) if k is not keypoints[i]] == [3]
    assert error([lifted[3]], true_relative()[3]) < 0.15


def test_swapped_sides_are_repaired():
    keypoints = flat(IN_COCO)
    keypoints[7] = replace(keypoints[7], pixels=keypoints[7].pixels[MIRRORED_KEYPOINTS])
    ankle = KEYPOINT_NAMES.index("left_ankle")
    assert (lift(keypoints, SIZE)[7].pixels[ankle] == TRUTH["keypoints_2d"][7, ankle]).all()


@pytest.mark.parametrize("known", [np.arange(len(KEYPOINT_NAMES)) == 0, True])
def test_one_frame_or_one_point_still_gives_numbers(known):
    (lifted,) = lift(flat(known)[:1], SIZE)
    assert np.isfinite(lifted.relative).all() and lifted.relative.any()
