"""Calibrations as ROS and OpenCV write them: YAML, JSON or XML files, and CameraInfo messages."""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import ArrayLike

from hoi_estimation.errors import InputError
from hoi_estimation.formats.calibration import Calibration, Size
from hoi_estimation.formats.text import parse_number, parse_yaml, plain_name, read_text
from hoi_estimation.model.camera import Camera

# Our name for each field, then those of other programs.
_KEYS = {
    "camera_matrix": ("k", "mtx", "intrinsic_matrix", "intrinsics"),
    "distortion_coefficients": ("d", "dist", "dist_coeffs", "dist_coeff", "distortion"),
    "distortion_model": (),
    "fisheye_model": (),
    "image_width": ("width",),
    "image_height": ("height",),
    "image_size": ("resolution",),
}
_NAMES = {alias: key for key, aliases in _KEYS.items() for alias in (key, *aliases)}


def camera_from_info(
    k: ArrayLike, d: ArrayLike, model: str, info_size: Size, size: Size
) -> Camera | None:
    """The camera of a CameraInfo message, for images of `size`; None if it is not calibrated."""
    calibration = calibration_from_info(k, d, model, info_size)
    return calibration.camera(size)[0] if calibration else None


def calibration_from_info(k: ArrayLike, d: ArrayLike, model: str, size: Size) -> Calibration | None:
    """The calibration in a CameraInfo message. Drivers with none send zeros or the identity."""
    if np.ravel(k)[0] in (0, 1):
        return None
    return Calibration.checked(k, d, model, size if min(size) > 0 else None, "camera_info")


def read_calibration(path: Path | str) -> Calibration:
    """The calibration in a file."""
    fields = _known_fields(_parse(read_text(path), path), path)
    if "camera_matrix" not in fields:
        raise InputError(f"{path} has no camera_matrix (or K). Give a ROS or OpenCV calibration.")
    model = str(fields.pop("distortion_model", "") or "")
    numbers = {key: _numbers(value, key, path) for key, value in fields.items()}
    if any(numbers.get("fisheye_model", [])):
        model = "fisheye"
    size = numbers.get("image_width", []) + numbers.get("image_height", [])
    size = size or numbers.get("image_size", [])
    if size and (len(size) != 2 or not all(1 < side < 1e5 and side % 1 == 0 for side in size)):
        raise InputError(
            f"{path}: the image's size is not two whole numbers. "
            "Give image_width and image_height in pixels."
        )
    return Calibration.checked(
        numbers["camera_matrix"],
        numbers.get("distortion_coefficients", []),
        model,
        (int(size[0]), int(size[1])) if size else None,
        str(path),
    )


def _parse(text: str, path: Path | str) -> dict[str, Any]:
    if not text.lstrip().startswith("<"):
        # OpenCV's heading and tags are not valid YAML; `ros2 topic echo` ends with a separator.
        return parse_yaml(re.sub(r"(?im)^\s*%YAML.*|!!opencv-[\w-]+|^---\s*$", "", text), path)
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path} is not whole XML ({error}). Save it again.") from None
    return {child.tag: (child.findtext("data") or child.text or "").strip() for child in root}


def _known_fields(content: dict[str, Any], path: Path | str) -> dict[str, Any]:
    """Other programs add keys of their own, so only one that is nearly ours is an error."""
    fields = {}
    for key, value in content.items():
        name = _NAMES.get(plain_name(key))
        if name in fields:
            raise InputError(f"{path}: {name} is given twice, once as {key!r}. Keep one.")
        if name:
            fields[name] = value
    absent = [alias for alias, name in _NAMES.items() if name not in fields]
    for key in content:
        close = get_close_matches(plain_name(key), absent, n=1, cutoff=0.85)
        if close and plain_name(key) not in _NAMES:
            raise InputError(f"{path}: Unknown key {key!r}. Did you mean '{close[0]}'?")
    return fields


def _numbers(value: Any, key: str, path: Path | str) -> list[float]:
    """All the numbers of a matrix, row by row, however it is nested."""
    if isinstance(value, dict):
        parts = {plain_name(name): part for name, part in value.items()}
        if "data" not in parts:
            raise InputError(f"{path}: {key} has no `data`. List its numbers under that key.")
        return _numbers(parts["data"], key, path)
    if isinstance(value, list):
        return [number for part in value for number in _numbers(part, key, path)]
    numbers = []
    for word in [] if value is None else str(value).split():
        number = parse_number(word)
        if number is None:
            raise InputError(f"{path}: {key} holds {word!r:.40}, not a number. Correct it.")
        numbers.append(number)
    return numbers
