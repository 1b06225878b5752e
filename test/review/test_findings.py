import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from estimation.staged import (
    BODY,
    CAMERA,
    FEET,
    RATE,
    WORLD_FROM_CAMERA,
    bar_in_hands,
    observe,
    standing,
)
from estimation.test_moving_camera import POSES, filmed
from hoi_estimation.model.observation import Keypoints
from hoi_estimation.review.assumptions import stream_sentences
from hoi_estimation.review.clip import examine
from hoi_estimation.review.record import Record
from hoi_estimation.review.stream import StreamReview
from made_jobs import exact_trajectory

FRAMES = 40


def warnings(trajectory, observations, **flagged):
    """Each kind's stretches and sentence."""
    kinds = ("dark", "cuts", "moving", "zooming", "repeated", "mismatched")
    frames = np.arange(len(trajectory))
    watch = SimpleNamespace(**{kind: np.isin(frames, flagged.get(kind, [])) for kind in kinds})
    return {
        finding.kind: (
            [(doubt.first, doubt.last) for doubt in finding.doubts(trajectory.time)],
            finding.warning(trajectory.time),
        )
        for finding in examine(Record(trajectory, observations, CAMERA), watch)
    }


def stretches(*arguments, **flagged):
    return {kind: found[0] for kind, found in warnings(*arguments, **flagged).items()}


def flawless(poses=None):
    poses = standing(FRAMES) if poses is None else poses
    return exact_trajectory(poses), observe(poses, FEET, noise=1.0)


def test_a_flawless_estimate_has_no_warning():
    assert warnings(*flawless()) == {}


@pytest.mark.parametrize(
    ("flag", "kind", "words"),
    [
        ("dark", "dark", "dark"),
        ("zooming", "zoom", "zooms"),
        ("mismatched", "camera_mismatch", "given poses say"),
    ],
)
def test_a_fault_of_the_footage_names_its_frames(flag, kind, words):
    found = warnings(*flawless(), **{flag: range(10, 26)})
    assert list(found) == [kind]
    assert f"{words} in frames 10-25 (0.4-1.0 s)" in found[kind][1]


def test_the_frames_around_a_camera_that_was_not_followed_are_in_doubt():
    assert stretches(*flawless(), moving=range(18, 22)) == {"moving_camera": [(11, 28)]}


def test_the_frames_before_a_treadmill_was_found_are_in_doubt():
    trajectory, observations = flawless()
    trajectory.ground_velocity[25:] = [-0.1, 0, 0]
    assert stretches(trajectory, observations) == {"late_belt": [(0, 24)]}


def test_a_streams_walk_in_depth_is_said_to_be_short():
    trajectory, _ = flawless()
    trajectory.pose[:, 1] += np.linspace(0, 2, FRAMES)
    assert not list(stream_sentences(trajectory))
    trajectory.pose[:, 0] += np.linspace(0, 2, FRAMES)
    assert "2.0 m in depth" in next(stream_sentences(trajectory))


def test_the_frames_on_both_sides_of_a_cut_are_in_doubt():
    assert stretches(*flawless(), cuts=[20]) == {"cut": [(13, 27)]}


def test_a_cut_that_keeps_the_background_shows_as_a_jump():
    poses = standing(FRAMES)
    poses[20:, 1] += 1.3
    assert stretches(*flawless(poses)) == {"jump": [(13, 27)]}


def test_a_long_gap_is_told_from_a_bridged_one():
    trajectory, observations = flawless()
    for index in (5, 6, *range(25, FRAMES)):
        observations[index] = replace(observations[index], keypoints=Keypoints.nobody(index / 25))
        trajectory.tracked[index] = False
    trajectory.pose[25:] = np.nan
    assert stretches(trajectory, observations) == {"bridged": [(5, 6)], "person_gone": [(25, 39)]}


