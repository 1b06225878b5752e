"""A 3D first guess from 2D keypoints: for those that came without one, and beside MediaPipe's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor, nn

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import Camera, turn_towards
from hoi_estimation.model.kinematics import unit
from hoi_estimation.model.observation import Keypoints
from hoi_estimation.model.points import KEYPOINT_NAMES, MIRRORED_KEYPOINTS, keypoint_pair
from hoi_estimation.model.series import interpolate, interpolate_found, smooth
from hoi_estimation.perception.crop import pixels_per_metre
from hoi_estimation.perception.person.blazepose import Region, Sighting
from hoi_estimation.perception.person.sides import PARTS, repair_sides
from hoi_estimation.perception.temporal import STEP, TemporalBlock, load_weights
from hoi_estimation.resources import WEIGHTS

SHIPPED_WEIGHTS = WEIGHTS / "lifting.safetensors"
_WIDTH = 192
_OFFSETS = ((0,), (-1, 0, 1), (0,), (-3, 0, 3), (-9, 0, 9), (0,))
_REACH = sum(max(offsets) for offsets in _OFFSETS) * STEP
"""In s: how far the network sees to either side."""
_CHUNK = 4.0
"""Seconds that are lifted at once, and at one scale."""
_RADIUS = 0.9
"""Of a person's region, in m."""
_CLEAR = (0.6, 0.95)
"""The keypoints' mean confidence at which the network counts for half, and for all.
Chosen on the Parkour clips and the laboratory's videos."""
_UPRIGHT = (0.3, 0.6)
"""The cosine of the body's lean in the picture at which it has no say, and its full say. It has
learned from few people who lie, and none who are upside down."""
_SWITCHING = 0.3
"""In s: over which its say changes."""


class LiftingNetwork(nn.Module):
    """From `describe_points` to (batch, steps, N, 3) metres from the middle of the hips."""

    def __init__(self) -> None:
        super().__init__()
        count = len(KEYPOINT_NAMES)
        self.embed = nn.Linear(count * 4, _WIDTH)
        self.blocks = nn.ModuleList(TemporalBlock(_WIDTH, offsets) for offsets in _OFFSETS)
        self.head = nn.Linear(_WIDTH, count * 3)

    def forward(self, points: Tensor, valid: Tensor) -> Tensor:
        """`valid` (batch, steps, 1) is 0 for padding."""
        state = self.embed(points.flatten(2))
        for block in self.blocks:
            state = block(state, valid)
        return 0.1 * self.head(state).unflatten(-1, (-1, 3))


def describe_points(points: Floats, confidence: Floats) -> Floats:
    """(T, N, 4) from (T, N, 2) points in metres: their place about the trunk, and their trust."""
    found = (confidence > 0)[..., None]
    weights = (confidence * np.where(PARTS[-1], 1, 0.1))[..., None] + 1e-9
    centre = (weights * points).sum(1, keepdims=True) / weights.sum(1, keepdims=True)
    columns = [4 * (points - centre) * found, found, confidence[..., None]]
    return np.concatenate(columns, axis=2, dtype=np.float32)


def lift(keypoints: Sequence[Keypoints], size: tuple[int, int]) -> list[Keypoints]:
    """Gives `relative` to the frames that lack it, and repairs their left and right.

    `size` is the image's width and height. Points that are missing get a guess too.
    """
    lifted = list(keypoints)
    found = [index for index, frame in enumerate(keypoints) if frame.found]
    flat = [place for place, index in enumerate(found) if not keypoints[index].relative.any()]
    if not flat:
        return lifted
    frames = [keypoints[index] for index in found]
    for place, frame in zip(flat, _repaired([frames[place] for place in flat]), strict=True):
        frames[place] = frame
    relative = _guess(frames, Camera.uncalibrated(size))
    for place in flat:
        lifted[found[place]] = replace(frames[place], relative=relative[place])
    return lifted


