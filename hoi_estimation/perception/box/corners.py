"""Corners of the picture around the hands, and how they have lately moved against the scene."""

from collections import deque
from dataclasses import dataclass

import cv2
import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.observation import Frame, Keypoints
from hoi_estimation.model.points import KEYPOINT_NAMES, keypoint_pair
from hoi_estimation.model.skeleton import SIDES

SPAN = 0.2
"""In s: the time over which moves are measured. In one frame, a hand's is mostly noise."""
REACH = 0.5
"""In m: the furthest that a part of a box is from the hand that holds it."""
_SIDE, _PIXELS = 2.8, 392
"""The square around the hands in which corners are followed: in m, and as it is resampled."""
_METRE = _PIXELS / _SIDE
_SPACING, _SCENE_SPACING = 0.035, 0.15
"""In m between corners: within reach of a hand, and beyond."""
_LEAST_CORNER = 1e-4
"""The least eigenvalue of a corner, as OpenCV scales it: above the noise on a plain wall."""
_FLOW = {"winSize": (11, 11), "maxLevel": 3}
_ROUND_TRIP = 1.0
"""In pixels of the square: how far from its start a corner may end, followed there and back."""
_LEAST_SCENE = 8
"""With fewer corners of the scene, the camera is taken to stand still."""
_LIMB_RADII = {
    ("shoulder", "hip"): 0.15,
    ("hip", "knee"): 0.14,
    ("knee", "ankle"): 0.11,
    ("heel", "toe"): 0.1,
    ("shoulder", "elbow"): 0.11,
    ("elbow", "wrist"): 0.09,
    ("wrist", "knuckles"): 0.09,
    ("ear", "nose"): 0.17,
    ("ear", "shoulder"): 0.12,
}
"""In m, with room for clothes and for the keypoints' errors."""
_TRUNK = [*keypoint_pair("shoulder"), *keypoint_pair("hip")[::-1]]


@dataclass(frozen=True)
class Moves:
    """Over the last SPAN, less the scene's own move, in m at the person: x right and y down."""

    corners: Floats
    """(N, 2): of the corners that have been followed for so long."""
    hands: Floats
    """(2, 2)."""
    offsets: Floats
    """(2, N, 2): from each hand to each corner, now."""
    of_box: Flags
    """(N,): the corners that `CornerTracker.keep` was told of."""
    in_view: Floats
    """(2,): the share of each hand's surroundings that the person does not cover."""


def hand_pixels(pixels: Floats, confidence: Floats) -> Floats:
    """(2, 2), from one frame's keypoints: the knuckles, or the wrist where they were not found."""
    knuckles, wrists = keypoint_pair("knuckles"), keypoint_pair("wrist")
    return pixels[np.where(confidence[knuckles] > 0, knuckles, wrists)]


