"""Each reason not to trust some frames, from the pictures, the measurements or the estimate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hoi_estimation.formats.summary_file import Doubt
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.camera import Camera, project
from hoi_estimation.model.estimate import Scene, Trajectory
from hoi_estimation.model.observation import Observation
from hoi_estimation.model.points import KEYPOINT_NAMES, MARKERS
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.perception.crop import pixels_per_metre
from hoi_estimation.review.flight import flights
from hoi_estimation.review.footage_watch import FootageWatch
from hoi_estimation.review.stretches import around, lasting, runs

_TRUNK_AND_LEGS = np.array(
    [
        [KEYPOINT_NAMES.index(f"{side}_{part}") for side in ("left", "right")]
        for part in ("shoulder", "hip", "knee", "ankle")
    ]
)
_LARGE_RESIDUAL = 0.25
"""In body weights."""
_LARGE_MISFIT = 0.12
"""In metres at the person's distance."""
_LEAP = 0.5, 12.0
"""Between two frames the hips move less than so many metres, plus so many a second."""
_SEEN_ENOUGH = 1 / 3
"""The share of frames in which a tool that is really there is found."""
_MOST_NAMED = 4
_FRAMES_AT_ONCE = 500


@dataclass(frozen=True)
class Finding:
    """`text` is a warning, with {where} in place of the frames that are flagged."""

    kind: str
    flags: Flags
    text: str

    def doubts(self, time: Floats) -> list[Doubt]:
        """Every stretch of flagged frames."""
        return [
            Doubt(kind=self.kind, first=a, last=b, start=round(time[a], 3), end=round(time[b], 3))
            for a, b in runs(self.flags)
        ]

    def warning(self, time: Floats) -> str:
        """The sentence, with the first few stretches named."""
        doubts = self.doubts(time)
        named = [f"{d.first}-{d.last} ({d.start:.1f}-{d.end:.1f} s)" for d in doubts[:_MOST_NAMED]]
        rest = f" and {len(doubts) - _MOST_NAMED} more stretches" if doubts[_MOST_NAMED:] else ""
        return self.text.format(where=f"frames {', '.join(named)}{rest}")


