"""How the forces are divided between limbs, and over a contact's time."""

from dataclasses import replace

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
from hoi_estimation.estimation.clip import estimate_clip
from hoi_estimation.model.contacts import CONTACT_NAMES, SOLES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.observation import Contacts
from hoi_estimation.model.settings import Settings
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.pipeline.solving import estimate_stream

LEVEL_CAMERA = {"pitch": 0.05, "roll": 1e-3}
WEIGHT = BODY.weight


def shifted_left(degrees):
    """A wide stance that faces the camera, with the pelvis moved over the left foot."""
    legs = {"left_hip_abduction": 8 - degrees, "right_hip_abduction": 8 + degrees}
    feet = {"left_ankle_eversion": degrees - 8, "right_ankle_eversion": -8 - degrees}
    return standing(12, pelvis_yaw=180, **legs, **feet)


def left_share(result):
    return force(result, FEET[:1])[:, 2].sum() / force(result, FEET)[:, 2].sum()


def test_the_legs_of_a_wide_stance_push_inwards():
    result = estimate(observe(shifted_left(0), FEET, noise=1.0))
    left, right = result.contact_positions[:, SOLES].mean(axis=0)
    inwards = (right - left) / np.linalg.norm(right - left)
    # Plates show a tenth of the vertical force, or somewhat more, in such a stance.
    assert 0.1 < (force(result, FEET[:1]) @ inwards).mean() / (WEIGHT / 2) < 0.2
    assert np.abs(force(result, FEET) @ inwards).mean() < 0.01 * WEIGHT


def test_a_centre_of_mass_that_is_two_centimetres_off_is_no_asymmetry():
    poses = standing(12, pelvis_yaw=180, spine1_bend=9)
    assert 0.012 < abs(centre_of_mass(poses)[0, 1]) < 0.03
    result = estimate(observe(poses, FEET, noise=1.0), deviations=LEVEL_CAMERA)
    assert left_share(result) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("solve", [estimate_clip, estimate_stream])
def test_a_true_shift_of_weight_is_found(solve):
    seen = observe(shifted_left(8), FEET, noise=1.0)
    result = Trajectory.stack(list(solve(seen, CAMERA, None, Settings(deviations=LEVEL_CAMERA))))
    left, right = result.contact_positions[:, SOLES, 1].mean(axis=0)
    by_levers = (centre_of_mass(result.pose)[:, 1].mean() - right) / (left - right)
    assert by_levers > 0.7
    assert left_share(result) == pytest.approx(by_levers, abs=0.08)


def test_two_hands_on_a_bar_share_a_body_that_seems_to_hang_a_little_aside():
    poses = standing(12, shoulder_elevation=170, left_hip_abduction=25, right_hip_abduction=-20)
    poses[:, 2] += 0.4
    result = estimate(observe(poses, HANDS, noise=1.0), deviations=LEVEL_CAMERA)
    assert force(result, HANDS[:1])[:, 2].mean() == pytest.approx(WEIGHT / 2, rel=0.08)


def test_a_landing_peaks_early_and_stops_the_fall():
    rate, touchdown, speed, stop = 60, 0.3, 2.4, 0.2
    time = np.arange(40) / rate
    since = np.clip(time - touchdown, 0, stop)
    sunk = speed * since - speed * since**2 / (2 * stop)
    bend = np.degrees(np.arccos(np.cos(0.2) - sunk / 0.837))
    poses = standing(len(time), hip_flexion=bend, knee_flexion=2 * bend, ankle_flexion=bend)
    to_go = np.clip(touchdown - time, 0, None)
    poses[:, 2] += speed * to_go - GRAVITY * to_go**2 / 2
    down = np.isin(CONTACT_NAMES, FEET)
    observations = [
        replace(seen, contacts=Contacts(seen.time, 1.0 * down * (left == 0), 0.0 * down))
        for seen, left in zip(observe(poses, noise=1.0, rate=rate), to_go, strict=True)
    ]
    upward = force(estimate(observations), FEET)[:, 2] / WEIGHT
    # Plates show 3 to 4 body weights within 80 ms of a landing from 30 cm.
    assert 2.8 < upward.max() < 4.5
    assert time[upward.argmax()] - touchdown < 0.08
    assert (upward - 1)[to_go == 0].sum() * GRAVITY / rate == pytest.approx(speed, rel=0.2)


def test_a_foot_takes_its_load_and_gives_it_away_gradually():
    observations = observe(standing(30, left_hip_flexion=12), FEET, noise=1.0, rate=60)
    right = np.isin(CONTACT_NAMES, FEET[1:]) * 1.0
    for t in (*range(8), *range(24, 30)):
        alone = Contacts(observations[t].time, right, 0 * right)
        observations[t] = replace(observations[t], contacts=alone)
    left = force(estimate(observations), FEET[:1])[:, 2] / WEIGHT
    assert left.max() > 0.3
    assert left[8] < 0.15 and left[23] < 0.25