class CornerTracker:
    """Lucas-Kanade on corners that were first seen beside the person, and so are not of them."""

    def __init__(self) -> None:
        self._grey: np.ndarray | None = None
        self._times: deque[float] = deque()
        self._hands: Floats = np.zeros((len(SIDES), 2))
        self._corners: Floats = np.zeros((0, 2))
        """In the last frame's pixels, as `_hands` are."""
        self._steps = np.zeros((len(SIDES), 0, 2))
        """(hands and corners, frames, 2): each step within SPAN, in m; NaN before it was seen."""
        self._of_box = np.zeros(0, bool)
        self._measured = np.zeros(0, bool)

    def follow(self, frame: Frame, keypoints: Keypoints, scale: float) -> Moves:
        """Takes the next frame with the person, who is shown at `scale` pixels per metre."""
        grey = cv2.cvtColor(frame.image, cv2.COLOR_RGB2GRAY)
        hands = hand_pixels(keypoints.pixels, keypoints.confidence)
        square = _Square(hands.mean(axis=0), scale)
        picture, beside = square.cut(grey), _beside_person(keypoints, square, grey.shape)
        near = [_disc(hand, REACH) for hand in square.from_image(hands)]
        if self._grey is not None:
            self._step(square, picture, beside, hands)
        self._grey, self._hands = grey, hands
        self._times.append(frame.time)
        while len(self._times) > 2 and frame.time - self._times[1] > 0.9 * SPAN:
            self._times.popleft()
            self._steps = self._steps[:, 1:]
        self._add_corners(square, picture, beside, near[0] | near[1])

        of_hands, of_corners = np.split(self._steps.sum(axis=1), [len(SIDES)])
        self._measured = np.isfinite(of_corners[:, 0])
        offsets = (self._corners[self._measured] - hands[:, None]) / scale
        of_box = self._of_box[self._measured]
        in_view = np.array([(beside & disc).sum() / max(disc.sum(), 1) for disc in near])
        return Moves(of_corners[self._measured], of_hands, offsets, of_box, in_view)

    def keep(self, of_box: Flags) -> None:
        """Go on following these of the last `Moves.corners` even in front of the person."""
        self._of_box[self._measured] |= of_box

    def _step(self, square: "_Square", picture: np.ndarray, beside: Flags, hands: Floats) -> None:
        """Move each corner to the new picture, and drop those that are lost or covered."""
        assert self._grey is not None
        before = square.from_image(self._corners)
        after, kept = _flow(square.cut(self._grey), picture, before)
        columns, rows = after.round().astype(int).clip(0, _PIXELS - 1).T
        kept &= beside[rows, columns] | self._of_box
        before = np.vstack([square.from_image(self._hands), before[kept]])
        after = np.vstack([square.from_image(hands), after[kept]])

        from_hands = np.linalg.norm(after[:, None] - after[: len(SIDES)], axis=2).min(axis=1)
        of_scene = from_hands > REACH * _METRE
        scene = _similarity(before[of_scene], after[of_scene])
        step = (after - before @ scene[:, :2].T - scene[:, 2]) / _METRE
        earlier = self._steps[np.r_[[True] * len(SIDES), kept]]
        self._steps = np.concatenate([earlier, step[:, None]], axis=1)
        self._corners, self._of_box = square.to_image(after[len(SIDES) :]), self._of_box[kept]
        self._thin(after[len(SIDES) :], of_scene[len(SIDES) :])

    def _thin(self, corners: Floats, of_scene: Flags) -> None:
        """Keep the oldest in each cell, since those that the hands have left behind crowd."""
        spacing = _METRE * np.where(of_scene, _SCENE_SPACING, _SPACING / 2)
        cells = np.column_stack([corners // spacing[:, None], of_scene])
        oldest = np.sort(np.unique(cells, axis=0, return_index=True)[1])
        self._corners, self._of_box = self._corners[oldest], self._of_box[oldest]
        self._steps = self._steps[np.r_[: len(SIDES), len(SIDES) + oldest]]

    def _add_corners(
        self, square: "_Square", picture: np.ndarray, beside: Flags, near: Flags
    ) -> None:
        """The strongest corner in each stretch of the picture that has none."""
        strength = cv2.cornerMinEigenVal(picture, 3)
        columns, rows = square.from_image(self._corners).round().astype(int).clip(0, _PIXELS - 1).T
        strength[rows, columns] = np.inf
        found = np.zeros(picture.shape, bool)
        for region, spacing in ((near, _SPACING), (~near, _SCENE_SPACING)):
            width = 2 * round(0.8 * spacing * _METRE) + 1
            found |= region & (strength == cv2.dilate(strength, np.ones((width, width), np.uint8)))
        new = np.argwhere(found & beside & (strength > _LEAST_CORNER) & np.isfinite(strength))
        self._corners = np.vstack([self._corners, square.to_image(new[:, ::-1].astype(float))])
        self._of_box = np.r_[self._of_box, np.zeros(len(new), bool)]
        self._steps = np.vstack([self._steps, np.full((len(new), *self._steps.shape[1:]), np.nan)])


@dataclass(frozen=True)
class _Square:
    """The part of the image that is looked at."""

    centre: Floats
    scale: float
    """Of the image, in pixels per metre."""

    def from_image(self, pixels: Floats) -> Floats:
        return (pixels - self.centre) * (_METRE / self.scale) + _PIXELS / 2

    def to_image(self, pixels: Floats) -> Floats:
        return (pixels - _PIXELS / 2) * (self.scale / _METRE) + self.centre

    def cut(self, grey: np.ndarray) -> np.ndarray:
        step, corner = self.scale / _METRE, self.to_image(np.zeros(2))
        while step > 2:  # Sparser samples would alias.
            grey, step, corner = cv2.pyrDown(grey), step / 2, corner / 2
        matrix = np.column_stack([step * np.eye(2), corner])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(grey, matrix, (_PIXELS,) * 2, None, flags, cv2.BORDER_REPLICATE)


def _disc(centre: Floats, radius: float) -> Flags:
    mask = np.zeros((_PIXELS, _PIXELS), np.uint8)
    cv2.circle(mask, centre.round().astype(int).tolist(), round(radius * _METRE), (1,), -1)
    return mask > 0


def _beside_person(keypoints: Keypoints, square: _Square, shape: tuple[int, ...]) -> Flags:
    """The square's pixels that are in the image, and not on the person."""
    mask = np.zeros((_PIXELS, _PIXELS), np.uint8)
    first, last = square.from_image(np.array([[2, 2], [shape[1] - 3, shape[0] - 3]])).astype(int)
    cv2.rectangle(mask, first.tolist(), last.tolist(), (1,), -1)
    points, found = square.from_image(keypoints.pixels).astype(np.int32), keypoints.confidence > 0
    if found[_TRUNK].all():
        cv2.fillConvexPoly(mask, cv2.convexHull(points[_TRUNK]), (0,))
    for parts, radius in _LIMB_RADII.items():
        for side in SIDES:
            names = (part if part in KEYPOINT_NAMES else f"{side}_{part}" for part in parts)
            ends = [KEYPOINT_NAMES.index(name) for name in names]
            if seen := points[ends][found[ends]].tolist():
                cv2.line(mask, seen[0], seen[-1], (0,), round(2 * radius * _METRE))
    return mask > 0


def _flow(before: np.ndarray, after: np.ndarray, corners: Floats) -> tuple[Floats, Flags]:
    """Where the corners have gone, and which of them lead back to where they were."""
    if not len(corners):
        return corners, np.zeros(0, bool)
    start = corners.astype(np.float32)
    there, found, _ = cv2.calcOpticalFlowPyrLK(before, after, start, None, **_FLOW)  # type: ignore[call-overload]
    back, _, _ = cv2.calcOpticalFlowPyrLK(after, before, there, None, **_FLOW)  # type: ignore[call-overload]
    inside = ((there >= 0) & (there < _PIXELS)).all(axis=1)
    returned = np.linalg.norm(back - start, axis=1) < _ROUND_TRIP
    return there.astype(float), (found[:, 0] > 0) & inside & returned


def _similarity(before: Floats, after: Floats) -> Floats:
    """(2, 3): the turn, shift and zoom that most of these corners share."""
    if len(before) >= _LEAST_SCENE:
        fit, _ = cv2.estimateAffinePartial2D(before, after, ransacReprojThreshold=_ROUND_TRIP)
        if fit is not None:
            return fit.astype(float)
    return np.eye(2, 3)
