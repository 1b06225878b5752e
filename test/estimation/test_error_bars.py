from dataclasses import replace

import numpy as np
import pytest

from benchmarks.observations import estimate_stream
from estimation.staged import (
    BODY,
    CAMERA,
    FEET,
    HANDS,
    bar_in_hands,
    estimate,
    hands_of,
    observe,
    squatting,
    standing,
)
from hoi_estimation.estimation.error_bars.calibration import shipped_factors
from hoi_estimation.estimation.error_bars.posterior import posterior, torque_jacobian
from hoi_estimation.estimation.error_bars.sources import ASSUMED, sources
from hoi_estimation.estimation.problem.evidence import Evidence
from hoi_estimation.estimation.problem.residual import symmetric
from hoi_estimation.estimation.problem.setup import Setup
from hoi_estimation.estimation.problem.unknowns import POSE
from hoi_estimation.estimation.report import report
from hoi_estimation.estimation.solver.quadratic_model import LEAST_DAMPING
from hoi_estimation.estimation.stages import Stages
from hoi_estimation.model.contacts import CONTACT_NAMES
from hoi_estimation.model.estimate import DEVIATION_ROW_NAMES, Trajectory
from hoi_estimation.model.kinematics import Kinematics, PointSet
from hoi_estimation.model.points import JOINT_POINTS, KEYPOINT_NAMES
from hoi_estimation.model.settings import Settings
from hoi_estimation.model.skeleton import JOINT_NAMES, POSE_SIZE

TOLD = {"mass": BODY.mass, "height": BODY.height}
LEFT_SOLE, LEFT_HAND = map(CONTACT_NAMES.index, ("left_sole", "left_hand"))
SETUP = Setup(CAMERA, None, Settings(**TOLD))
STAGES = Stages(SETUP, SETUP.usual_scene())


@pytest.fixture(scope="module")
def solution():
    return STAGES.solve(Evidence.gather(observe(squatting(24), FEET, noise=1.0), SETUP))


@pytest.fixture(scope="module")
def stand():
    return estimate(observe(standing(8), FEET), **TOLD)


def test_each_knots_covariance_is_its_block_of_the_inverse_hessian(solution):
    objective = solution.objective
    lower, upper = objective.bounds
    hessian, free = LEAST_DAMPING * np.eye(len(lower)), lower < upper
    for at, system in zip(objective.knot_indices, solution.quadratic_model.systems, strict=True):
        hessian[np.ix_(at, at)] += symmetric(system[:-1, :-1])
    inverse = np.zeros_like(hessian)
    inverse[np.ix_(free, free)] = np.linalg.inv(hessian[np.ix_(free, free)])
    for t, covariance in zip((2, 1, 0), solution.covariances(0, 3), strict=True):
        at = objective.knot_indices[t]
        np.testing.assert_allclose(covariance, inverse[np.ix_(at, at)], rtol=1e-4, atol=1e-7)


def test_the_torques_jacobian_is_that_of_inverse_dynamics(solution):
    knots, t, step = solution.knots, 10, 1e-6
    kinematics = Kinematics(knots.unknowns.configurations[1:-1, POSE], knots.body.scales)
    jacobian = torque_jacobian(knots, kinematics, kinematics.by_pose(PointSet(JOINT_POINTS)))[t]

    def torques(change):
        pose, acceleration, forces = np.split(step * change, [POSE_SIZE, 2 * POSE_SIZE])
        configurations, parameters = (
            knots.unknowns.configurations.copy(),
            knots.unknowns.forces.copy(),
        )
        times = knots.evidence.step[0] * (np.arange(len(configurations)) - t - 1)
        configurations[:, POSE] += pose + np.outer(times**2 / 2, acceleration)
        parameters[:, knots.used_forces] += forces
        unknowns = replace(knots.unknowns, configurations=configurations, forces=parameters)
        return report(replace(knots, unknowns=unknowns), t, t + 1, np.zeros(3))[0].joint_torques

    random, columns = np.random.default_rng(0), np.arange(jacobian.shape[2])
    # Point masses leave out each link's own inertia, which only the accelerations feel much.
    parts = np.split(columns, [POSE_SIZE, 2 * POSE_SIZE])
    for part, tolerance in zip(parts, (0.03, 0.25, 1e-3), strict=True):
        change = random.standard_normal(len(columns)) * np.isin(columns, part)
        true = (torques(change) - torques(-change)) / (2 * step)
        assert np.linalg.norm((jacobian @ change).ravel() - true) < tolerance * np.linalg.norm(true)


