"""From frames to observations: for a stream, and for a whole clip."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count

from hoi_estimation.model.observation import Endpoints, Frame, Keypoints, Observation
from hoi_estimation.model.tool import Tool
from hoi_estimation.perception.clip_keypoints import detect_clip
from hoi_estimation.perception.endpoints import refine_endpoints
from hoi_estimation.perception.keypoints import KeypointDetector
from hoi_estimation.perception.recognition import Recognition
from hoi_estimation.settings import Settings

_PASSES = 3
"""Over a clip: two for the keypoints, and one for the tool and the contacts."""


class Perception:
    """The causal chain that the nodes run. An observation is at most two frames late."""

    def __init__(self, settings: Settings, tool: Tool | None) -> None:
        self._keypoints = KeypointDetector(settings)
        self._recognition = Recognition(settings, tool)

    def push(self, frame: Frame) -> list[Observation]:
        """Takes the next frame, and returns the observations that are ready."""
        return self._recognition.push(frame, self._keypoints.detect(frame))

    def flush(self) -> list[Observation]:
        """The observations of the frames that are still waiting."""
        return self._recognition.flush()

    def close(self) -> None:
        """Ends the detector's threads."""
        self._keypoints.close()


def observe_clip(
    footage: Iterable[Frame],
    settings: Settings,
    tool: Tool | None,
    keypoints: Sequence[Keypoints] | None = None,
    progress: Callable[[int], None] | None = None,
    endpoints: Sequence[Endpoints] | None = None,
) -> list[Observation]:
    """An observation for each frame of footage that can be read more than once.

    The user's own `keypoints` and `endpoints` take the place of ours. What `progress` is given adds
    up to the number of frames.
    """
    passes, steps = _PASSES if keypoints is None else 1, count(1)

    def step() -> None:
        if next(steps) % passes == 0 and progress:
            progress(1)

    # Made first, so that a bad file of weights is refused before the long part.
    recognition = Recognition(settings, tool, whole_clip=True)
    if keypoints is None:
        keypoints = detect_clip(footage, settings, step)
    observations = []
    for index, (frame, person) in enumerate(zip(footage, keypoints, strict=True)):
        observations += recognition.push(frame, person, endpoints[index] if endpoints else None)
        step()
    observations += recognition.flush()
    if tool is None or endpoints is not None:
        return observations
    refined = refine_endpoints([o.endpoints for o in observations], keypoints, tool)
    return [replace(o, endpoints=ends) for o, ends in zip(observations, refined, strict=True)]