def test_a_person_who_walks_half_out_of_frame_is_marked_from_there_on():
    poses = standing(FRAMES)
    poses[:, 1] += np.minimum(np.arange(FRAMES) / 25, 1) * 2.05
    [(first, last)] = stretches(*flawless(poses))["out_of_frame"]
    assert 22 <= first <= 25 and last == FRAMES - 1


def test_someone_who_enters_is_marked_until_they_are_clear_of_the_edge():
    poses = standing(FRAMES)
    poses[:, 1] += np.clip(1.75 - (np.arange(FRAMES) - 10) / 25, 0, 1.75)
    trajectory, observations = flawless(poses)
    assert stretches(trajectory, observations) == {}
    trajectory.pose[:10], trajectory.tracked[:10] = np.nan, False
    observations[:10] = [replace(o, keypoints=Keypoints.nobody(o.time)) for o in observations[:10]]
    [(first, last)] = stretches(trajectory, observations)["out_of_frame"]
    assert first == 10 and last < 20


def test_a_large_residual_is_marked_but_not_a_single_frame_of_it():
    trajectory, observations = flawless()
    trajectory.residual_wrench[[3, *range(20, 30)], 2] = 0.5 * BODY.weight
    assert stretches(trajectory, observations) == {"residual": [(20, 29)]}


def test_a_body_that_is_not_where_the_picture_has_it_is_marked():
    trajectory, observations = flawless()
    trajectory.pose[10:20, 1] += 0.3
    assert stretches(trajectory, observations) == {"reprojection": [(10, 19)]}


def test_a_stream_is_judged_by_the_camera_that_each_frame_had():
    trajectory, observations = flawless()
    moved = trajectory.scene.world_from_camera.copy()
    moved[1, 3] += 0.3
    trajectory.pose[:20, 1] += 0.3
    scenes = [replace(trajectory.scene, world_from_camera=moved)] * 20 + [trajectory.scene] * 20
    assert Record(trajectory, observations, CAMERA, scenes).misfit.max() < 2


def test_a_tool_that_is_asked_for_must_be_seen():
    poses = standing(FRAMES)
    trajectory = exact_trajectory(poses, tool="bar{bell}")
    assert warnings(trajectory, observe(poses, FEET, ends=bar_in_hands(poses))) == {}
    found = warnings(trajectory, observe(poses, FEET))
    assert "(bar{bell}) was asked for but not seen in frames 0-39" in found["tool_not_seen"][1]


def test_one_doubtful_end_is_not_the_tool():
    trajectory, observations = exact_trajectory(standing(9), "spade"), observe(standing(9), FEET)
    for seen in observations:
        seen.endpoints.confidence[:] = 0.6, 0.1
    assert stretches(trajectory, observations) == {"tool_not_seen": [(0, 8)]}


def jump(true_rate, stated_rate):
    time = np.arange(0, 0.6, 1 / true_rate)
    poses = standing(len(time))
    poses[:, 2] += 9.81 / 2 * time * (0.6 - time)
    return exact_trajectory(poses, rate=stated_rate), observe(poses, noise=1.0, rate=stated_rate)


def test_a_jump_at_its_true_rate_agrees_with_gravity():
    assert warnings(*jump(25, 25)) == {}


@pytest.mark.parametrize(("true_rate", "stated_rate"), [(120, 30), (25, 10), (30, 60)])
def test_a_jump_at_a_wrong_rate_tells_the_right_one(true_rate, stated_rate):
    _, sentence = warnings(*jump(true_rate, stated_rate))["gravity"]
    suggested = float(re.search(r"--fps \(about (\d+)\)", sentence)[1])
    assert suggested == pytest.approx(true_rate, rel=0.1)


def test_hovering_contradicts_gravity_too():
    poses = standing(FRAMES)
    assert (
        "--contacts" in warnings(exact_trajectory(poses), observe(poses, noise=1.0))["gravity"][1]
    )


