"""The moments of joints.png against force plates: python -m benchmarks.joint_moments

The trials are the marker trials of `lab_trials`, and the reference is `plate_dynamics`.
"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.lab import no_dynamics
from benchmarks.lab_trials import LOADED, Trial, all_trials, result_of
from benchmarks.plate_dynamics import plate_moments
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.clinical import joint_curves
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.series import interpolate
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.review.stretches import lasting

_SEATED = (0.8, 0.5)
"""Plates that bear under this share of the weight for this many seconds leave some to a seat."""


def moments_under(trial: Trial, forces: Floats, pressures: Floats) -> dict[str, Floats]:
    """Those of the trial's true motion under these forces."""
    mass, height = trial.settings.mass, trial.settings.height
    return plate_moments(trial.time, trial.points, forces, pressures, mass, height)


def compare(trial: Trial, result: Trajectory) -> dict[str, tuple[float, ...]]:
    """For each moment, in N m: the RMS of our error, of that under `no_dynamics`, and of the
    reference; and our correlation with it."""
    curves = {moment.name: moment.values for _, moment in joint_curves(result)}
    baseline, figures = moments_under(trial, *no_dynamics(trial)), {}
    for name, reference in moments_under(trial, trial.forces, trial.pressures).items():
        counted = measurable(trial, name)
        ours, true = interpolate(result.time, curves[name], trial.time)[counted], reference[counted]
        sizes = (
            np.sqrt(np.mean(x**2)) for x in (ours - true, baseline[name][counted] - true, true)
        )
        figures[name] = *sizes, np.corrcoef(ours, true)[0, 1]
    return figures


def main(
    results: Annotated[Path | None, typer.Option(help="Score the results in this folder")] = None,
) -> None:
    """Print a row for each trial. A cell has our error, the baseline's, the true size, and r."""
    rows: list[list[tuple[float, ...]]] = []

    def show(name: str, cells: list) -> None:
        texts = ("{:.0f} [{:.0f}] of {:.0f} ({:.2f})".format(*cell) for cell in cells)
        print(f"| {name} | {' | '.join(texts)} |", flush=True)

    for trial in (trial for trial in all_trials() if not trial.video):
        figures = compare(trial, result_of(trial, results))
        if not rows:
            print(f"| N m | {' | '.join(figures)} |\n{'| --- ' * (1 + len(figures))}|")
        rows.append(list(figures.values()))
        show(f"`{trial.name}`", rows[-1])
    show("Mean", list(np.mean(rows, axis=0)))


def measurable(trial: Trial, moment: str) -> Flags:
    """Where a foot is loaded, and the plates have all the forces that act below the joint."""
    upward = trial.forces[..., 2]
    loaded, total = upward > LOADED, upward.sum(axis=1)
    share, seconds = _SEATED
    light = total < share * trial.settings.mass * GRAVITY
    standing = ~(light & lasting(light, trial.time, seconds))[:, None]
    if moment.startswith("Lower back"):
        return standing & (total[:, None] > LOADED)
    return loaded & standing if moment.startswith("Hip") else loaded


if __name__ == "__main__":
    typer.run(main)
