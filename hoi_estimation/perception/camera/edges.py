"""The straight edges of a scene, from which the estimator takes the vertical and the focal length.

They are found by the line segment detector of Grompone von Gioi et al. (2010).
"""

import cv2
import numpy as np

from hoi_estimation.model.arrays import Floats, Image
from hoi_estimation.model.observation import MOST_EDGES, Frame, Keypoints
from hoi_estimation.perception.camera.silhouette import paint_person

_SIDE = 640
"""The most pixels along the long side of the copy that is examined."""
_SHORTEST = 14.0
"""In pixels of that copy: a shorter edge has no clear direction."""
_INTERVAL = 2.0
"""In s, between two looks."""
LOOKS = 3
"""The most frames whose edges the estimator tries."""
_BLACK = 10
"""In levels of 255: padding is darker, even after compression."""
_AROUND_PERSON = 0.16
"""How far hair and clothes may reach beyond the keypoints, both sides together, in their spread."""
_RIM = 4
"""In pixels of the copy: an edge this near to padding or to the frame is theirs."""


class EdgeFinder:
    """Looks at the first frame with the person, and then at one every two seconds.

    It stops once LOOKS of them have had edges, unless `endless`: a live estimator may start anew.
    """

    def __init__(self, endless: bool = False) -> None:
        self._looked, self._found, self._endless = np.inf, 0, endless

    def look(self, frame: Frame, keypoints: Keypoints) -> Floats | None:
        """The frame's edges as `find_edges` gives them, if it is its turn."""
        if not keypoints.found or self._looked <= frame.time < self._looked + _INTERVAL:
            return None
        if frame.time < self._looked or self._endless:
            self._found = 0
        self._looked = frame.time
        if self._found == LOOKS:
            return None
        edges = find_edges(frame.image, keypoints)
        self._found += bool(len(edges))
        return edges


def find_edges(image: Image, keypoints: Keypoints | None = None) -> Floats:
    """(N, 2, 2): the pixels of both ends of each edge that is not the person's."""
    size = np.array(image.shape[1::-1])
    small = np.maximum(np.round(size * min(1, _SIDE / size.max())), 1).astype(int)
    scale = small / size
    grey = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    grey = cv2.resize(grey, small.tolist(), interpolation=cv2.INTER_AREA)
    found = cv2.createLineSegmentDetector().detect(grey)[0]
    ends = np.zeros((0, 2, 2)) if found is None else found.reshape(-1, 2, 2).astype(float)

    hidden = _padding(grey)
    if keypoints and keypoints.found:
        body = np.clip(keypoints.pixels[keypoints.confidence > 0] * scale, -_SIDE, 2 * _SIDE)
        paint_person(hidden, body, 1 + int(_AROUND_PERSON * np.ptp(body, axis=0).max()), 1)
    columns, rows = np.clip(ends.mean(axis=1), 0, small - 1).astype(int).T
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) * (hidden[rows, columns] == 0)
    longest = np.argsort(-lengths)[:MOST_EDGES]
    return (ends[longest[lengths[longest] > _SHORTEST]] + 0.5) / scale - 0.5


def _padding(grey: np.ndarray) -> np.ndarray:
    """1 on and beside black that reaches the frame: bars, or the corners of a turned picture."""
    black = np.pad(grey < _BLACK, 1, constant_values=True).astype(np.uint8)
    regions = cv2.connectedComponents(black)[1]
    outer = (regions == regions[0, 0]).astype(np.uint8)
    return cv2.dilate(outer, np.ones((2 * _RIM + 1,) * 2, np.uint8))[1:-1, 1:-1].copy()