def misfit(
    trajectory: Trajectory,
    observations: Sequence[Observation],
    camera: Camera,
    scenes: Sequence[Scene] = (),
) -> Floats:
    """(T,): the mean distance in pixels from the keypoints to the body's markers, or NaN.

    `scenes` has the camera as it was known at each frame of a stream.
    """
    scenes, body = scenes or [trajectory.scene] * len(trajectory), trajectory.scene.body()
    errors = np.full(len(trajectory), np.nan)
    frames = np.flatnonzero(trajectory.valid & [seen.keypoints.found for seen in observations])
    for part in np.array_split(frames, len(frames) // _FRAMES_AT_ONCE + 1) if len(frames) else ():
        markers = body.positions(trajectory.pose[part], MARKERS)
        views = ((scenes[t].camera_matrix, scenes[t].world_from_camera) for t in part)
        pixels = np.array(
            [
                project(points, *view, camera.distortion)
                for points, view in zip(markers, views, strict=True)
            ]
        )
        keypoints = [observations[index].keypoints for index in part]
        distances = np.linalg.norm(pixels - [points.pixels for points in keypoints], axis=2)
        errors[part] = np.average(distances, 1, [points.confidence for points in keypoints])
    return errors


def residual(trajectory: Trajectory) -> Floats:
    """(T,): the force that the contacts leave unexplained, in body weights."""
    force = np.linalg.norm(trajectory.residual_wrench[:, :3], axis=1)
    return force / (trajectory.scene.mass * GRAVITY)


def examine(
    trajectory: Trajectory,
    observations: Sequence[Observation],
    camera: Camera,
    errors: Floats,
    watch: FootageWatch,
) -> list[Finding]:
    """Every finding that flags a frame, causes before their symptoms. `errors` is `misfit`."""
    keypoints = [seen.keypoints for seen in observations]
    scales = np.array([pixels_per_metre(k) if k.found else np.nan for k in keypoints])
    findings = [
        *_of_footage(watch, _leaps(observations, scales), trajectory.time),
        *_of_person(trajectory, observations, camera),
        *_of_tool(trajectory, observations),
        *_of_flight(trajectory, observations),
        *_of_fit(trajectory, errors / scales),
    ]
    return [finding for finding in findings if finding.flags.any()]


def _leaps(observations: Sequence[Observation], scales: Floats) -> Flags:
    """Where the person is suddenly elsewhere, as at a cut that keeps the background."""
    pair = _TRUNK_AND_LEGS[1]
    hips = np.array([seen.keypoints.pixels[pair].mean(axis=0) for seen in observations])
    hips[[not seen.keypoints.confidence[pair].all() for seen in observations]] = np.nan
    metres = np.linalg.norm(np.diff(hips, axis=0), axis=1) / np.maximum(scales[1:], scales[:-1])
    seconds = np.abs(np.diff([seen.time for seen in observations]))
    return np.append(False, metres > _LEAP[0] + _LEAP[1] * seconds)


def _of_footage(watch: FootageWatch, leaps: Flags, time: Floats) -> Iterator[Finding]:
    yield Finding(
        "dark",
        lasting(watch.dark, time),
        "The picture is very dark in {where}. Brighten the clip, or film in more light.",
    )
    yield Finding(
        "cut",
        around(watch.cuts, time, 0.3),
        "There is a cut in {where}, but all frames share one camera and ground. "
        "Run each shot apart with --start and --end.",
    )
    yield Finding(
        "jump",
        around(leaps & ~watch.cuts, time, 0.3),
        "The person jumps across the picture in {where}: a cut, or someone else was followed. "
        "Choose with --start, --end and --person.",
    )
    remedy = "Forces assume a still camera: use a tripod, or choose with --start and --end."
    yield Finding("moving_camera", watch.moving, "The camera is moving in {where}. " + remedy)
    yield Finding("zoom", watch.zooming, "The camera zooms in {where}. " + remedy)


def _of_person(
    trajectory: Trajectory, observations: Sequence[Observation], camera: Camera
) -> Iterator[Finding]:
    yield Finding(
        "person_gone",
        ~trajectory.valid,
        "The person is not seen in {where}. These rows have no estimate.",
    )
    yield Finding(
        "bridged",
        trajectory.valid & ~trajectory.tracked,
        "The person is briefly lost in {where}. The model bridges the gap.",
    )
    pixels = np.array([seen.keypoints.pixels[_TRUNK_AND_LEGS] for seen in observations])
    confidence = np.array([seen.keypoints.confidence[_TRUNK_AND_LEGS] for seen in observations])
    outside = ((pixels < 0) | (pixels > camera.size)).any(axis=3)
    unseen = outside | (confidence == 0)
    # One side may hide behind the other. Half of the body is lost when both are, or one is cut off.
    partial = unseen.all(axis=2).any(axis=1) | ((outside & (confidence > 0)).sum(axis=(1, 2)) > 1)
    yield Finding(
        "out_of_frame",
        lasting(partial & trajectory.tracked, trajectory.time),
        "The person is partly out of frame or hidden in {where}. The unseen limbs and their forces "
        "are guesses: film the whole body.",
    )


def _of_tool(trajectory: Trajectory, observations: Sequence[Observation]) -> Iterator[Finding]:
    if trajectory.scene.tool == "none" or not trajectory.tracked.any():
        return
    confidence = np.array([one.endpoints.confidence for one in observations])
    # A rail or a pole near the hands gives fair ends, but seldom a sure one.
    seen = confidence.max(axis=1) > 0.8
    if seen[trajectory.tracked].mean() < _SEEN_ENOUGH:
        name = trajectory.scene.tool.replace("{", "{{").replace("}", "}}")
        yield Finding(
            "tool_not_seen",
            trajectory.valid & ~seen,
            f"The tool ({name}) was asked for but not seen in {{where}}. Its place and its load "
            "are guesses: check --tool, or give --endpoints.",
        )


def _of_flight(trajectory: Trajectory, observations: Sequence[Observation]) -> Iterator[Finding]:
    odd = [one for one in flights(observations, trajectory.scene.height) if not one.plausible]
    if not odd:
        return
    flags = np.zeros(len(trajectory), bool)
    for flight in odd:
        flags[flight.first : flight.last + 1] = True
    clearest = max(odd, key=lambda flight: flight.fall / (flight.error + 1e-9))
    remedy = "A support was not recognised: give --contacts. For slow motion, give --fps."
    if clearest.curved:
        rate = 1 / np.median(np.diff(trajectory.time)) / np.sqrt(clearest.fall)
        remedy = f"If the frame rate is wrong or slowed down, give --fps (about {rate:.0f})."
    yield Finding(
        "gravity",
        flags,
        f"Free flight in {{where}} contradicts gravity: the body falls at {clearest.fall:.2f} g. "
        + remedy,
    )


def _of_fit(trajectory: Trajectory, misfit_in_metres: Floats) -> Iterator[Finding]:
    yield Finding(
        "residual",
        lasting(residual(trajectory) > _LARGE_RESIDUAL, trajectory.time),
        f"The contacts do not explain the motion in {{where}}: the residual force is over "
        f"{_LARGE_RESIDUAL:.0%} of body weight. Check the contacts, --fps and the masses.",
    )
    yield Finding(
        "reprojection",
        lasting(misfit_in_metres > _LARGE_MISFIT, trajectory.time),
        "The body does not fit the picture in {where}: the reprojection error is large. "
        "Check the keypoints and contacts there.",
    )
