"""A camera's path that the user gave, against how the background is seen to move."""

from collections import deque
from dataclasses import dataclass

import numpy as np
import pinocchio as pin
from scipy.optimize import lsq_linear

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.observation import CameraMotion, Keypoints
from hoi_estimation.perception.camera.background import Small
from hoi_estimation.perception.camera.odometry import CameraTracker


@dataclass(frozen=True)
class _Limits:
    """Tried on rendered walks and swayed clips, with their true paths and with spoiled ones."""

    span: float = 1.0
    """s: over how long the two are compared."""
    interval: float = 0.2
    """s: between two comparisons."""
    turn: tuple[float, float] = (0.8, 1.25)
    """The bounds on a turn's flow over that which the path predicts."""
    uncalibrated_turn: tuple[float, float] = (0.3, 4.0)
    """The same, if the focal length is a guess."""
    travel: tuple[float, float] = (0.0, 2.0)
    """The same for a travel: the background may be far away, and the person small."""
    share: float = 0.5
    """Of the background's motion: so much may stay unexplained."""
    least: float = 0.004
    """Of the picture's long side: and so much more."""


_LIMITS = _Limits()


class PathWitness:
    """Follows the background as if no path had been given.

    A background that seems to stand still says nothing: it may be blank, or the robot's own arms.
    """

    def __init__(self, tracker: CameraTracker) -> None:
        self._tracker = tracker
        self._last: CameraMotion | None = None
        self._predicted: Floats = np.zeros((2, 2))
        """In pixels: the ground's shift by the path's turns, and by its travel."""
        self._shifts: deque[tuple[float, Floats, Floats]] = deque()
        """Each frame's time, with the shift that was measured and those that were predicted."""
        self._compared = -np.inf

    def belied_since(self, given: CameraMotion, grey: Small, person: Keypoints) -> float | None:
        """Take in the next frame. If it ends a span of a wrong path, that span's start."""
        time, measured = given.time, self._tracker.follow(given.time, grey, person)
        last, self._last = self._last or given, given
        if not measured or measured.unknown or given.information is not None or time <= last.time:
            self._shifts.clear()
            self._compared = -np.inf
            return None
        step = pin.log6(pin.SE3(np.linalg.inv(last.first_from_camera) @ given.first_from_camera))
        parts = np.r_[step.angular, 0, 0, 0], np.r_[0, 0, 0, step.linear]
        self._predicted = self._predicted + list(map(self._tracker.ground_flow, parts))
        self._shifts.append((time, measured.ground_shift, self._predicted))
        if time - self._shifts[0][0] < _LIMITS.span or time - self._compared < _LIMITS.interval:
            return None
        while time - self._shifts[1][0] >= _LIMITS.span:
            self._shifts.popleft()
        self._compared = time
        return self._shifts[0][0] if self._excess() > 0 else None

    def _excess(self) -> float:
        """In pixels, beyond what is allowed: the least RMS of measured - a turn - b travel."""
        _, measured, predicted = map(np.array, zip(*self._shifts, strict=True))
        measured, predicted = measured - measured.mean(axis=0), predicted - predicted.mean(axis=0)
        camera = self._tracker.camera
        turn = _LIMITS.turn if camera.calibrated else _LIMITS.uncalibrated_turn
        bounds = np.transpose([turn, _LIMITS.travel])
        fit = lsq_linear(predicted.swapaxes(1, 2).reshape(-1, 2), measured.ravel(), bounds, "bvls")
        unexplained, seen = (
            np.linalg.norm([fit.fun, measured.ravel()], axis=1) / len(measured) ** 0.5
        )
        return float(unexplained - _LIMITS.share * seen - _LIMITS.least * max(camera.size))
