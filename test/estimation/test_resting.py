"""Sitting, lying and leaning are found unaided, and postures that resemble them are not."""

import numpy as np
import pytest

from estimation.staged import (
    BODY,
    CAMERA,
    FEET,
    HANDS,
    centre_of_mass,
    estimate,
    force,
    observe,
    standing,
)
from hoi_estimation import api
from hoi_estimation.formats.measurements.keypoint_files import write_keypoints
from hoi_estimation.model.contacts import SITE_NAMES, SITES, SUPPORT_NAMES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.settings import Settings
from hoi_estimation.perception import pipeline
from hoi_estimation.pipeline.solving import estimate_stream
from made_footage import blank_footage

TOES = ["left_toes", "right_toes"]
SEATED = {"hip_flexion": 88, "knee_flexion": 88, "ankle_flexion": 0, "pelvis_pitch": 0}
RISING = {"hip_flexion": 120, "knee_flexion": 100, "ankle_flexion": 25, "pelvis_pitch": 45}
UPRIGHT = {"hip_flexion": 5, "knee_flexion": 8, "ankle_flexion": 3, "pelvis_pitch": 0}
LEVEL_CAMERA = {"deviations": {"pitch": 0.005, "roll": 0.005}}


def on_floor(frames, lowest, **degrees):
    """Poses, seen from the side, in which the site `lowest` just touches the floor."""
    poses, site = standing(frames, pelvis_yaw=100, **degrees), SITES[SITE_NAMES.index(lowest)]
    poses[:, 2] -= BODY.positions(poses, [site.core])[:, 0, 2] - site.radius
    poses[:, :2] += [4.5, 0] - poses[0, :2]
    return poses


def through(times, *postures):
    """At 25 Hz, easing from each posture to the next."""
    place = np.interp(np.arange(0, times[-1], 0.04), times, range(len(times)))
    place -= np.sin(2 * np.pi * place) / (2 * np.pi)
    columns = {name: [posture[name] for posture in postures] for name in postures[0]}
    angles = {name: np.interp(place, range(len(times)), row) for name, row in columns.items()}
    return standing(len(place), **angles)


def touching(result):
    return {name for k, name in enumerate(SUPPORT_NAMES) if result.support_states[:, k].any()}


def borne(result, *names):
    """(T, 3), in body weights."""
    return result.support_forces[:, np.isin(SUPPORT_NAMES, names)].sum(axis=1) / BODY.weight


def streamed(observations):
    return Trajectory.stack(list(estimate_stream(observations, CAMERA, None, Settings())))


@pytest.mark.parametrize("solve", [estimate, streamed])
def test_a_seat_takes_the_weight_from_the_feet_and_gives_it_back(solve):
    postures = UPRIGHT, UPRIGHT, RISING, SEATED, SEATED, RISING, UPRIGHT, UPRIGHT
    poses = through([0, 0.3, 1.0, 1.5, 2.3, 2.8, 3.5, 3.8], *postures)
    result = solve(observe(poses, FEET, certainty=0.95, noise=1.0))
    seated, up = slice(40, 57), np.r_[:20, 75:95]
    on_feet = force(result, FEET)[:, 2] / BODY.weight
    assert touching(result) == {"seat"} and not result.support_states[up].any()
    assert on_feet[seated].min() > 0.1 and on_feet[seated].max() < 0.35
    assert borne(result, "seat")[seated, 2] + on_feet[seated] == pytest.approx(1, abs=0.1)
    assert on_feet[np.r_[:5, 90:95]].mean() == pytest.approx(1, abs=0.1)


def test_leaning_forwards_on_a_seat_loads_the_feet_and_the_stored_loads_balance():
    shares = []
    for lean in (0, 45):
        poses = standing(8, **SEATED | {"pelvis_pitch": lean, "hip_flexion": 88 + lean})
        result = estimate(observe(poses, FEET), **LEVEL_CAMERA)
        shares.append(force(result, FEET)[:, 2].mean() / BODY.weight)
        centre, contacts = centre_of_mass(result.pose)[:, None], result.contact_wrenches
        moment = contacts[..., 3:] + np.cross(result.contact_positions - centre, contacts[..., :3])
        moment += np.cross(result.support_positions - centre, result.support_forces)
        left_over = moment.sum(axis=1) + result.residual_wrench[:, 3:]
        assert np.abs(left_over[3:5]).max() < 0.01 * BODY.weight
    assert shares[1] > shares[0] + 0.05