def test_a_seam_between_windows_is_no_better_known_than_its_neighbours(solution):
    following = STAGES.within(solution, 12).seamless().solve(solution.knots.evidence.frames(12, 24))
    at_seam, within = posterior(following, 0, 1), posterior(solution, 12, 13)
    assert np.nanmedian(at_seam.position / within.position) == pytest.approx(1, abs=0.2)


def test_every_source_has_a_factor(solution):
    found = sources(report(solution.knots, 0, 2, np.zeros(3)), solution, 0)
    shipped = {quantity: {*factors, ASSUMED} for quantity, factors in shipped_factors().items()}
    assert {quantity: set(names) for quantity, names in found.items()} == shipped


def test_a_force_has_a_deviation_while_it_touches_and_only_then(stand):
    assert np.array_equal((stand.contact_force_deviations > 0).all(axis=2), stand.contact_states)
    assert not stand.contact_force_deviations[~stand.contact_states].any()
    assert 0.02 < stand.contact_force_deviations[4, LEFT_SOLE, 2] / BODY.weight < 0.2
    for name in ("joint_position_deviations", "joint_torque_deviations", "pose_deviations"):
        assert (getattr(stand, name) > 0).all()
    assert np.isnan([stand.tool_endpoint_deviations, stand.tool_ground_force_deviations]).all()


def test_an_assumed_mass_adds_a_fifth_of_the_force(stand):
    assumed = estimate(observe(standing(8), FEET), height=BODY.height)
    added = np.sqrt(assumed.contact_force_deviations**2 - stand.contact_force_deviations**2 + 1e-6)
    np.testing.assert_allclose(added, 0.2 * np.abs(stand.contact_wrenches[..., :3]), atol=0.1)


def test_a_contact_that_may_not_be_one_has_a_wider_band(stand):
    observations = observe(standing(8), FEET)
    for seen in observations:
        seen.contacts.fixed[LEFT_SOLE] = 0.6
    unsure = estimate(observations, **TOLD)
    assert unsure.contact_states[:, LEFT_SOLE].all()
    upward = [result.contact_force_deviations[4, :2, 2] for result in (unsure, stand)]
    assert (upward[0] > 1.3 * upward[1]).all()


def test_a_hidden_arm_is_less_well_known_than_one_that_is_seen():
    observations = observe(standing(8), FEET)
    hidden = np.isin(KEYPOINT_NAMES, ["left_elbow", "left_wrist", "left_knuckles"])
    for seen in observations:
        seen.keypoints.confidence[hidden] = 0
    deviations = estimate(observations, **TOLD).joint_position_deviations[4]
    left, right = (deviations[JOINT_NAMES.index(f"{side}_wrist")] for side in ("left", "right"))
    assert np.linalg.norm(left) > 2 * np.linalg.norm(right)


def test_two_hands_on_one_bar_are_less_sure_of_their_load_than_a_foot_that_stands_alone():
    hanging = standing(16, shoulder_elevation=170)
    hanging[:, :3] += np.array([4.5, 0, 2.4]) - hands_of(hanging).mean(axis=1)
    on_one_leg = standing(16, right_knee_flexion=60, left_hip_abduction=-6)
    on_one_leg[:, 2] -= BODY.positions(on_one_leg)[:, JOINT_NAMES.index("left_ankle"), 2] - 0.075
    shares = []
    for poses, site, limbs in ((hanging, LEFT_HAND, HANDS), (on_one_leg, LEFT_SOLE, FEET[:1])):
        row = estimate(observe(poses, limbs), **TOLD)[8]
        shares.append(row.contact_force_deviations[site, 2] / row.contact_wrenches[site, 2])
    assert shares[0] > 2 * shares[1]


def test_a_stream_has_bands_like_the_clips_in_every_frame(stand):
    estimates = estimate_stream(observe(standing(24), FEET, rate=60), CAMERA, None, SETUP.settings)
    stream = Trajectory.stack(estimates)
    for name in ("contact_force_deviations", "joint_torque_deviations", "pose_deviations"):
        ratios = getattr(stream, name).reshape(len(stream), -1).mean(axis=1)
        ratios /= getattr(stand, name).mean()
        assert 0.5 < ratios.min() < ratios.max() < 2, name


def test_a_tool_of_unknown_mass_makes_the_hands_unsure():
    poses = standing(6)
    observations = observe(poses, FEET, HANDS, bar_in_hands(poses))
    result = estimate(observations, tool="barbell", **TOLD)
    assert all(np.isfinite(getattr(result, name)).all() for name in DEVIATION_ROW_NAMES)
    load = result.contact_wrenches[:, LEFT_HAND, 2]
    assert (result.contact_force_deviations[:, LEFT_HAND, 2] > 0.5 * np.abs(load)).all()
