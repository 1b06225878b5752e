"""What perception finds in one frame. Times are in seconds; pixels are of the upright image."""

from dataclasses import dataclass, field, replace

import numpy as np

from hoi_estimation.model.arrays import Floats, Image
from hoi_estimation.model.contacts import CONTACT_NAMES, SUPPORT_NAMES
from hoi_estimation.model.points import KEYPOINT_NAMES

USUAL_STEP = 0.04
"""Seconds between frames, where nothing says otherwise."""
BRIDGED = 0.02
"""The confidence of a keypoint that was not seen, but carried over from other frames."""
GUESSED = 0.03
"""The confidence of a keypoint that the detector placed without seeing it: outside the picture, or
behind something."""
UNKNOWN = 0.05
"""The probability of a contact about which nothing is known."""
_VAGUE = 0.15
"""In rad/s: the deviation of a camera's roll that leaves a person's speed open by some 0.2 m/s."""
BLINK = 0.035
"""In s: a frame at 30 Hz, which is how long doubled footage repeats a picture at most."""
UNNOTICED_GAP = 0.11
"""In s: two sightings this far apart are no worse than the frames of a 10 Hz camera."""
MOST_EDGES = 250
"""Of a frame's straight edges: more would take longer, and tell no more."""


@dataclass(frozen=True)
class Frame:
    """One image."""

    time: float
    image: Image


@dataclass(frozen=True)
class Keypoints:
    """The person, in the order of KEYPOINT_NAMES. Every number is finite."""

    time: float
    pixels: Floats
    """(N, 2)."""
    confidence: Floats
    """(N,) from 0, not found, to 1."""
    relative: Floats
    """(N, 3): the first guess in metres from the middle of the hips, as a camera turned towards
    the person would see it (x right, y down, z away)."""

    @classmethod
    def nobody(cls, time: float) -> "Keypoints":
        """A frame without the person."""
        count = len(KEYPOINT_NAMES)
        return cls(time, np.zeros((count, 2)), np.zeros(count), np.zeros((count, 3)))

    @property
    def found(self) -> bool:
        """Whether the person is in the frame."""
        return bool(self.confidence.any())


@dataclass(frozen=True)
class Endpoints:
    """The tool's handle end, then its head."""

    time: float
    pixels: Floats
    """(2, 2)."""
    confidence: Floats
    """(2,) from 0, not found, to 1."""

    @classmethod
    def unseen(cls, time: float) -> "Endpoints":
        """A frame without the tool."""
        return cls(time, np.zeros((2, 2)), np.zeros(2))


@dataclass(frozen=True)
class Contacts:
    """Probabilities of contact, in the order of SITE_NAMES.

    The two numbers of a contact, and those of one foot's sole and toes, are of events that exclude
    each other. The estimator may overrule a probability, but never one of exactly 0 or 1.
    """

    time: float
    fixed: Floats
    """(sites,): touching the ground or a fixture."""
    tool: Floats
    """(sites,): touching the tool."""

    def __post_init__(self) -> None:
        """Arrays that end after the paper's contacts leave the supports to the estimator."""
        for name, blank in (("fixed", UNKNOWN), ("tool", 0.0)):
            if len(given := getattr(self, name)) == len(CONTACT_NAMES):
                object.__setattr__(self, name, np.r_[given, [blank] * len(SUPPORT_NAMES)])

    @classmethod
    def unknown(cls, time: float) -> "Contacts":
        """A frame about which nothing is known."""
        return cls(time, *np.full((2, len(CONTACT_NAMES)), UNKNOWN))


@dataclass(frozen=True)
class CameraMotion:
    """Where a camera is that has moved. Axes are optical: x right, y down, z forward."""

    time: float
    first_from_camera: Floats
    """(4, 4): its pose in that of the first frame, in m."""
    information: Floats | None = None
    """(6, 6): the inverse covariance of its angular and linear velocity since the frame before, in
    its own axes; zero if nothing could be told. None for a pose that the user gave."""
    ground_shift: Floats = field(default_factory=lambda: np.zeros(2))
    """(2,) in pixels: how far the ground under the person has moved in the image, in all."""
    zoom: float = 0.0
    """The logarithm of the focal length that the last step was measured with, over the camera's."""
    zoom_deviation: float = np.inf
    """How well the background has told that so far."""

    @property
    def unknown(self) -> bool:
        """Whether the background said too little. Its roll shows that: no travel looks like one."""
        return self.information is not None and bool(self.information[2, 2] < _VAGUE**-2)

    def unseen_until(self, time: float) -> "CameraMotion":
        """For a later frame about which nothing is known."""
        return replace(self, time=time, information=np.zeros((6, 6)))


@dataclass(frozen=True)
class Observation:
    """All that the estimator is told about one frame."""

    keypoints: Keypoints
    endpoints: Endpoints
    contacts: Contacts
    camera: CameraMotion | None = None
    """None as long as the camera has stood still."""
    edges: Floats | None = None
    """(N, 2, 2): the pixels of both ends of the scene's straight edges, the longest first. Only a
    few frames have them."""

    @property
    def time(self) -> float:
        """The frame's time."""
        return self.keypoints.time

    @property
    def first_from_camera(self) -> Floats:
        """(4, 4): the camera's pose in that of the first frame."""
        return self.camera.first_from_camera if self.camera else np.eye(4)
