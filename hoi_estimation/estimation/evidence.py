"""Observations as arrays over time, free of the camera's resolution and distortion."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.camera import Camera, turn_towards
from hoi_estimation.model.observation import Observation

_USUAL_STEP = 0.04


@dataclass(frozen=True)
class Evidence:
    """Every array has T rows. Image points are (x/z, y/z) under the camera's first guess."""

    time: Floats
    step_before: Floats
    step_after: Floats
    margin: Floats
    """The time to the nearer end of the motion as far as it is known."""
    tracked: Flags
    keypoints: Floats
    confidence: Floats
    relative: Floats
    """The 3D first guess, in the axes of `camera_from_view`."""
    camera_from_view: Floats
    """(T, 3, 3): the camera, turned towards the person."""
    magnification: Floats
    """Image units for a metre at the person."""
    endpoints: Floats
    endpoint_confidence: Floats
    fixed: Floats
    on_tool: Floats

    @classmethod
    def gather(
        cls, observations: Sequence[Observation], camera: Camera, previous_time: float | None = None
    ) -> "Evidence":
        """At least one of the frames must show the person."""
        time = np.array([o.time for o in observations])
        steps = np.diff(time) if len(time) > 1 else np.array([_USUAL_STEP])
        first = steps[0] if previous_time is None else time[0] - previous_time
        confidence = np.array([o.keypoints.confidence for o in observations], float)
        tracked = confidence.any(axis=1)
        keypoints = camera.normalise(np.array([o.keypoints.pixels for o in observations], float))
        relative = np.array([o.keypoints.relative for o in observations], float)
        centre, magnification = _locate(keypoints[tracked], relative[tracked], confidence[tracked])
        centre = np.column_stack([np.interp(time, time[tracked], c) for c in centre.T])
        return cls(
            time=time,
            step_before=np.r_[first, steps][: len(time)],
            step_after=np.r_[steps, steps[-1]][: len(time)],
            margin=np.minimum(time[-1] - time, time - time[0] if previous_time is None else np.inf),
            tracked=tracked,
            keypoints=keypoints,
            confidence=confidence,
            relative=relative,
            camera_from_view=turn_towards(centre),
            magnification=np.interp(time, time[tracked], magnification),
            endpoints=camera.normalise(np.array([o.endpoints.pixels for o in observations], float)),
            endpoint_confidence=np.array([o.endpoints.confidence for o in observations], float),
            fixed=np.array([o.contacts.fixed for o in observations], float),
            on_tool=np.array([o.contacts.tool for o in observations], float),
        )

    def __len__(self) -> int:
        return len(self.time)

    def frames(self, start: int, stop: int) -> "Evidence":
        """Some of the rows."""
        return Evidence(*(getattr(self, field.name)[start:stop] for field in fields(self)))

    @property
    def step(self) -> Floats:
        """The time that each frame stands for."""
        return (self.step_before + self.step_after) / 2


def _locate(keypoints: Floats, relative: Floats, confidence: Floats) -> tuple[Floats, Floats]:
    """Where the hips are in the image, and how large the first guess appears there."""
    weights = (confidence / confidence.sum(axis=1, keepdims=True))[..., None]
    seen_mean, guess_mean = (weights * keypoints).sum(1), (weights * relative[..., :2]).sum(1)
    seen = (weights * (keypoints - seen_mean[:, None]) ** 2).sum((1, 2))
    guess = (weights * (relative[..., :2] - guess_mean[:, None]) ** 2).sum((1, 2))
    magnification = np.clip(np.sqrt(seen / np.maximum(guess, 1e-4)), 2e-3, 2)
    return seen_mean - magnification[:, None] * guess_mean, magnification