def with_lifted_depths(keypoints: Sequence[Keypoints], size: tuple[int, int]) -> list[Keypoints]:
    """MediaPipe's 3D guesses, mixed with the network's as far as that can be trusted.

    On clear footage of someone upright, the network has two thirds of MediaPipe's error.
    """
    frames = [frame for frame in keypoints if frame.found]
    if not frames:
        return list(keypoints)
    pixels = np.array([frame.pixels for frame in frames])
    down = (pixels[:, keypoint_pair("ankle")] - pixels[:, keypoint_pair("shoulder")]).sum(axis=1)
    upright = np.interp(unit(down)[:, 1], _UPRIGHT, (0, 1))
    clarity = [frame.confidence.mean() for frame in frames]
    clear = np.interp(clarity, (0, *_CLEAR), (0, 0.5, 1))
    shares = smooth(np.array([frame.time for frame in frames]), upright * clear, _SWITCHING)
    mixed = (
        replace(frame, relative=share * guess + (1 - share) * frame.relative)
        for frame, share, guess in zip(
            frames, shares, _guess(frames, Camera.uncalibrated(size)), strict=True
        )
    )
    return [next(mixed) if frame.found else frame for frame in keypoints]


def _repaired(frames: Sequence[Keypoints]) -> list[Keypoints]:
    """With left and right repaired, as our own detector's sightings are."""
    sightings = [
        Sighting(
            frame.pixels,
            frame.confidence,
            frame.confidence > 0,
            frame.relative,
            Region(np.zeros(2), np.array([0, -_RADIUS * pixels_per_metre(frame)])),
        )
        for frame in frames
    ]
    sightings = repair_sides([frame.time for frame in frames], sightings, np.ones((len(frames), 1)))
    return [
        replace(frame, pixels=sighting.pixels, confidence=sighting.visibility)
        for frame, sighting in zip(frames, sightings, strict=True)
    ]


def _guess(frames: Sequence[Keypoints], camera: Camera) -> Floats:
    """(T, N, 3): the network's answer, from points resampled to its even steps."""
    network = load_weights(LiftingNetwork(), SHIPPED_WEIGHTS)
    times = np.array([frame.time for frame in frames])
    confidence = np.array([frame.confidence for frame in frames])
    points = as_if_turned(camera.normalise(np.array([f.pixels for f in frames])), confidence)
    scales = np.array([pixels_per_metre(frame) for frame in frames]) / camera.matrix[0, 0]
    points /= smooth(times, scales, 1.0)[:, None, None]
    relative = np.zeros((*confidence.shape, 3))
    chunks = (times - times[0]) // _CHUNK
    for chunk in np.split(np.arange(len(times)), np.flatnonzero(np.diff(chunks)) + 1):
        first, last = times[chunk[[0, -1]]]
        near = slice(*np.searchsorted(times, [first - _REACH, last + _REACH]))
        steps = np.arange(times[near][0], times[near][-1] + STEP / 2, STEP)
        even = interpolate_found(times[near], points[near], confidence[near] > 0, steps)
        trust = interpolate(times[near], confidence[near], steps)
        relative[chunk] = interpolate(steps, _both_ways(network, even, trust), times[chunk])
    return relative


def as_if_turned(rays: Floats, confidence: Floats) -> Floats:
    """(T, N, 2) points (x/z, y/z), as a camera turned towards the person would see them."""
    weights = confidence[..., None] + 1e-9
    camera_from_view = turn_towards((weights * rays).sum(1) / weights.sum(1))
    turned = np.dstack([rays, np.ones(confidence.shape)]) @ camera_from_view
    return turned[..., :2] / turned[..., 2:].clip(0.1)


def _both_ways(network: LiftingNetwork, points: Floats, confidence: Floats) -> Floats:
    """The mean of the guesses for the person and for their mirror image."""
    described = describe_points(points, confidence)
    mirrored = describe_points(points * (-1, 1), confidence)[:, MIRRORED_KEYPOINTS]
    with torch.inference_mode():
        batch = torch.from_numpy(np.array([described, mirrored]))
        guess, other = network(batch, torch.ones(*batch.shape[:2], 1)).numpy()
    return (guess + other[:, MIRRORED_KEYPOINTS] * (-1, 1, 1)) / 2
