from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.error_bars import fit
from benchmarks.lab import no_dynamics
from benchmarks.lab_trials import POINTS, Trial
from hoi_estimation.estimation.error_bars.sources import ASSUMED
from hoi_estimation.model.settings import Settings


def test_the_fit_finds_the_factors_that_made_gaussian_errors():
    random = np.random.default_rng(0)
    found = dict(zip(("a", "b", "idle", ASSUMED), random.random((4, 20_000)) ** 4, strict=True))
    sizes = np.abs(random.normal(0, np.sqrt(4 * found["a"] + 25 * found["b"] + found[ASSUMED])))
    run = SimpleNamespace(
        case=SimpleNamespace(person="one"),
        found={"force": found},
        measured={"force": (sizes, found)},
    )
    assert fit([run], "force") == pytest.approx({"a": 2, "b": 5, "idle": 0}, abs=0.2)


def test_the_baseline_shares_the_weight_with_a_foot_beside_the_plates_and_not_with_one_in_the_air():
    upward = np.array([[700, 100], [900, 0], [500, np.nan], [0, 0]])
    forces, points = upward[..., None] * [0, 0, 1], dict.fromkeys(POINTS, np.zeros((4, 3)))
    trial = Trial("", "", Settings(mass=100), np.arange(4.0), points, forces, 0 * forces)
    shares = no_dynamics(trial)[0][..., 2] / 981
    np.testing.assert_allclose(shares, [[0.5, 0.5], [1, 0], [0.5, 0.5], [0, 0]])
