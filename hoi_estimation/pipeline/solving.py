"""From frames to estimates: a whole clip at once, or frame by frame as the ROS nodes do.

Perception is imported only where it runs: it takes seconds, which the estimator's process and a job
with all measurements given need not spend.
"""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.estimation.window import WindowEstimator
from hoi_estimation.formats.measurement_files import read_contacts
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.estimate import Estimate, Scene, Trajectory
from hoi_estimation.model.observation import Contacts, Endpoints, Frame, Keypoints, Observation
from hoi_estimation.model.tool import Tool
from hoi_estimation.pipeline.job import Inputs
from hoi_estimation.pipeline.side_by_side import in_process, in_thread
from hoi_estimation.pipeline.stopwatch import Stopwatch
from hoi_estimation.review.footage_watch import FootageWatch
from hoi_estimation.settings import Settings


class Solution(NamedTuple):
    """Each has an entry for every frame."""

    observations: list[Observation]
    trajectory: Trajectory
    scenes: list[Scene]
    """As known at each frame. The trajectory keeps only the last."""
    watch: FootageWatch


def solve_clip(inputs: Inputs, stopwatch: Stopwatch) -> Solution:
    """Each stage sees the whole clip before the next starts."""
    with stopwatch.stage("perception"):
        observations = _given(inputs)
        if observations is None:
            from hoi_estimation.perception.pipeline import observe_clip

            found = observe_clip(
                inputs.footage,
                inputs.settings,
                inputs.tool,
                keypoints=inputs.keypoints,
                endpoints=inputs.endpoints,
                progress=stopwatch.advance,
            )
            observations = list(_corrected(found, inputs))
    watch = FootageWatch()
    with stopwatch.stage("footage check"):
        for frame, seen in zip(stopwatch.counted(inputs.footage), observations, strict=True):
            watch.look(frame, seen.keypoints)
    with stopwatch.stage("estimation"):
        estimates = estimate_clip(
            observations, inputs.camera, inputs.tool, inputs.settings, stopwatch.advance
        )
    return Solution(observations, Trajectory.stack(estimates), [e.scene for e in estimates], watch)


def solve_stream(inputs: Inputs, stopwatch: Stopwatch) -> Solution:
    """Decoding, keypoints and recognition have a thread each, and the estimator a process."""
    observations: list[Observation] = []
    watch = FootageWatch()

    def kept() -> Iterator[Observation]:
        for observation in _corrected(_observe(inputs, watch), inputs):
            observations.append(observation)
            yield observation

    estimator = partial(_estimate, inputs.camera, inputs.tool, inputs.settings)
    with (
        stopwatch.stage("perception and estimation"),
        closing(in_process(estimator, kept())) as answers,
    ):
        estimates = list(stopwatch.counted(answers))
    return Solution(observations, Trajectory.stack(estimates), [e.scene for e in estimates], watch)


def _given(inputs: Inputs) -> list[Observation] | None:
    """The user's measurements, if they leave nothing to perceive."""
    if not (inputs.keypoints and inputs.contacts) or (inputs.tool and not inputs.endpoints):
        return None
    endpoints = inputs.endpoints or [Endpoints.unseen(points.time) for points in inputs.keypoints]
    given = list(map(Observation, inputs.keypoints, endpoints, inputs.contacts))
    blank = Contacts.unknown(0.0)
    silent = (
        (seen.contacts.fixed == blank.fixed).any()
        or (inputs.tool and (seen.contacts.tool == blank.tool).any())
        for seen in given
        if seen.keypoints.found
    )
    return None if any(silent) else given


def _corrected(observations: Iterable[Observation], inputs: Inputs) -> Iterable[Observation]:
    """With the user's contacts, which fall back on the recognised ones where they are silent."""
    if not inputs.contacts_file:
        return observations
    found = list(observations)
    recognised = [seen.contacts for seen in found]
    contacts = read_contacts(inputs.contacts_file, inputs.footage, inputs.tool, recognised)
    return [replace(seen, contacts=own) for seen, own in zip(found, contacts, strict=True)]


def _observe(inputs: Inputs, watch: FootageWatch) -> Iterator[Observation]:
    if given := _given(inputs):
        for frame, observation in zip(inputs.footage, given, strict=True):
            watch.look(frame, observation.keypoints)
            yield observation
        return
    from hoi_estimation.perception.recognition import Recognition

    recognition = Recognition(inputs.settings, inputs.tool)
    for index, (frame, keypoints) in enumerate(in_thread(_detect(inputs))):
        watch.look(frame, keypoints)
        endpoints = inputs.endpoints[index] if inputs.endpoints else None
        yield from recognition.push(frame, keypoints, endpoints)
    yield from recognition.flush()


def _detect(inputs: Inputs) -> Iterator[tuple[Frame, Keypoints]]:
    if inputs.keypoints:
        yield from zip(inputs.footage, inputs.keypoints, strict=True)
        return
    from hoi_estimation.perception.keypoints import KeypointDetector

    with closing(KeypointDetector(inputs.settings)) as detector:
        for frame in in_thread(inputs.footage, ahead=2):
            yield frame, detector.detect(frame)


def _estimate(
    camera: Camera, tool: Tool | None, settings: Settings, observations: Iterable[Observation]
) -> Iterator[Estimate]:
    estimator = WindowEstimator(camera, tool, settings)
    for observation in observations:
        yield from estimator.push(observation)
    yield from estimator.flush()
