import resource
import shutil

import numpy as np
import pytest

from hoi_estimation.api import load_summary, load_trajectory
from made_jobs import contents, hoi, standing_clip


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    video, flags = standing_clip(folder)
    assert hoi("estimate", video, "-o", folder / "result", *flags).status == 0
    return video, flags, folder / "result"


@pytest.fixture
def result(first_run, tmp_path):
    return shutil.copytree(first_run[2], tmp_path / "result")


@pytest.fixture
def again(first_run, result):
    video, flags, _ = first_run
    return lambda *more: hoi("estimate", video, "-o", result, *flags, *more)


def test_a_new_result_takes_the_old_pictures_away_and_leaves_the_users_files(result, again):
    (result / "takes").mkdir()
    (result / "takes" / "notes.txt").write_text("mine")
    np.savez(result / "g1.npz", mine=1)
    assert again("--no-media", "--mass", "60").status == 0
    assert load_trajectory(result).scene.mass == 60
    ours = {"trajectory.npz", "summary.json", "keypoints.csv", "contacts.csv"}
    assert set(contents(result)) == {*ours, "takes/notes.txt", "g1.npz"}


def test_a_corrected_file_is_untouched_as_input_and_kept_when_replaced(result, again):
    corrected = (result / "contacts.csv").read_bytes() + b"# checked against the video\n"
    (result / "contacts.csv").write_bytes(corrected)
    assert again("--no-media", "--contacts", result / "contacts.csv", "--end", "0.2").status == 0
    assert (result / "contacts.csv").read_bytes() == corrected

    assert "kept as contacts.old1.csv" in again("--no-media").out
    assert (result / "contacts.old1.csv").read_bytes() == corrected
    assert "kept" not in again("--no-media").out


def test_files_that_merely_share_our_names_are_not_lost(result, again):
    shutil.rmtree(result)
    result.mkdir()
    for name in ("summary.json", "keypoints.csv", "overlay.mp4"):
        (result / name).write_text(f"another program's {name}")
    before = contents(result)
    assert again("--no-media").status == 0
    assert set(before.values()) <= set(contents(result).values())


def test_a_robot_of_the_earlier_estimate_is_removed_but_not_a_copy_of_it(result, again):
    pytest.importorskip("example_robot_data")
    assert hoi("retarget", result, "--robot", "g1").status == 0
    shutil.copy(result / "g1.npz", result / "good take.npz")
    assert "g1.npz was of the earlier estimate" in again("--no-media", "--height", "1.6").out
    assert not (result / "g1.npz").exists() and (result / "good take.npz").exists()


@pytest.mark.parametrize("failing", ["trajectory.npz", "forces.png"])
def test_a_full_disk_leaves_the_earlier_result(result, again, failing):
    before, limits = contents(result), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before[failing]) * 3 // 4, limits[1]))
    try:
        outcome = again("--mass", "60")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert outcome.status == 2 and "Free some space" in outcome.err
    assert contents(result) == before
    assert list(result.parent.iterdir()) == [result]


def test_the_overlay_cannot_be_the_input_that_it_would_replace(result):
    before = contents(result)
    assert hoi("estimate", result / "overlay.mp4", "-o", result).status == 2
    assert contents(result) == before


def test_only_what_the_user_left_unsaid_is_called_assumed(result, again):
    assumed = " ".join(load_summary(result).assumptions)
    assert all(words in assumed for words in ("74.6 kg", "1.74 m", "25 Hz", "Focal length"))
    outcome = again("--no-media", "--mass", "74.6", "--fps", "25")
    assert "Assumed: Body height" in outcome.out
    assert "--mass" not in outcome.out and "--fps" not in outcome.out
