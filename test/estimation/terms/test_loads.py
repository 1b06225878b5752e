"""A box, a bar on a rack, a broom, and blows above the ground, as perfect perception sees them."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.observations import estimate_stream
from estimation.staged import (
    BODY,
    CAMERA,
    FEET,
    HANDS,
    RATE,
    WORLD_FROM_CAMERA,
    bar_in_hands,
    force,
    hands_of,
    observe,
    standing,
)
from hoi_estimation.estimation.blows import find_blows, impulse_on_head
from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.formats.config.tool_file import usual_tool
from hoi_estimation.formats.results.trajectory_file import load_trajectory, save_trajectory
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.settings import Settings
from hoi_estimation.model.skeleton import GRAVITY

RIG = Camera(CAMERA.size, CAMERA.matrix, world_from_camera=WORLD_FROM_CAMERA)
BOTH_WAYS = pytest.mark.parametrize("solve", [estimate_clip, estimate_stream])


def solved(observations, kind, solve=estimate_clip):
    return Trajectory.stack(solve(observations, RIG, usual_tool(kind), Settings(tool=kind)))


def weight_on(result, hands=HANDS):
    """(T,), in the tool's weights."""
    return -force(result, hands)[:, 2] / (result.scene.tool_mass * GRAVITY)


def in_turn(poses, ends, *stretches):
    """Observations in which, from each first frame on, other hands are on the tool."""
    clip = observe(poses, FEET, (), ends)
    for first, hands in stretches:
        clip[first:] = observe(poses, FEET, hands, ends)[first:]
    return clip


@BOTH_WAYS
def test_a_box_loads_the_hands_that_carry_it_and_then_stays_where_it_was_put(solve):
    poses = standing(24, elbow_flexion=70)
    result = solved(in_turn(poses, None, (5, HANDS), (12, HANDS[1:]), (19, ())), "box", solve)
    left, right = (weight_on(result, [hand]) for hand in HANDS)
    assert not left[:5].any() and not right[:5].any() and not right[19:].any()
    np.testing.assert_allclose([left[7:10], right[7:10]], 0.5, atol=0.1)
    np.testing.assert_allclose(right[14:17], 1, atol=0.15)
    assert np.isfinite(result.contact_force_deviations).all()
    carried = force(result, FEET)[7:17, 2].mean() - BODY.weight
    assert carried == pytest.approx(10 * GRAVITY, rel=0.2)

    ends, hands = result.tool_endpoints, result.contact_positions[:, -3:-1]
    np.testing.assert_allclose(ends[8], hands[8], atol=2e-3)
    np.testing.assert_allclose(ends[15], hands[15, [1, 1]], atol=2e-3)
    assert (ends[19:] == ends[18]).all()
    assert (ends[0] == ends[5]).all() if solve is estimate_clip else np.isnan(ends[0]).all()


def test_a_box_that_is_raised_faster_and_faster_weighs_more():
    poses = standing(12, elbow_flexion=60 + 400 * (np.arange(12) / RATE) ** 2)
    rise = np.diff(hands_of(poses)[:, 0, 2], 2)[2:-2].mean() * RATE**2
    assert rise > 2.5
    load = weight_on(solved(observe(poses, FEET, HANDS), "box"))[3:-3].mean()
    assert load == pytest.approx(1 + rise / GRAVITY, abs=0.12)


@BOTH_WAYS
def test_hands_that_rest_on_a_racked_bar_bear_nothing_until_they_lift_it(solve):
    elbows = np.interp(range(42), [7, 12, 24, 36], [5, 75, 75, 115])
    poses = standing(42, elbow_flexion=elbows, shoulder_elevation=20)
    ends = bar_in_hands(poses)
    ends[:12] = ends[12]
    load = weight_on(solved(in_turn(poses, ends, (12, HANDS)), "barbell", solve))
    assert np.abs(load[13:23]).max() < 0.15
    assert load[31:-2].mean() == pytest.approx(1, abs=0.15)


def test_a_bar_that_is_held_still_is_on_no_rack_though_the_grip_is_missed():
    poses = standing(20, elbow_flexion=75, shoulder_elevation=20)
    result = solved(in_turn(poses, bar_in_hands(poses), (8, HANDS)), "barbell")
    assert weight_on(result)[11:].mean() == pytest.approx(1, abs=0.1)