def test_someone_on_their_back_lies_on_seat_back_and_head():
    angles = {"pelvis_pitch": -90, "hip_flexion": 50, "knee_flexion": 105, "ankle_flexion": -35}
    result = estimate(observe(on_floor(10, "seat", **angles), FEET, certainty=0.95))
    assert {"seat", "back", "head"} <= touching(result) and not {"belly", "chest"} & touching(
        result
    )
    assert borne(result, "seat", "back", "head")[:, 2].min() > 0.6
    assert borne(result, "back")[:, 2].min() > 0.2


def test_in_a_cobra_the_hips_bear_more_than_the_hands():
    angles = {"pelvis_pitch": 65, "hip_flexion": -23, "spine1_flexion": -25, "knee_flexion": 12}
    angles |= {"spine3_flexion": -10, "shoulder_elevation": 45, "shoulder_adduction": 20}
    result = estimate(observe(on_floor(10, "belly", **angles), [*TOES, *HANDS], certainty=0.95))
    assert touching(result) == {"belly", "left_thigh", "right_thigh"}
    assert force(result, HANDS)[:, 2].max() < 0.3 * BODY.weight


def plank(frames, **degrees):
    angles = {"hip_flexion": 0, "knee_flexion": 0, "shoulder_adduction": 45}
    return on_floor(frames, "left_toes", **angles | degrees)


def test_a_plank_rests_on_the_forearms():
    poses = plank(
        10, pelvis_pitch=83, shoulder_elevation=80, shoulder_rotation=40, elbow_flexion=90
    )
    result = estimate(observe(poses, [*TOES, *HANDS], certainty=0.95))
    assert touching(result) == {"left_forearm", "right_forearm"}
    assert borne(result, "left_forearm", "right_forearm")[:, 2].min() > 0.4


def test_a_wall_pushes_someone_who_leans_on_it_forwards():
    poses = standing(20, pelvis_pitch=-15, hip_flexion=8, ankle_flexion=-15)
    result = estimate(observe(poses, FEET, certainty=0.95), **LEVEL_CAMERA)
    assert touching(result) == {"back"}
    push = borne(result, "back").mean(axis=0)
    assert 0.1 < push[:2] @ [np.cos(np.radians(140)), np.sin(np.radians(140))] < 0.35
    assert push[2] < 0.15


@pytest.mark.parametrize(
    "angles",
    [RISING, {"hip_flexion": 140, "knee_flexion": 150, "ankle_flexion": 38, "pelvis_pitch": 28}],
    ids=["parallel", "to the heels"],
)
@pytest.mark.parametrize("feet", [FEET, TOES], ids=["soles", "taken for toes"])
def test_a_held_squat_has_no_seat(angles, feet):
    assert not touching(estimate(observe(standing(10, **angles), feet, certainty=0.95, noise=1.0)))


def test_the_users_word_on_a_seat_stands():
    def said(poses, probability):
        observations = observe(poses, FEET)
        for seen in observations:
            seen.contacts.fixed[SITE_NAMES.index("seat")] = probability
        return touching(estimate(observations))

    assert said(standing(6, **RISING), 1.0) == {"seat"}
    assert "seat" not in said(standing(6, **SEATED), 0.0)


def test_contacts_without_the_supports_columns_need_no_recogniser(tmp_path, monkeypatch):
    footage = blank_footage(tmp_path)
    sitting = observe(standing(10, **SEATED), rate=10)
    write_keypoints(tmp_path / "keypoints.csv", [seen.keypoints for seen in sitting], footage)
    free = [f"{side}_{part}" for side in ("left", "right") for part in ("toes", "knee", "hand")]
    header = ",".join([*FEET, "neck", *free])
    (tmp_path / "contacts.csv").write_text(header + "\n1,1,0,0,0,0,0,0,0" * 10)
    monkeypatch.delattr(pipeline, "Perception")
    files = {name: tmp_path / f"{name}.csv" for name in ("keypoints", "contacts")}
    api.estimate(footage.source.path, tmp_path / "out", options=api.Options(media=False, **files))
    result = api.load_trajectory(tmp_path / "out")
    assert touching(result) == {"seat"} and borne(result, "seat")[:, 2].min() > 0.6
