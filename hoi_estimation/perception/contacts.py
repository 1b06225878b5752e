"""Contact states from the motion."""

from collections import deque

import numpy as np

from hoi_estimation.model.observation import Contacts, Endpoints, Keypoints
from hoi_estimation.model.points import CONTACT_NAMES, HANDS, KEYPOINT_NAMES, SOLES
from hoi_estimation.model.tool import Tool
from hoi_estimation.perception.crop import HAND_KEYPOINTS, pixels_per_metre
from hoi_estimation.perception.encoder import Features

_FEET = [KEYPOINT_NAMES.index(f"{side}_toe") for side in ("left", "right")]


class ContactRecognizer:
    """Calls a still foot planted, and a still, raised hand a support."""

    def __init__(self, tool: Tool | None, whole_clip: bool = False) -> None:
        self._tool = tool
        self._recent: deque[Keypoints] = deque(maxlen=5)

    def push(
        self, keypoints: Keypoints, features: Features | None, endpoints: Endpoints
    ) -> list[Contacts]:
        """Takes the next frame, and returns the contacts that are ready."""
        if not keypoints.found:
            return [Contacts.unknown(keypoints.time)]
        self._recent.append(keypoints)
        first = self._recent[0]
        span = max(keypoints.time - first.time, 0.01) * pixels_per_metre(keypoints)
        still = 0.05 + 0.9 * np.exp(-((keypoints.pixels - first.pixels) ** 2).sum(1) / span**2)
        fixed, tool = np.full((2, len(CONTACT_NAMES)), 0.02)
        hanging = keypoints.pixels[HAND_KEYPOINTS, 1] < keypoints.pixels[0, 1]
        if self._tool:
            tool[HANDS] = 0.9
        else:
            fixed[HANDS] = np.where(hanging, still[HAND_KEYPOINTS], 0.1)
        fixed[SOLES] = still[_FEET]
        return [Contacts(keypoints.time, fixed, tool)]

    def flush(self) -> list[Contacts]:
        """The contacts of the frames that are still waiting."""
        return []