def test_a_large_residual_moment_is_marked():
    trajectory, observations = flawless()
    trajectory.residual_wrench[20:30, 4] = 0.4 * BODY.weight
    assert stretches(trajectory, observations) == {"residual_moment": [(20, 29)]}


def test_a_body_that_hangs_under_its_feet_is_marked():
    poses = standing(FRAMES, pelvis_pitch=120)
    assert stretches(*flawless(poses))["underground"] == [(0, FRAMES - 1)]


def test_a_body_on_a_step_below_the_floor_is_not():
    poses = standing(FRAMES)
    poses[:, 2] -= 0.3
    assert stretches(*flawless(poses)) == {}


@pytest.mark.parametrize("measured", [False, True])
def test_a_stream_is_told_of_each_fault_in_its_first_frame(measured):
    trajectory, observations = flawless()
    trajectory.residual_wrench[3, 2] = trajectory.residual_wrench[6, 4] = 0.5 * BODY.weight
    trajectory.tracked[10:14] = False
    trajectory.pose[13], trajectory.pose[20, 1] = np.nan, trajectory.pose[20, 1] + 0.3
    review = StreamReview()
    kinds = [
        review.push(estimate, *((seen, CAMERA) if measured else ()))
        for estimate, seen in zip(trajectory, observations, strict=True)
    ]
    expected = {3: "residual", 6: "residual_moment", 12: "bridged"}
    expected |= {13: "person_gone"} | ({20: "reprojection"} if measured else {})
    assert {t: " ".join(found) for t, found in enumerate(kinds) if found} == expected


def test_frames_of_an_unfinished_solve_are_marked():
    trajectory, observations = flawless()
    trajectory.unconverged[20:] = True
    assert stretches(trajectory, observations) == {"unconverged": [(20, FRAMES - 1)]}


@pytest.mark.parametrize("axis", [2, 4])
def test_a_tool_that_needs_a_force_or_a_moment_from_nowhere_is_marked(axis):
    poses = standing(FRAMES)
    trajectory = exact_trajectory(poses, tool="barbell")
    scene = replace(trajectory.scene, tool_mass=20.0, tool_length=2.0)
    trajectory = replace(trajectory, scene=scene)
    trajectory.tool_residual_wrench[:] = 0
    trajectory.tool_residual_wrench[20:30, axis] = 9.81 * scene.tool_mass * scene.tool_length
    observations = observe(poses, FEET, ends=bar_in_hands(poses))
    assert stretches(trajectory, observations) == {"tool_residual": [(20, 29)]}


@pytest.mark.parametrize(
    "fault", ["none", "inverse", "half the scale", "stands still", "to and fro"]
)
def test_a_given_path_that_makes_planted_feet_slide_is_named(fault):
    """The camera passes someone who stands, and the estimate is where the wrong path puts them."""
    true = np.tile(np.eye(4), (len(POSES), 1, 1))
    true[:, 0, 3] = 0.8 * np.arange(len(POSES)) / RATE
    given = true.copy()
    given[:, 0, 3] *= {"inverse": -1, "half the scale": 0.5, "stands still": 0}.get(fault, 1)
    if fault == "to and fro":
        given[:, 0, 3] += 0.12 * np.sin(4 * np.pi * np.arange(len(POSES)) / RATE)
    poses = POSES.copy()
    poses[:, :3] += (WORLD_FROM_CAMERA @ (given - true))[:, :3, 3]
    moved = {"camera_path": WORLD_FROM_CAMERA @ given, "camera_moved": np.ones(len(poses), bool)}
    trajectory = replace(exact_trajectory(poses), **moved)
    observations = filmed(true, None, given)
    wrong = fault != "none"
    assert stretches(trajectory, observations) == ({"camera_path": [(1, 35)]} if wrong else {})
    review = StreamReview()
    kinds = [review.push(*frame, CAMERA) for frame in zip(trajectory, observations, strict=True)]
    assert kinds[20:] == [["camera_path"] * wrong] * 16
