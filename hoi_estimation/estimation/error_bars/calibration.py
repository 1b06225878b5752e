"""From the sources' variances to one deviation: sqrt(sum of factor^2 variance).

`python -m benchmarks.error_bars --write` fits the factors to measured forces, moments and motions.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from hoi_estimation.estimation.error_bars.sources import ASSUMED, Sources, sources
from hoi_estimation.estimation.solver.solve import Solution, one_blas_thread
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.contacts import CONTACT_ROWS, SUPPORT_ROWS
from hoi_estimation.model.estimate import Estimate
from hoi_estimation.resources import DATA

FACTORS_FILE = DATA / "calibration" / "error_bars.json"
Factors = Mapping[str, Mapping[str, float]]
"""For each quantity, the factor of each source but ASSUMED."""


@cache
def shipped_factors() -> Factors:
    """Those of FACTORS_FILE."""
    return dict(json.loads(FACTORS_FILE.read_text()))


def with_error_bars(
    estimates: Sequence[Estimate], solution: Solution, start: int
) -> list[Estimate]:
    """With their deviations. `estimates` are the solution's frames from `start` on."""
    if not estimates:
        return []
    with one_blas_thread():
        rows = deviation_rows(sources(estimates, solution, start), shipped_factors())
    return [
        replace(estimate, **{name: values[t].copy() for name, values in rows.items()})
        for t, estimate in enumerate(estimates)
    ]


def deviation_rows(found: Mapping[str, Sources], factors: Factors) -> dict[str, Floats]:
    """The arrays of DEVIATION_ROW_NAMES."""
    force, torque, position, angle = (
        deviation(found[name], factors[name]) for name in ("force", "torque", "position", "angle")
    )
    sites, ends = force[:, :-2], position[:, -2:]
    return {
        "contact_force_deviations": sites[:, CONTACT_ROWS],
        "support_force_deviations": sites[:, SUPPORT_ROWS],
        "joint_torque_deviations": torque.reshape(len(torque), -1),
        "joint_position_deviations": position[:, :-2],
        "pose_deviations": np.hstack([position[:, 0], angle]),
        "tool_endpoint_deviations": ends,
        "tool_ground_force_deviations": np.where(np.isnan(ends), np.nan, force[:, -2:]),
    }


def deviation(found: Sources, factors: Mapping[str, float]) -> Floats:
    """Of one quantity."""
    return np.sqrt(sum((found[name] * x**2 for name, x in factors.items()), found[ASSUMED]))
