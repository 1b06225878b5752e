"""How a stored image is turned upright."""

from dataclasses import dataclass

import cv2

from hoi_estimation.model.arrays import Image


@dataclass(frozen=True)
class Orientation:
    """Any quarter turn or mirroring: x and y are exchanged first, then reversed."""

    transposed: bool = False
    flip_x: bool = False
    flip_y: bool = False

    @classmethod
    def from_matrix(cls, a: float, b: float, c: float, d: float) -> "Orientation":
        """The nearest to a video's display matrix, which shows (x, y) at (ax + cy, bx + dy)."""
        return cls(True, c < 0, b < 0) if abs(b) > abs(a) else cls(False, a < 0, d < 0)

    def size(self, stored: tuple[int, int]) -> tuple[int, int]:
        """The upright width and height."""
        return (stored[1], stored[0]) if self.transposed else stored

    def apply(self, image: Image) -> Image:
        """The upright image."""
        if self.transposed:
            image = cv2.transpose(image)
        if self.flip_x:
            image = cv2.flip(image, 1)
        return cv2.flip(image, 0) if self.flip_y else image
