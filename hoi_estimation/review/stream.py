"""The review of a stream: each frame as it comes, with no hindsight."""

import math

from hoi_estimation.model.camera import Camera
from hoi_estimation.model.estimate import Estimate, Trajectory
from hoi_estimation.model.observation import Observation
from hoi_estimation.review.checks import OF_ESTIMATE, OF_MEASUREMENTS, OF_STRIDE
from hoi_estimation.review.checks.camera_path import is_given
from hoi_estimation.review.checks.late_belt import BeltSuspicion
from hoi_estimation.review.limits import LIMITS
from hoi_estimation.review.record import Record

_STRIDE_INTERVAL = 0.2
"""In s: between two reviews of the last stride."""


class StreamReview:
    """A symptom counts from its first frame: a robot cannot wait to see whether it lasts."""

    def __init__(self) -> None:
        self._last_seen: tuple[Estimate, Observation | None] | None = None
        self._stride: list[tuple[Estimate, Observation]] = []
        self._of_stride: tuple[float, list[str]] = -math.inf, []
        """When the last stride was reviewed, and its kinds of warning."""
        self._belt = BeltSuspicion()

    def push(
        self,
        estimate: Estimate,
        observation: Observation | None = None,
        camera: Camera | None = None,
    ) -> list[str]:
        """The kinds of warning that hold for the next frame; none if it can be trusted.

        Without the observation and the camera, only what the estimate itself shows is checked.
        """
        frames = [(estimate, observation)]
        if self._last_seen and self._last_seen[0].time < estimate.time:
            frames.insert(0, self._last_seen)
        if estimate.tracked:
            self._last_seen = estimate, observation
        estimates = [estimate for estimate, _ in frames]
        observations = [seen for _, seen in frames if seen]
        scenes = [estimate.scene for estimate in estimates]
        record = Record(Trajectory.stack(estimates), observations, camera, scenes, persistence=0)
        measured = camera and len(observations) == len(frames)
        checks = (OF_MEASUREMENTS if measured else ()) + OF_ESTIMATE
        kinds = [found.kind for check in checks for found in check(record) if found.flags[-1]]
        if camera and observation and is_given(observation):
            kinds += self._review_stride(estimate, observation, camera)
        if observation and self._belt.push(estimate, observation):
            kinds.append("late_belt")
        return kinds

    def _review_stride(
        self, estimate: Estimate, observation: Observation, camera: Camera
    ) -> list[str]:
        now = estimate.time
        self._stride = [pair for pair in self._stride if 0 < now - pair[0].time <= LIMITS.stride]
        self._stride.append((estimate, observation))
        if not 0 <= now - self._of_stride[0] < _STRIDE_INTERVAL:
            estimates, observations = zip(*self._stride, strict=True)
            record = Record(Trajectory.stack(estimates), observations, camera)
            findings = (found for check in OF_STRIDE for found in check(record))
            self._of_stride = now, [found.kind for found in findings if found.flags[-1]]
        return self._of_stride[1]
