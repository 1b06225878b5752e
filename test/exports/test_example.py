"""The example that trains a policy on an exported dataset and rolls it out."""

import subprocess
import sys
from ctypes.util import find_library
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
import pytest
import torch
from scipy.spatial.transform import Rotation

from examples import train
from examples.demonstrations import load_demonstrations
from examples.policy import load_policy, save_policy
from hoi_estimation.errors import InputError


@pytest.fixture(scope="module")
def shown(dataset):
    return load_demonstrations(dataset)


def test_the_policy_beats_the_last_pose_on_a_clip_that_it_has_not_seen(shown):
    torch.set_num_threads(1)
    columns = {key: 0.8 * shown[0].columns[key] for key in ("observation.state", "action")}
    gentler = replace(shown[0], columns=shown[0].columns | columns)
    policy = train.train(train.samples_of(shown), steps=200, seed=0)
    errors = train.errors(policy, train.samples_of([gentler]))
    assert (errors["policy"] < errors["repeat the last pose"]).all()


def test_the_context_is_the_same_wherever_the_robot_stands_and_faces(shown):
    turn, moved = Rotation.from_euler("z", 2.0), {}
    for key in ("observation.root_pose", "observation.tool_pose"):
        place, facing = np.hsplit(shown[0].columns[key], [3])
        place = turn.apply(place) + np.array([3, -1, 0])
        moved[key] = np.hstack([place, (turn * Rotation.from_quat(facing)).as_quat()])
    elsewhere = replace(shown[0], columns=shown[0].columns | moved)
    np.testing.assert_allclose(elsewhere.context(), shown[0].context(), atol=1e-9)


def test_a_clip_is_held_out_and_one_clip_is_too_few(shown, dataset, tmp_path):
    train.main(dataset, tmp_path / "policy.safetensors", steps=5, seed=0)
    assert load_policy(tmp_path / "policy.safetensors")[1] in (["golf.mp4"], ["bar.mp4"])
    with pytest.raises(InputError, match="at least two"):
        train.training_sources(shown[1:], seed=0)


@pytest.mark.skipif(not find_library("OSMesa"), reason="the video needs libosmesa6")
def test_a_rollout_of_the_unseen_clip_is_filmed(shown, dataset, tmp_path):
    policy, video = tmp_path / "policy.safetensors", tmp_path / "rollout.mp4"
    save_policy(policy, train.train(train.samples_of(shown[:1]), 5, 0), ["golf.mp4"])
    command = [sys.executable, "-m", "examples.rollout", dataset, policy, "-o", video]
    said = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    assert "hang_2" in said
    assert "swing" not in said
    with av.open(video) as file:
        *_, last = (frame.to_ndarray(format="rgb24") for frame in file.decode(video=0))
    # Under the titles, only the robot is grey: sky and ground are blue, and the haze is white.
    grey = (np.ptp(last[40:], axis=2) < 8) & (last[40:].max(axis=2) < 200)
    assert all(half.mean() > 0.02 for half in np.hsplit(grey, 2))