def test_the_floor_bears_a_pushed_broom_and_drags_against_it():
    poses = standing(14, pelvis_yaw=90, shoulder_elevation=np.linspace(-20, 15, 14))
    hand, broom = hands_of(poses)[:, 1], usual_tool("broom")
    drop, shaft = hand[:, 2] - broom.end_radii[1], 0.9 * broom.length
    axis = np.column_stack([0 * drop, np.sqrt(shaft**2 - drop**2), -drop]) / shaft
    ends = hand[:, None] + axis[:, None] * broom.length * np.array([[-0.1], [0.9]])
    result = solved(observe(poses, FEET, HANDS[1:], ends), "broom")
    travel = (result.tool_endpoints[-3, 1] - result.tool_endpoints[2, 1]) * [1, 1, 0]
    assert np.linalg.norm(travel) == pytest.approx(ends[-3, 1, 1] - ends[2, 1, 1], rel=0.3)
    on_head = result.tool_ground_forces[3:-3, 1].mean(axis=0)
    assert on_head[2] > 0.3 * broom.mass * GRAVITY
    assert on_head @ travel / np.linalg.norm(travel) == pytest.approx(-0.5 * on_head[2], rel=0.3)


def swing(kind, elbows, **pose):
    """The tool goes on from the right forearm. Gives the observations and the true ends."""
    poses = standing(len(elbows), pelvis_yaw=110, right_elbow_flexion=elbows, **pose)
    opposite = standing(len(elbows), pelvis_yaw=110, right_elbow_flexion=elbows + 180, **pose)
    hand = hands_of(poses)[:, 1]
    axis = hand - hands_of(opposite)[:, 1]
    axis *= usual_tool(kind).length / np.linalg.norm(axis, axis=1, keepdims=True)
    ends = hand[:, None] + axis[:, None] * np.array([[-0.15], [0.85]])
    return observe(poses, FEET, HANDS[1:], ends), ends


STOP = 10
TO_A_BENCH = 135 - 60 * np.minimum(np.arange(22) / STOP, 1) ** 2
"""Elbow angles: faster and faster, until the frame STOP."""


@pytest.mark.parametrize(
    ("kind", "solve"),
    [("axe", estimate_clip), ("axe", estimate_stream), ("hand_hammer", estimate_clip)],
)
def test_a_bench_takes_the_blow_and_then_the_heads_weight(kind, solve, tmp_path):
    (observations, ends), tool = swing(kind, TO_A_BENCH), usual_tool(kind)
    result = solved(observations, kind, solve)
    (blow,) = find_blows(result, tool)
    assert abs(blow.time * RATE - STOP) < 1.5 and blow.position[2] > 0.6
    axis, velocity = np.diff(ends[STOP], axis=0)[0], RATE * (ends[STOP, 1] - ends[STOP - 1, 1])
    expected = impulse_on_head(tool, axis / tool.length, -velocity)
    assert blow.impulse[2] == pytest.approx(expected[2], rel=0.3)
    on_head = result.tool_ground_forces[:, 1, 2]
    assert abs(on_head.argmax() - STOP) <= 1 and (on_head[STOP + 4 : -2] > 0).all()

    save_trajectory(tmp_path / "trajectory.npz", replace(result, blows=(blow,)))
    (stored,) = load_trajectory(tmp_path).blows
    assert stored.time == blow.time and (stored.impulse == blow.impulse).all()


@pytest.mark.parametrize("confidence", [1.0, 0.4])
def test_a_post_stops_a_level_swing_if_the_head_is_well_seen(confidence):
    elbows = 100 - 85 * np.minimum(np.arange(15) / STOP, 1) ** 2
    observations, _ = swing("axe", elbows, shoulder_elevation=-20)
    for seen in observations:
        seen.endpoints.confidence[1] = confidence
    on_head = solved(observations, "axe").tool_ground_forces[STOP - 1 : STOP + 2, 1].sum(axis=0)
    assert (np.linalg.norm(on_head[:2]) > 100) == (confidence == 1)


def test_a_swing_that_the_hands_slow_down_is_no_blow():
    elbows = 100 + 35 * np.cos(np.pi * np.minimum(np.arange(20) / 15, 1))
    result = solved(swing("axe", elbows)[0], "axe")
    assert not find_blows(result, usual_tool("axe")) and not result.tool_ground_forces.any()


def test_a_hand_hammer_is_in_one_hand_whatever_the_recogniser_says():
    clip, _ = swing("hand_hammer", np.full(8, 80.0))
    unsure = observe(standing(8), FEET, HANDS, certainty=0.9999)
    clip = [replace(seen, contacts=o.contacts) for seen, o in zip(clip, unsure, strict=True)]
    assert (solved(clip, "hand_hammer").contact_on_tool.sum(axis=1) == 1).all()


def test_a_blow_across_an_even_stick_meets_a_quarter_of_its_mass():
    rod = usual_tool("stick").model_copy(update={"gyration": 12**-0.5})
    impulse = impulse_on_head(rod, np.array([1.0, 0, 0]), np.array([1.0, 0, 1.0]))
    np.testing.assert_allclose(impulse, rod.mass * np.array([1, 0, 0.25]))
