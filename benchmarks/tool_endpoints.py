"""The tool's ends against labels in real clips: python -m benchmarks.tool_endpoints"""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import typer

from benchmarks.observations import observe
from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.formats.config.tool_file import load_tool
from hoi_estimation.formats.footage.clip import open_footage
from hoi_estimation.formats.footage.stills import SUFFIXES
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import Camera, project
from hoi_estimation.model.settings import Settings
from hoi_estimation.perception.crop import pixels_per_metre
from hoi_estimation.perception.tool.candidates import TOLERANCE
from training.data import data_folder
from training.detector.labels import FOOTAGE_LABELS, HELD_OUT, OUR_LABELS, Label, read_labels

LONG_SIDE = 600
THRESHOLDS = (12, 25, 50)


class End(NamedTuple):
    """One labelled end. Errors are in pixels at LONG_SIDE, and infinite with no answer."""

    detected: float
    reprojected: float
    visible: bool
    confidence: float
    """The detector's, of the end that was matched with this one."""
    within_tolerance: bool


def match(found: Floats, truth: Floats, symmetric: bool) -> tuple[Floats, list[int]]:
    """Each true end's error, and the found end that it is paired with."""
    orders = [[0, 1], [1, 0]] if symmetric else [[0, 1]]
    errors = [np.linalg.norm(found[order] - truth, axis=1) for order in orders]
    best = int(np.argmin(np.sum(errors, axis=1)))
    return np.where(np.isnan(errors[best]), np.inf, errors[best]), orders[best]


def measure(
    path: Path, labels: Sequence[Label], weights: Path | None, cache: Path, estimator: bool
) -> list[End]:
    """The ends that are labelled in one clip, which is given nothing but the kind of tool."""
    settings = Settings(tool=labels[0].tool, detector_weights=weights)
    footage, tool = open_footage(path), load_tool(settings)
    assert tool is not None
    observations = observe(footage, settings, tool, cache / path.stem)
    reprojected = np.full((len(observations), 2, 2), np.nan)
    if estimator:
        estimates = estimate_clip(observations, Camera.uncalibrated(footage.size), tool, settings)
        for pixels, estimate in zip(reprojected, estimates, strict=True):
            scene = estimate.scene
            pixels[:] = project(
                estimate.tool_endpoints, scene.camera_matrix, scene.world_from_camera
            )
    ends: list[End] = []
    shrink = LONG_SIDE / max(footage.size)
    for label in labels:
        assert label.ends is not None
        person, found = observations[label.frame].keypoints, observations[label.frame].endpoints
        pixels = np.where(found.confidence[:, None] > 0, found.pixels, np.nan)
        detected, order = match(pixels, label.ends, tool.symmetric)
        solved, _ = match(reprojected[label.frame], label.ends, tool.symmetric)
        right = detected < (TOLERANCE * pixels_per_metre(person) if person.found else 0)
        visible = [label.inferred != name for name in ("handle", "head")]
        ends += map(
            End, shrink * detected, shrink * solved, visible, found.confidence[order], right
        )
    return ends


def _print_row(name: str, ends: Sequence[End], estimator: bool) -> None:
    errors = np.array([(end.detected, end.reprojected) for end in ends]).T[: 1 + estimator]
    shares = [" / ".join(f"{100 * np.mean(e <= t):.0f}" for t in THRESHOLDS) for e in errors]
    print(f"| {name} | {len(ends)} | {' | '.join(shares)} |", flush=True)


def _print_calibration(ends: Sequence[End]) -> None:
    print(f"\n| Confidence, held out | Ends | Mean | Share within {TOLERANCE} m |\n{'| --- ' * 4}|")
    for low, high in ((0, 0.5), (0.5, 0.8), (0.8, 1)):
        if band := [(e.confidence, e.within_tolerance) for e in ends if low < e.confidence <= high]:
            mean, share = np.mean(band, axis=0)
            print(f"| {low} to {high} | {len(band)} | {mean:.2f} | {share:.2f} |")


def main(
    cache: Annotated[
        Path, typer.Option(help="Observations are kept here; delete a file to make it again")
    ] = Path("out/tool_endpoints"),
    estimator: Annotated[bool, typer.Option(help="Measure the reprojected ends too")] = True,
    trained_on: Annotated[bool, typer.Option(help="Measure the training clips too")] = False,
    weights: Annotated[Path | None, typer.Option(help="A detector other than ours")] = None,
) -> None:
    """Print the percentage of ends within 12, 25 and 50 px, at 600 px on the long side."""
    labels = read_labels(OUR_LABELS) + read_labels(FOOTAGE_LABELS)
    clips = sorted({label.file for label in labels if not label.file.endswith(SUFFIXES)})
    videos, footage = data_folder("tool_videos"), data_folder("footage") / "tools"
    groups = {
        "Held-out tool videos": [videos / file for file in HELD_OUT],
        "Tool footage": [footage / file for file in clips if (footage / file).exists()],
    }
    header = ["Clip", "Ends", "Detector", "Reprojected"][: 3 + estimator]
    print(f"| {' | '.join(header)} |\n{'| --- ' * len(header)}|")

    def report(group: str, paths: Sequence[Path]) -> list[End]:
        ends = []
        for path in paths:
            own = [label for label in labels if label.file == path.name]
            of_clip = measure(path, own, weights, cache, estimator)
            _print_row(path.stem, of_clip, estimator)
            ends += of_clip
        _print_row(f"**{group}**", ends, estimator)
        return ends

    unseen = [end for group, paths in groups.items() for end in report(group, paths)]
    _print_row("**All that were not trained on**", unseen, estimator)
    _print_row("The visible ends among them", [end for end in unseen if end.visible], estimator)
    if trained_on:
        others = [videos / file for file in clips if file not in HELD_OUT]
        report("Trained on", [path for path in others if path.exists()])
    _print_calibration(unseen)


if __name__ == "__main__":
    typer.run(main)
