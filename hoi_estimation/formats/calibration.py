"""A camera's calibration, and its transfer to images of another size or orientation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hoi_estimation.errors import InputError, UnknownNameError
from hoi_estimation.formats.orientation import Orientation
from hoi_estimation.formats.text import plain_name
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import Camera

Size = tuple[int, int]

_PINHOLE_MODELS = ("plumb_bob", "rational_polynomial", "radtan", "pinhole", "none")
_FISHEYE_MODELS = ("equidistant", "fisheye")
_COMMON_SIZES = (
    *((width, width * 3 // 4) for width in (320, 640, 800, 1024, 1280, 1600, 2048, 2592, 4032)),
    *((width, width * 9 // 16) for width in (640, 960, 1280, 1920, 2560, 3840)),
)
_SAME_SHAPE = 0.02
"""Ratios that are nearer than this differ only by rounding."""


@dataclass(frozen=True)
class Calibration:
    """A pinhole with OpenCV's distortion, for images of `size` if that is known."""

    matrix: Floats
    distortion: Floats
    size: Size | None
    source: str

    @classmethod
    def checked(
        cls, k: ArrayLike, d: ArrayLike, model: str, size: Size | None, source: str
    ) -> "Calibration":
        """From the fields of a sensor_msgs/CameraInfo."""
        matrix, distortion = np.array(k, float).ravel(), np.array(d, float).ravel()
        if not (
            len(matrix) == 9
            and (np.abs(matrix) < 1e6).all()
            and (matrix[[0, 4]] > 10).all()
            and (matrix[[2, 5]] > 0).all()
            and np.allclose(matrix[[3, 6, 7, 8]], [0, 0, 0, 1])
        ):
            raise InputError(
                f"{source}: the camera matrix is not [fx, 0, cx, 0, fy, cy, 0, 0, 1] in pixels. "
                "Write those nine numbers, with decimal points."
            )
        name = plain_name(model) or "none"
        if name not in _PINHOLE_MODELS + _FISHEYE_MODELS:
            unknown = UnknownNameError("distortion model", model, _PINHOLE_MODELS + _FISHEYE_MODELS)
            raise InputError(f"{source}: {unknown}")
        counts = (0, 4, 5, 8, 12, 14)
        if len(distortion) not in counts or not (np.abs(distortion) < 1e6).all():
            raise InputError(
                f"{source}: the distortion is not 4, 5, 8, 12 or 14 numbers. "
                "Write OpenCV's coefficients, with decimal points."
            )
        distortion = np.pad(distortion, (0, max(5 - len(distortion), 0)))
        if name in _FISHEYE_MODELS:
            distortion = _rational_from_fisheye(distortion[:4])
        return cls(matrix.reshape(3, 3), distortion, size, source)

    def camera(self, size: Size, turn: Orientation | None = None) -> tuple[Camera, list[str]]:
        """The camera of upright images of `size`, and what had to be assumed to find it.

        `turn` is how the footage was turned upright, which its calibration may not have been.
        """
        notes = []
        matrix, distortion, made_at = self.matrix, self.distortion, self.size
        if made_at is None:
            made_at = self._guess_size(size)
            notes.append(
                f"{self.source} gives no image size: {made_at[0]} by {made_at[1]} was assumed."
            )
        if (made_at[0] - made_at[1]) * (size[0] - size[1]) < 0:
            if turn is None or not turn.transposed:
                turn = Orientation(transposed=True, flip_x=True)
                notes.append("The image was taken to be the calibrated one, turned clockwise.")
            matrix, distortion = _turn(matrix, distortion, made_at, turn)
            made_at = turn.size(made_at)
        scale = np.divide(size, made_at)
        stretch, pixel_shape = scale[0] / scale[1], matrix[1, 1] / matrix[0, 0]
        # Unequal scales are right where they make the pixels square; otherwise it is a crop.
        if min(abs(stretch - 1), abs(stretch / pixel_shape - 1)) > _SAME_SHAPE:
            scale[:] = scale.max()
            notes.append(
                f"{self.source} is for {made_at[0]} by {made_at[1]} pixels, another shape than the "
                f"footage's {size[0]} by {size[1]}: the footage was taken to be its middle part."
            )
        fitted = np.diag([*(np.diag(matrix)[:2] * scale), 1.0])
        fitted[:2, 2] = (matrix[:2, 2] - _middle(made_at)) * scale + _middle(size)
        return Camera(size, fitted, distortion=distortion), notes

    def _guess_size(self, size: Size) -> Size:
        """The principal point is near the middle of the image that was calibrated."""

        def error(candidate: Size) -> float:
            return float(np.abs(self.matrix[:2, 2] - _middle(candidate)).max() / max(candidate))

        for candidate in (size, (size[1], size[0])):
            if error(candidate) < 0.04:
                return candidate
        sizes = [size, *_COMMON_SIZES]
        best = min([*sizes, *((height, width) for width, height in sizes)], key=error)
        if error(best) > 0.08:
            raise InputError(
                f"{self.source} does not say what size of image it is for. "
                "Add image_width and image_height."
            )
        return best


def _middle(size: Size) -> Floats:
    return (np.array(size) - 1) / 2


def _turn(
    matrix: Floats, distortion: Floats, size: Size, turn: Orientation
) -> tuple[Floats, Floats]:
    """The calibration of the transposed and flipped image. Tilted sensors are not modelled."""
    sign = np.where([turn.flip_x, turn.flip_y], -1, 1)
    turned = np.diag([matrix[1, 1], matrix[0, 0], 1.0])
    turned[:2, 2] = sign * (matrix[:2, 2] - _middle(size))[::-1] + _middle(size)[::-1]
    distortion = distortion[:12].copy()
    distortion[2:4] = (sign * distortion[2:4])[::-1]
    if len(distortion) == 12:
        distortion[8:] = (sign[:, None] * distortion[8:].reshape(2, 2)[::-1]).ravel()
    return turned, distortion


def _rational_from_fisheye(coefficients: Floats) -> Floats:
    """OpenCV's rational model, fitted to the equidistant one within 65 degrees of the axis."""
    angle = np.radians(np.linspace(1, 65, 100))[:, None]
    radius = np.tan(angle)
    gain = angle * (1 + angle ** [2, 4, 6, 8] @ coefficients[:, None]) / radius
    powers = radius ** [2, 4, 6]
    terms, *_ = np.linalg.lstsq(np.hstack([powers, -gain * powers]), gain[:, 0] - 1)
    return np.insert(terms, 2, [0, 0])
