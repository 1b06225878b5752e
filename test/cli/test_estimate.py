"""The command from end to end, on the bundled sample."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import av
import numpy as np
import pytest

from hoi_estimation import api
from hoi_estimation.estimation.stream.window import WindowEstimator
from hoi_estimation.formats.config.tool_file import load_tool
from hoi_estimation.formats.footage.clip import open_footage
from hoi_estimation.model.camera import Camera
from hoi_estimation.model.contacts import HANDS
from hoi_estimation.perception.pipeline import Perception
from hoi_estimation.resources import SAMPLE
from made_footage import write_video
from made_jobs import contents, hoi

VIDEO = SAMPLE / "hammer.mp4"
HOI = Path(sys.executable).with_name("hoi")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    command = [HOI, "estimate", VIDEO, "--tool", "hammer", "-o", "démo 1"]
    return folder / "démo 1", subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_the_terminal_has_our_words_and_nothing_else(demo):
    _, run = demo
    assert (run.returncode, run.stderr) == (0, "")
    assert {line.split(":")[0] for line in run.stdout.splitlines()} == {"Assumed", "Blow", "Done"}


def test_the_result_is_whole(demo):
    folder, _ = demo
    measurements = {"keypoints.csv", "endpoints.csv", "contacts.csv"}
    pictures = {"overlay.mp4", "forces.png", "joints.png"}
    assert set(contents(folder)) == {"trajectory.npz", "summary.json", *pictures, *measurements}
    summary = json.loads((folder / "summary.json").read_text())
    assert (summary["format_version"], summary["settings"]["tool"]) == (1, "hammer")
    assert summary["tool"]["name"] == "hammer" and 0.5 < summary["tool"]["centre_of_mass"] < 1
    assert {"perception", "estimation", "pictures"} <= set(summary["seconds"])
    with av.open(str(folder / "overlay.mp4")) as file:
        assert file.streams.video[0].frames == summary["frames"] == open_footage(VIDEO).count


def test_the_result_is_near_the_samples_truth(demo):
    found, truth = np.load(demo[0] / "trajectory.npz"), np.load(SAMPLE / "hammer_truth.npz")

    def error(key):
        """From the pelvis, in the camera's axes."""
        ours, true = (
            (result[key] - result["joint_positions"][:, :1]) @ result["world_from_camera"][:3, :3]
            for result in (found, truth)
        )
        return np.linalg.norm(ours - true, axis=2).mean()

    def support(result):
        return result["contact_wrenches"][..., 2].sum(axis=1)

    assert found["tracked"].all()
    assert error("joint_positions") < 0.12
    assert error("tool_endpoints") < 0.25
    ours, true = support(found), support(truth)
    assert ours.mean() == pytest.approx(true.mean(), rel=0.05)
    assert np.abs(ours - true).mean() < np.abs(true.mean() - true).mean(), "better than statics"
    assert found["contact_on_tool"][:, HANDS].mean() > 0.8


def test_the_written_measurements_give_the_same_result_again(demo, tmp_path):
    folder = shutil.copytree(demo[0], tmp_path / "result")
    given = [f"--{kind}={folder}/{kind}.csv" for kind in ("keypoints", "endpoints", "contacts")]
    assert hoi("estimate", VIDEO, "--tool=hammer", "--no-media", "-o", folder, *given).status == 0
    before, after = api.load_trajectory(demo[0]), api.load_trajectory(folder)
    np.testing.assert_allclose(after.joint_positions, before.joint_positions, atol=1e-3)
    np.testing.assert_allclose(after.contact_wrenches, before.contact_wrenches, atol=1)


def test_online_side_by_side_is_the_causal_chain_run_in_turn(tmp_path):
    settings, options = api.Settings(tool="hammer"), api.Options(online=True, media=False, end=0.8)
    shown = []
    ours = api.estimate(VIDEO, tmp_path, settings, options, lambda *step: shown.append(step[1:]))

    footage, tool = open_footage(VIDEO, end=0.8), load_tool(settings)
    seen = list(Perception(settings, tool).observe(footage))
    window = WindowEstimator(Camera.uncalibrated(footage.size), tool, settings)
    in_turn = api.Trajectory.stack([e for one in seen for e in window.push(one)] + window.flush())
    np.testing.assert_allclose(ours.trajectory.joint_positions, in_turn.joint_positions, atol=2e-3)
    np.testing.assert_allclose(ours.trajectory.contact_wrenches, in_turn.contact_wrenches, atol=5)
    assert shown == sorted(shown) and shown[-1] == (20, 20)


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clips")
    (folder / "empty.mp4").touch()
    (folder / "truncated.mp4").write_bytes(VIDEO.read_bytes()[:20_000])
    write_video(folder / "nobody.mp4", [np.full((96, 128, 3), 150, np.uint8)] * 4)
    write_video(folder / "night.mp4", [np.full((96, 128, 3), 6, np.uint8)] * 4)
    (folder / "settings.yaml").write_text("hieght: 1.8")
    return folder


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("missing.mp4", "does not exist"),
        ("empty.mp4", "is empty"),
        ("truncated.mp4", "truncated.mp4"),
        ("nobody.mp4", "No person was found"),
        ("night.mp4", "too dark"),
        ("nobody.mp4 --tool hamer", "Did you mean 'hammer'?"),
        ("nobody.mp4 --height 180", "centimetres"),
        ("nobody.mp4 --mass nan", "mass"),
        ("nobody.mp4 --config settings.yaml", "Did you mean 'height'?"),
        ("nobody.mp4 --person 500,20", "128 by 96"),
        ("nobody.mp4 --start 9", "--start"),
        ("nobody.mp4 --endpoints ends.csv", "--tool"),
        ("nobody.mp4 --camera lens.yaml", "lens.yaml does not exist"),
        ("nobody.mp4 -o empty.mp4/result", "is a file"),
    ],
)
def test_unusable_input_is_one_line_and_harms_nothing(
    clips, tmp_path, monkeypatch, arguments, words
):
    monkeypatch.chdir(clips)
    (tmp_path / "trajectory.npz").write_text("an earlier result")
    outcome = hoi("estimate", "-o", tmp_path, *arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err
    assert contents(tmp_path) == {"trajectory.npz": b"an earlier result"}
