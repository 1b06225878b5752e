"""The Parkour table, from pixels: python -m benchmarks.parkour

HOI_DATA/parkour is a checkout of the LAAS Parkour dataset (zongmianli/Parkour-dataset). Every clip
has the default settings, and its true rate.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import typer
from scipy.ndimage import gaussian_filter1d

from benchmarks.observations import estimate_stream, observe
from benchmarks.parkour_score import Score, no_dynamics, pose_error, score
from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.formats.footage.clip import open_footage
from hoi_estimation.formats.measurements.measurement_files import read_contacts
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.settings import Settings
from training.data import data_folder
from training.parkour import KEYPOINTS, RATE, Trial, load_trials

MASSES = {"PKLP": 55.0, "PKMT": 67.0}
"""In kg, as the force sensors imply."""
_OFF = 1e6


class Method(NamedTuple):
    """A row of the table. Stage 0 is the keypoints' own 3D guess."""

    stage: int = 3
    online: bool = False
    own_mass: bool = False
    without: tuple[str, ...] = ()


WHOLE = "Whole method"
METHODS = {
    "Smoothed landmarks": Method(stage=0),
    "Stage 1 alone": Method(stage=1),
    WHOLE: Method(),
    "With each subject's mass": Method(own_mass=True),
    "Online": Method(online=True),
}
ABLATIONS = {
    "Stages 1 and 2: dynamics never move the body": Method(stage=2),
    "Without contact motion": Method(without=("ground", "slip")),
    "Without the pose prior": Method(without=("pose_prior",)),
    "Without the 3D guess as a term": Method(without=("first_guess", "first_guess_depth")),
}


def measure(name: str, trial: Trial, method: Method, cache: Path, contacts: Path | None) -> Score:
    """One clip by one method."""
    given: dict[str, Any] = {"deviations": dict.fromkeys(method.without, _OFF)}
    if method.own_mass and name[-4:] in MASSES:
        given["mass"] = MASSES[name[-4:]]
    settings, footage = Settings(**given), open_footage(trial.video, RATE)
    form, camera = "stream" if method.online else "clip", Camera.uncalibrated(footage.size)
    observations = observe(footage, settings, None, cache / form / name, method.online)
    if contacts:
        others = read_contacts(contacts / form / f"{name}.csv", footage, None)
        observations = [replace(o, contacts=c) for o, c in zip(observations, others, strict=True)]
    if method.stage == 0:
        landmarks = np.array([o.keypoints.relative[KEYPOINTS] for o in observations])
        return Score(pose_error(gaussian_filter1d(landmarks, 1.5, axis=0), trial.joints))
    if method.online:
        estimates = estimate_stream(observations, camera, None, settings)
    else:
        estimates = estimate_clip(observations, camera, None, settings, last_stage=method.stage)
    return score(Trajectory.stack(estimates), trial)


def _print_row(name: str, scores: Sequence[Score]) -> None:
    means = zip(Score._fields, np.mean(scores, axis=0), strict=True)
    cells = ("" if np.isnan(mean) else f"{mean:.{2 if 'F1' in k else 1}f}" for k, mean in means)
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main(
    cache: Annotated[Path, typer.Option(help="Observations are kept here")] = Path("out/parkour"),
    contacts: Annotated[
        Path | None, typer.Option(help="Held-out contacts, as benchmarks.contacts writes them")
    ] = None,
    ablations: Annotated[bool, typer.Option(help="Also leave out one part at a time")] = False,
    only: Annotated[list[str] | None, typer.Option(help="The rows to measure")] = None,
) -> None:
    """Print means over clips; for the whole method, of each action and subject too."""
    trials = load_trials(data_folder("parkour"))
    print(f"| | {' | '.join(Score._fields)} |\n{'| --- ' * (len(Score._fields) + 1)}|")
    for title, masses in (("No dynamics", {}), ("No dynamics, with each subject's mass", MASSES)):
        usual = Settings().mass
        _print_row(title, [no_dynamics(t, masses.get(n[-4:], usual)) for n, t in trials.items()])
    for title, method in (METHODS | ABLATIONS if ablations else METHODS).items():
        if only and title not in only:
            continue
        scores = {
            name: measure(name, trial, method, cache, contacts) for name, trial in trials.items()
        }
        _print_row(title, list(scores.values()))
        if title == WHOLE:
            for part in sorted({name[:2] for name in trials}) + sorted(
                {name[-4:] for name in trials}
            ):
                _print_row(f"- {part}", [row for name, row in scores.items() if part in name])


if __name__ == "__main__":
    typer.run(main)
