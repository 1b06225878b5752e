"""Which tests of physics fail without each term of the objective.

    python -m benchmarks.knock_out                      every term, and every part of one
    python -m benchmarks.knock_out dynamics grip.gap    only these

A term is taken out by giving it no weight. Only a failed assertion counts as noticing that, and
not a crash. The status is 1 if an absence goes unnoticed.
"""

import argparse
import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from hoi_estimation.estimation import terms
from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.residual import Residual
from hoi_estimation.model.skeleton import ROOT_SIZE

_FOLDER = Path(__file__).parents[1] / "test" / "estimation"
TESTS = [
    *(path for path in sorted(_FOLDER.glob("terms/test_*.py")) if "derivatives" not in path.name),
    _FOLDER / "test_moving_camera.py",
    _FOLDER / "test_survey.py",
]
_LISTS = ("PERSON_MOTION", "TOOL_MOTION", "PERSON_FORCES", "TOOL_FORCES")


class Part(NamedTuple):
    """Which of the residuals that a term yields, and which vectors of that."""

    residual: int
    vectors: slice = slice(None)


PARTS = {
    "fixed_contact.height": Part(0),
    "fixed_contact.slip": Part(2),
    "smoothness.acceleration": Part(0),
    "smoothness.angular_acceleration": Part(1),
    "smoothness.speed": Part(2),
    "camera_smoothness.acceleration": Part(0),
    "camera_smoothness.speed": Part(1),
    "tool_shape.length": Part(0),
    "tool_shape.level": Part(1, slice(0, 1)),
    "tool_shape.centred": Part(1, slice(1, 2)),
    "grip.gap": Part(0),
    "grip.on_handle": Part(1),
    "grip.sliding": Part(2),
    "tool_on_ground.height": Part(0),
    "tool_on_ground.slip": Part(1),
    "tool_smoothness.acceleration": Part(0),
    "tool_smoothness.speed": Part(1),
    "dynamics.force": Part(0, slice(0, 3)),
    "dynamics.moment": Part(0, slice(3, ROOT_SIZE)),
    "dynamics.torque": Part(0, slice(ROOT_SIZE, None)),
    "force_size.even_share": Part(0),
    "force_size.sideways": Part(1),
    "left_and_right.feet": Part(0),
    "left_and_right.hands": Part(1),
    "tool_dynamics.force": Part(0, slice(0, 1)),
    "tool_dynamics.moment": Part(0, slice(1, 2)),
}


@contextmanager
def without(name: str) -> Iterator[None]:
    """Within this, the estimator lacks a term, or one of PARTS."""
    with pytest.MonkeyPatch.context() as patch:
        for title in _LISTS:
            changed = [
                _weightless(term, PARTS.get(name)) if term.__name__ == name.split(".")[0] else term
                for term in getattr(terms, title)
            ]
            patch.setattr(terms, title, tuple(changed))
        yield


def _weightless(term: terms.Term, part: Part | None) -> terms.Term:
    def changed(knots: Knots) -> Iterator[Residual]:
        for index, residual in enumerate(term(knots)):
            weight = residual.weight * np.ones_like(residual.value)
            if part is None:
                weight[:] = 0
            elif index == part.residual:
                weight[:, part.vectors] = 0
            yield replace(residual, weight=weight)

    return changed


class _Outcomes:
    """A pytest plugin that keeps the names of the tests that fail."""

    def __init__(self) -> None:
        self.failed: list[str] = []
        self.crashed: list[str] = []

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        if call.excinfo:
            asserted = call.when == "call" and call.excinfo.errisinstance(AssertionError)
            (self.failed if asserted else self.crashed).append(item.name)


def _run_tests(options: list[str]) -> tuple[int, _Outcomes]:
    outcomes, files = _Outcomes(), [str(path) for path in TESTS]
    quiet = ["--tb=no", "-p", "no:cacheprovider"]
    with redirect_stdout(io.StringIO()):
        return pytest.main([*files, *quiet, *options], [outcomes]), outcomes


def main() -> None:
    """Print each term or part, and under it the tests that fail without it."""
    valid = sorted([*(term.__name__ for title in _LISTS for term in getattr(terms, title)), *PARTS])
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help=f"of {', '.join(valid)}")
    parser.add_argument("-k", default="", help="only the tests that match, as for pytest")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(valid):
        parser.error(f"unknown terms {sorted(unknown)}; valid: {', '.join(valid)}")
    options = ["-k", arguments.k]
    if _run_tests(options)[0] != pytest.ExitCode.OK:
        parser.exit(1, "The tests do not pass with every term in place. Run pytest to see why.\n")

    unnoticed = []
    for name in arguments.names or valid:
        with without(name):
            outcomes = _run_tests(options)[1]
        lines = [*outcomes.failed, *(f"({test} crashed)" for test in outcomes.crashed)]
        print(f"Without {name}, {len(outcomes.failed)} fail", *lines, sep="\n    ", flush=True)
        if not outcomes.failed:
            unnoticed.append(name)
    if unnoticed:
        parser.exit(1, f"No test fails without {', '.join(unnoticed)}.\n")


if __name__ == "__main__":
    main()
