"""MediaPipe's two pose networks, run on regions that we choose.

Its own tracker decides where to look, may jump to another person, and smooths with a lag. Calling
the networks apart leaves all three to us.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from mediapipe.framework.formats.rect_pb2 import NormalizedRect
from mediapipe.python.solution_base import SolutionBase
from mediapipe.python.solutions.pose import PoseLandmark

from hoi_estimation.model.arrays import Flags, Floats, Image
from hoi_estimation.model.points import KEYPOINT_NAMES, MIRRORED_KEYPOINTS

_FINDER_GRAPH = """
input_stream: "image" output_stream: "people"
node {
  calculator: "PoseDetectionCpu" input_stream: "IMAGE:image" output_stream: "DETECTIONS:people"
}
"""
_LANDMARK_GRAPH = """
input_stream: "image" input_stream: "region"
output_stream: "landmarks" output_stream: "circle" output_stream: "world"
node {
  calculator: "PoseLandmarkByRoiCpu" input_stream: "IMAGE:image" input_stream: "ROI:region"
  output_stream: "LANDMARKS:landmarks" output_stream: "AUXILIARY_LANDMARKS:circle"
  output_stream: "WORLD_LANDMARKS:world"
}
"""
_FINDER_SIZE, _LANDMARK_SIZE = 224, 256
_MARGIN = 1.25
"""The networks learned from crops this much wider than the circle around the person."""


def _landmark_shares() -> Floats:
    shares = np.zeros((len(KEYPOINT_NAMES), len(PoseLandmark)))
    for row, name in zip(shares, KEYPOINT_NAMES, strict=True):
        sources = {name.replace("toe", "foot_index")}
        if name.endswith("knuckles"):
            sources = {name.replace("knuckles", finger) for finger in ("index", "pinky")}
        row[[PoseLandmark[source.upper()] for source in sources]] = 1 / len(sources)
    return shares


_KEYPOINTS_FROM_LANDMARKS = _landmark_shares()


@dataclass(frozen=True)
class Region:
    """A circle around a person, in pixels."""

    centre: Floats
    """(2,): the middle of the hips."""
    up: Floats
    """(2,): from the centre to the circle, along the trunk."""

    @property
    def radius(self) -> float:
        """In pixels."""
        return float(np.hypot(*self.up))


@dataclass(frozen=True)
class Sighting:
    """What one look at a region found. `pixels` and `relative` are as in Keypoints."""

    pixels: Floats
    visibility: Floats
    """(N,): the network's belief that each keypoint is not hidden."""
    in_view: Flags
    """(N,): whether each keypoint is inside the image."""
    relative: Floats
    region: Region
    """Where the person turned out to be."""


class BlazePose:
    """The person finder and the landmark network. Neither remembers earlier images."""

    def __init__(self) -> None:
        self._whole = NormalizedRect(x_center=0.5, y_center=0.5, width=1, height=1)
        with _silenced_stderr():
            self._finder = SolutionBase(graph_config=_FINDER_GRAPH)
            self._landmarks = SolutionBase(graph_config=_LANDMARK_GRAPH)
            # The graphs load, and log, on threads of their own until they first answer.
            blank = np.zeros((_LANDMARK_SIZE, _LANDMARK_SIZE, 3), np.uint8)
            _run(self._finder, image=blank)
            _run(self._landmarks, image=blank, region=self._whole)

    def find(self, image: Image, centre: Floats, side: float) -> list[Region]:
        """The people whose heads are in a square of the image, the clearest first."""
        axes = np.eye(2) * side
        people = _run(self._finder, image=_crop(image, centre, axes, _FINDER_SIZE)).people
        regions = []
        for person in people or ():
            hips, top = person.location_data.relative_keypoints[:2]
            regions.append(_region(np.array([[hips.x, hips.y], [top.x, top.y]]), centre, axes))
        return regions

    def look(self, image: Image, region: Region, mirrored: bool = False) -> Sighting | None:
        """The person in a region, if there is one. A mirrored look makes different mistakes."""
        down = -region.up / region.radius
        turn = np.array([[down[1], -down[0]], down]) * [[-1 if mirrored else 1], [1]]
        axes = 2 * _MARGIN * region.radius * turn
        crop = _crop(image, region.centre, axes, _LANDMARK_SIZE)
        found = _run(self._landmarks, image=crop, region=self._whole)
        if found.landmarks is None:
            return None
        shares = _KEYPOINTS_FROM_LANDMARKS[MIRRORED_KEYPOINTS if mirrored else slice(None)]
        flat = shares @ [(p.x, p.y, p.visibility) for p in found.landmarks.landmark]
        relative = shares @ [(p.x, p.y, p.z) for p in found.world.landmark]
        relative[:, :2] = relative[:, :2] @ turn
        circle = np.array([(p.x, p.y) for p in found.circle.landmark])
        pixels = region.centre + (flat[:, :2] - 0.5) @ axes
        found_at = _region(circle, region.centre, axes)
        return Sighting(pixels, flat[:, 2], inside(pixels, image), relative, found_at)

    def close(self) -> None:
        """Ends MediaPipe's threads."""
        self._finder.close()
        self._landmarks.close()


def inside(pixels: Floats, image: Image) -> Flags:
    """Which of the (..., 2) pixels are in the image."""
    return ((pixels >= 0) & (pixels <= np.array(image.shape[1::-1]) - 1)).all(-1)


def _region(hips_and_top: Floats, centre: Floats, axes: Floats) -> Region:
    hips, top = centre + (hips_and_top - 0.5) @ axes
    return Region(hips, top - hips)


def _crop(image: Image, centre: Floats, axes: Floats, size: int) -> Image:
    """The square around `centre` whose right and down edges are the rows of `axes`."""
    # Sampling finer and averaging avoids aliasing, at a cost that is the same for any image.
    fine = size * (2 if np.hypot(*axes[0]) > 1.5 * size else 1)
    corner = centre + (0.5 / fine - 0.5) * axes.sum(0)
    image_from_crop = np.column_stack([*(axes / fine), corner])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    crop = cv2.warpAffine(image, image_from_crop, (fine, fine), flags=flags)
    return cv2.resize(crop, (size, size), interpolation=cv2.INTER_AREA)


def _run(graph: SolutionBase, **inputs: Any) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "SymbolDatabase.GetPrototype")
        return graph.process(inputs)


@contextmanager
def _silenced_stderr() -> Iterator[None]:
    """MediaPipe logs from C++, straight to the file descriptor, and has no switch for it."""
    sys.stderr.flush()
    saved, null = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, 2)
    try:
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(null)
