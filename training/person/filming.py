"""A random camera, and a keypoint detector's mistakes."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.camera import LEVEL
from hoi_estimation.model.points import KEYPOINT_NAMES, MIRRORED_KEYPOINTS
from hoi_estimation.perception.person.sides import PARTS
from hoi_estimation.perception.temporal import STEP

FOCAL_LENGTH = 1000.0
_GOOD_ERROR = 0.02
"""In m, along each axis, of a keypoint with full confidence."""


def named(*endings: str) -> Flags:
    """(N,): which keypoints have a name that ends in one of these."""
    return np.array([name.endswith(endings) for name in KEYPOINT_NAMES])


_LEFT = np.array([name.startswith("left") for name in KEYPOINT_NAMES])
LIMBS = np.array([part & side for part in PARTS[:2] for side in (_LEFT, ~_LEFT)])
"""(4, N): the keypoints of each leg and arm."""
_LOOSENESS = np.select(
    [named("knee", "elbow"), named("ankle", "heel", "wrist"), named("toe", "knuckles")],
    [0.55, 0.9, 1.0],
)
"""How far each keypoint goes with its limb."""
BEYOND_COCO = named("heel", "toe", "knuckles")


@dataclass(frozen=True)
class Viewpoint:
    """A camera whose principal point is at pixel (0, 0)."""

    position: Floats
    axes: Floats

    @classmethod
    def random(cls, rng: Generator, points: Floats, tilt: float = 1.0) -> "Viewpoint":
        """From any side, and far enough to see all the (T, N, 3) points.

        With a `tilt` of 1 it is nearly level.
        """
        centre = points.mean(axis=(0, 1))
        reach = np.linalg.norm((points - centre)[..., :2], axis=2).max()
        distance = reach + rng.uniform(1.4, 3) ** 2
        roll, pitch = tilt * rng.normal(0, 0.04), tilt * rng.normal(0.08, 0.13)
        yaw = rng.uniform(0, 2 * np.pi)
        axes = Rotation.from_euler("xyz", (roll, pitch, yaw)).as_matrix() @ LEVEL
        return cls(centre - axes @ (*rng.normal(0, 0.1 * distance, 2), distance), axes)

    def seen(self, points: Floats) -> Floats:
        """World points in the optical frame."""
        return (points - self.position) @ self.axes

    def pixels(self, points: Floats) -> Floats:
        """Of world points."""
        seen = self.seen(points)
        return FOCAL_LENGTH * seen[..., :2] / seen[..., 2:]

    def scale(self, points: Floats) -> Floats:
        """(T,): pixels per metre at (T, N, 3) points."""
        return FOCAL_LENGTH / self.seen(points.mean(axis=1))[:, 2]


def random_times(rng: Generator, duration: float, steps: int) -> Floats:
    """At most that many times within a duration, as if it were played faster or slower."""
    step = STEP * np.exp(rng.normal(0, 0.2) if rng.random() < 0.92 else rng.uniform(-1.6, -0.4))
    # Stretches overhang the ends, so that first and last frames are seen as often as others.
    start = rng.uniform(-0.3 * steps * step, max(duration - 0.7 * steps * step, 0.2 * duration))
    times = max(start, 0) + step * np.arange(steps)
    return times[times <= duration]


def wander(rng: Generator, shape: tuple[int, ...], steps: float) -> Floats:
    """Noise of deviation 1 that keeps its value for about that many rows."""
    keep = np.exp(-1 / steps)
    noise = rng.standard_normal(shape)
    noise[1:] *= np.sqrt(1 - keep**2)
    return lfilter([1], [1, -keep], noise, axis=0)


def detect(
    rng: Generator, pixels: Floats, scale: Floats, foreign: bool = False
) -> tuple[Floats, Floats]:
    """What our detector, or a foreign one, might make of (T, N, 2) pixels, and its confidence."""
    count, points = len(pixels), pixels / scale[:, None, None]
    pace = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=2).clip(max=0.2)
    # Trouble comes in spells, to a whole limb or the whole body, and with motion blur.
    trouble = 0.65 * wander(rng, (count, len(LIMBS)), 10) @ LIMBS + 0.4 * wander(
        rng, (count, 1), 15
    )
    deviation = (0.008 + 0.1 * pace) * np.exp(rng.normal(0.2, 0.5) + trouble) * (0.6 + _LOOSENESS)
    deviation = deviation.clip(max=0.25)

    of_limbs = np.einsum("tlk,ln->tnk", wander(rng, (count, len(LIMBS), 2), 2.5), LIMBS)
    noise = of_limbs * _LOOSENESS[:, None] + 0.6 * wander(rng, points.shape, rng.uniform(0.5, 3))
    error = deviation[..., None] * noise + 0.018 * wander(rng, points.shape, 40)
    # A limb is drawn onto its twin; both at once are a swap.
    spells = wander(rng, (count, len(LIMBS)), 4) + wander(rng, (count, 2), 4).repeat(2, axis=1)
    confused = (spells > rng.uniform(1.8, 4.5)) @ LIMBS
    error += confused[..., None] * (points[:, MIRRORED_KEYPOINTS] - points)

    expected = 0.012 + deviation + 0.15 * np.linalg.norm(error, axis=2) * confused
    confidence = _GOOD_ERROR / expected * np.exp(0.25 * wander(rng, deviation.shape, 4))
    confidence = confidence.clip(0.05, 1)
    if foreign:
        confidence = _as_other_detectors(rng, confidence)
    return (pixels + error * scale[:, None, None]) * (confidence > 0)[..., None], confidence


def _as_other_detectors(rng: Generator, confidence: Floats) -> Floats:
    """Their confidence says less, and they leave out what they cannot see or do not know."""
    hidden = wander(rng, (len(confidence), len(LIMBS)), 12) @ LIMBS * _LOOSENESS
    hidden += 0.5 * wander(rng, confidence.shape, 5)
    missing = (hidden > rng.uniform(0.8, 2.5)) | (BEYOND_COCO & (rng.random() < 0.7))
    return confidence ** rng.uniform(0, 0.7) * rng.uniform(0.6, 1) * ~missing


def detect_tool(rng: Generator, pixels: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """The same for a tool's (T, 2, 2) ends, which are often missed or wrong."""
    count = len(pixels)
    lost = wander(rng, (count, 1), 8) + rng.normal(-0.4, 1)
    wrong = (lost + 0.7 * wander(rng, (count, 2), 3) > 0)[..., None]
    error = np.where(wrong, 0.5, 0.05) * wander(rng, pixels.shape, rng.uniform(3, 20))
    confidence = 1 / (1 + np.exp(lost + np.where(wrong[..., 0], -0.3, -0.7) + rng.normal(-0.3, 1)))
    confidence *= confidence.max(axis=1, keepdims=True) > 0.3
    return pixels + error * scale[:, None, None], confidence
