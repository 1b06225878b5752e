"""A patterned square that a drawn person's hands do or do not take along."""

import cv2
import numpy as np
import pytest

from estimation.staged import FEET, RATE, observe, standing
from hoi_estimation.model.contacts import HANDS
from hoi_estimation.model.observation import Frame
from hoi_estimation.perception.box.corners import hand_pixels
from hoi_estimation.perception.box.detector import BoxDetector
from hoi_estimation.perception.crop import pixels_per_metre

FRAMES, LIFT, LANDING = 50, 12, 36


def pattern(seed, shape):
    coarse = np.random.default_rng(seed).integers(30, 225, (shape[0] // 6, shape[1] // 6, 3))
    return cv2.resize(coarse.astype(np.uint8), shape[::-1], interpolation=cv2.INTER_CUBIC)


def carrying(taken_along, degrees=45, pan=0.0):
    """(T, 2) each: the hands that carry, in a stream and in hindsight.

    The right arm goes out sideways and comes back. The camera pans by `pan` pixels a frame.
    """
    phase = np.interp(range(FRAMES), [LIFT, LANDING], [0, np.pi])
    angles = -30 - degrees * np.sin(phase)
    clip = observe(standing(FRAMES, pelvis_yaw=180, right_shoulder_adduction=angles), FEET)
    hands = np.array([hand_pixels(o.keypoints.pixels, o.keypoints.confidence)[1] for o in clip])
    side = round(0.35 * pixels_per_metre(clip[0].keypoints))
    scene, box = pattern(0, (480, 640)), pattern(1, (side, side))
    detector, streamed = BoxDetector(whole_clip=True), []
    for t, seen in enumerate(clip):
        corner = hands[t if taken_along else 0] - [side / 2, 0]
        image = scene.copy()
        shift = np.column_stack([np.eye(2), corner])
        cv2.warpAffine(box, shift, (640, 480), image, borderMode=cv2.BORDER_TRANSPARENT)
        image = cv2.warpAffine(image, np.array([[1, 0, pan * t], [0, 1, 0]], float), (640, 480))
        seen.keypoints.pixels[:, 0] += pan * t
        streamed.append(detector.detect(Frame(t / RATE, image), seen.keypoints).confidence.any())
    whole = detector.in_hindsight(clip)
    return np.array(streamed), np.array([seen.contacts.tool[HANDS] > 0.5 for seen in whole])


@pytest.mark.parametrize("pan", [0.0, 1.5])
def test_a_box_is_carried_from_its_lift_until_it_is_put_down(pan):
    streamed, hands = carrying(taken_along=True, pan=pan)
    left, right = hands.T
    assert not left.any() and right[LIFT + 2 : LANDING - 1].all()
    assert not right[: LIFT - 1].any() and not right[LANDING + 2 :].any()
    assert not streamed[:LIFT].any() and streamed[LIFT + 7 : LANDING].all()


def test_a_hand_that_leaves_the_box_behind_carries_nothing():
    streamed, hands = carrying(taken_along=False, pan=1.5)
    assert not streamed.any() and not hands.any()


def test_what_moves_as_little_as_a_lid_is_not_carried():
    streamed, hands = carrying(taken_along=True, degrees=8)
    assert not streamed.any() and not hands.any()
