"""Stamps, images and perception's values, to and from messages."""

from array import array
from collections.abc import Sequence
from math import prod

import numpy as np
from builtin_interfaces.msg import Time
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import Header

from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.formats.footage.ros_images import decode_compressed
from hoi_estimation.formats.limits import check_size
from hoi_estimation.model import arrays
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.contacts import CONTACT_NAMES, CONTACT_ROWS
from hoi_estimation.model.fisheye import Fisheye
from hoi_estimation.model.observation import Contacts, Endpoints, Frame, Keypoints
from hoi_estimation.model.points import KEYPOINT_NAMES
from hoi_estimation.nodes.runtime.ros_libraries import to_rgb


def nanoseconds(stamp: Time) -> int:
    """A stamp, exactly."""
    return stamp.sec * 10**9 + stamp.nanosec


def to_stamp(count: int) -> Time:
    """The stamp of so many nanoseconds."""
    return Time(sec=count // 10**9, nanosec=count % 10**9)


def to_numbers(values: Floats) -> array:
    """A float64[] field. rclpy would check the elements of anything else one by one."""
    return array("d", np.asarray(values, float).tobytes())


def from_numbers(values: Sequence, name: str, *shape: int) -> Floats:
    """A field's numbers as an array of the shape that they must have."""
    numbers = np.array(values, float)
    if numbers.size != prod(shape):
        raise InputError(f"'{name}' has {numbers.size} numbers. Send {prod(shape)}.")
    return numbers.reshape(shape)


def finite(values: Sequence[float], name: str, *shape: int) -> Floats:
    """As `from_numbers`, for a field that may have no NaN."""
    numbers = from_numbers(values, name, *shape)
    if not np.isfinite(numbers).all():
        raise InputError(f"'{name}' is not finite. Send 0 for what was not found.")
    return numbers


def _probabilities(values: Sequence[float], name: str, count: int) -> Floats:
    return finite(values, name, count).clip(0, 1)


def to_image(image: arrays.Image, header: Header) -> Image:
    """As rgb8."""
    height, width, _ = image.shape
    data = array("B", image.tobytes())
    return Image(
        header=header, height=height, width=width, encoding="rgb8", step=3 * width, data=data
    )


def from_image(message: Image | CompressedImage, time: float) -> Frame:
    """In any encoding that the bag reader takes."""
    compressed = isinstance(message, CompressedImage)
    return Frame(time, decode_compressed(message.data) if compressed else to_rgb(message))


def to_camera_info(camera: Camera | None, size: tuple[int, int], header: Header) -> CameraInfo:
    """With zeros, as is the custom, for a camera that is not calibrated."""
    info = CameraInfo(header=header, width=size[0], height=size[1])
    if camera:
        info.distortion_model = "rational_polynomial" if len(camera.distortion) > 5 else "plumb_bob"
        info.d = to_numbers(camera.distortion)
        if isinstance(camera.distortion, Fisheye):
            info.distortion_model = "equidistant"
            info.d = to_numbers(camera.distortion.coefficients)
        info.k = camera.matrix.astype(float).ravel()
        info.r = np.eye(3).ravel()
        info.p = (camera.matrix @ np.eye(3, 4)).ravel()
    return info


def to_keypoints(keypoints: Keypoints, size: tuple[int, int], header: Header) -> msg.Keypoints:
    """Found in an image of `size` (width, height)."""
    return msg.Keypoints(
        header=header,
        width=size[0],
        height=size[1],
        pixels=to_numbers(keypoints.pixels),
        confidence=to_numbers(keypoints.confidence),
        relative=to_numbers(keypoints.relative),
    )


def from_keypoints(message: msg.Keypoints, time: float) -> Keypoints:
    """Checked, as another detector may have sent it."""
    count = len(KEYPOINT_NAMES)
    check_size((message.width, message.height), "The keypoints' image")
    return Keypoints(
        time,
        finite(message.pixels, "pixels", count, 2),
        _probabilities(message.confidence, "confidence", count),
        finite(message.relative, "relative", count, 3),
    )


def to_endpoints(endpoints: Endpoints, header: Header) -> msg.Endpoints:
    """The tool's ends in an image."""
    pixels, confidence = to_numbers(endpoints.pixels), to_numbers(endpoints.confidence)
    return msg.Endpoints(header=header, pixels=pixels, confidence=confidence)


def from_endpoints(message: msg.Endpoints, time: float) -> Endpoints:
    """Checked, as another detector may have sent it."""
    return Endpoints(
        time,
        finite(message.pixels, "pixels", 2, 2),
        _probabilities(message.confidence, "confidence", 2),
    )


def to_contacts(contacts: Contacts, header: Header) -> msg.Contacts:
    """The probabilities of contact in an image."""
    fixed, tool = to_numbers(contacts.fixed[CONTACT_ROWS]), to_numbers(contacts.tool[CONTACT_ROWS])
    return msg.Contacts(header=header, fixed=fixed, tool=tool)


def from_contacts(message: msg.Contacts, time: float) -> Contacts:
    """Checked, as a force plate's node may have sent it."""
    fixed = _probabilities(message.fixed, "fixed", len(CONTACT_NAMES))
    tool = _probabilities(message.tool, "tool", len(CONTACT_NAMES))
    return Contacts(time, fixed, tool)
