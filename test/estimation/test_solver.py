from dataclasses import replace

import numpy as np
import pytest

from estimation.staged import CAMERA, FEET, HANDS, bar_in_hands, estimate, force, observe, squatting
from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation.evidence import Evidence
from hoi_estimation.estimation.objective import Objective
from hoi_estimation.estimation.setup import Setup
from hoi_estimation.estimation.solver import Point, solve
from hoi_estimation.estimation.stages import force_terms, make_nodes, motion_terms, solve_stages
from hoi_estimation.formats.tool_file import load_tool
from hoi_estimation.settings import Settings


@pytest.fixture(scope="module")
def objective():
    """Stage 3 of a squat with a barbell, on ground so slippery that bounds are met."""
    settings, poses = (
        Settings(tool="barbell", friction=0.05, deviations={"slip": 10, "force": 5}),
        squatting(10)[4:],
    )
    poses[:, 1] += 0.03 * np.sin(np.arange(6))
    setup = Setup(CAMERA, load_tool(settings), settings)
    observations = observe(poses, FEET, HANDS, bar_in_hands(poses), noise=1.0)
    start = solve_stages(setup, Evidence.gather(observations, setup), last=2)
    return Objective(start.nodes, motion_terms(setup) + force_terms(setup), start.objective.arrival)


@pytest.fixture(scope="module")
def optimum(objective):
    return solve(objective, 60, tolerance=1e-7)


def test_the_fast_solver_reaches_the_stock_solvers_optimum(objective, optimum):
    setup = objective.start.setup
    setup = replace(setup, settings=setup.settings.model_copy(update={"solver": "box_fddp"}))
    stock = solve(
        replace(objective, start=replace(objective.start, setup=setup)), 60, tolerance=1e-6
    )
    gain = Point.at(objective, objective.flatten(objective.start.unknowns)).cost - stock.cost
    assert gain > 1
    assert optimum.cost == pytest.approx(stock.cost, abs=1e-3 * gain)
    assert (optimum.unknowns.forces[1:, : 4 * s.VERTICES.stop] == 0).any()
    np.testing.assert_allclose(
        optimum.unknowns.configurations, stock.unknowns.configurations, atol=0.01
    )
    np.testing.assert_allclose(optimum.nodes.wrenches, stock.nodes.wrenches, atol=0.01)


def test_the_arrival_cost_keeps_the_optimum_of_the_frames_that_stay(objective, optimum):
    nodes, gone = optimum.nodes, 3
    evidence, unknowns = (
        nodes.evidence.frames(gone, len(nodes)),
        nodes.unknowns.frames(gone, len(nodes)),
    )
    rest = make_nodes(nodes.setup, evidence, nodes.supports[gone:], unknowns)
    rest = replace(rest, body=objective.start.body)

    def drift(arrival):
        moved = solve(Objective(rest, objective.terms, arrival), 20, tolerance=1e-6).unknowns
        return np.abs(moved.configurations - unknowns.configurations)[:2].max()

    assert drift(optimum.arrival_after(gone)) < 0.05 * drift(objective.arrival)


def test_the_stock_solver_can_be_chosen_for_every_stage():
    observations = observe(squatting(10)[5:], FEET)
    fast, stock = (estimate(observations, solver=name) for name in ("fast", "box_fddp"))
    np.testing.assert_allclose(force(stock, FEET), force(fast, FEET), atol=15)
