from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation.staged import standing
from hoi_estimation.errors import InputError
from hoi_estimation.formats.results.summary_file import load_summary
from hoi_estimation.formats.results.trajectory_file import load_trajectory, save_trajectory
from hoi_estimation.model.estimate import ALL_ROW_NAMES
from hoi_estimation.model.skeleton import JOINT_NAMES, JOINTS
from made_jobs import exact_trajectory

VERSION_1 = Path(__file__).parent / "result_version_1"
"""As the first release wrote it. Never write it again: users keep results like it."""


def made():
    return replace(
        exact_trajectory(standing(3)),
        tool_residual_wrench=np.arange(18.0).reshape(3, 6),
        unconverged=np.array([False, True, False]),
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "trajectory.npz"
    save_trajectory(path, made())
    return path


def test_numpy_alone_reads_the_documented_keys(saved):
    shapes = {key: value.shape for key, value in np.load(saved).items()}
    documented = {
        **dict.fromkeys(("format_version", "mass", "tool_mass"), ()),
        **dict.fromkeys(("time", "tracked", "unconverged"), (3,)),
        "joint_names": (24,),
        "joint_positions": (3, 24, 3),
        "q": (3, 99),
        "v": (3, 75),
        "joint_torques": (3, 69),
        "contact_names": (9,),
        "contact_states": (3, 9),
        "contact_positions": (3, 9, 3),
        "contact_wrenches": (3, 9, 6),
        "residual_wrench": (3, 6),
        "tool_residual_wrench": (3, 6),
        "tool_endpoints": (3, 2, 3),
        "camera_matrix": (3, 3),
        "world_from_camera": (4, 4),
    }
    assert documented.items() <= shapes.items()


def test_what_is_saved_comes_back(saved):
    before, after = made(), load_trajectory(saved.parent)
    np.testing.assert_equal(vars(after.scene), vars(before.scene))
    for name in ALL_ROW_NAMES:
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name), strict=True)


def test_a_result_of_version_1_opens_and_means_what_it_did():
    trajectory, summary = load_trajectory(VERSION_1), load_summary(VERSION_1)
    assert summary.frames == len(trajectory) == 5
    assert trajectory.scene.tool == "hammer"
    joints = trajectory.scene.body().positions(trajectory.pose)
    np.testing.assert_allclose(joints, trajectory.joint_positions, atol=1e-6)


def test_the_body_is_rebuilt_with_the_table_that_made_the_result(tmp_path):
    def shank_share(path):
        body = load_trajectory(path).scene.body()
        return body.inertia(JOINTS[JOINT_NAMES.index("left_knee")]).mass / body.mass

    woman = replace(made(), scene=replace(made().scene, sex="female"))
    save_trajectory(tmp_path / "woman.npz", woman)
    assert shank_share(tmp_path / "woman.npz") == pytest.approx(0.0481, abs=1e-4)
    save_trajectory(tmp_path / "old.npz", load_trajectory(VERSION_1))
    assert shank_share(tmp_path / "old.npz") == shank_share(VERSION_1) == pytest.approx(0.0433)


def test_keys_that_an_older_result_lacks_are_blank():
    trajectory = load_trajectory(VERSION_1)
    np.testing.assert_array_equal(trajectory.unconverged, np.zeros(5, bool), strict=True)
    blank = np.full((5, 6), np.nan)
    np.testing.assert_array_equal(trajectory.tool_residual_wrench, blank, strict=True)
    assert trajectory[0].unconverged is False


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 2}, "version 2; valid versions: 1"),
        ({"q": None}, r"lacks 'q' \(valid: numbers of shape \(3, 99\)"),
        ({"v": np.zeros((2, 75))}, r"valid: numbers of shape \(3, 75\)"),
        ({"q": np.full((3, 99), np.nan)}, "'q' is not finite"),
        ({"tracked": np.array(["a", "b", "c"])}, "valid: flags"),
        ({"unconverged": np.zeros(2, bool)}, r"valid: flags of shape \(3,\)"),
        ({"contact_names": np.array(["paw"])}, "valid: left_sole, right_sole"),
        ({"sex": "f"}, "valid: male, female, mean"),
        ({"mass": -1.0}, "above zero"),
        ({"tool": np.array({"runs": "code"})}, "plain arrays"),
    ],
)
def test_a_wrong_file_is_told_what_is_valid(saved, tmp_path, change, words):
    arrays = {
        key: value for key, value in {**np.load(saved), **change}.items() if value is not None
    }
    np.savez(tmp_path / "trajectory.npz", **arrays)
    with pytest.raises(InputError, match=words):
        load_trajectory(tmp_path)


@pytest.mark.parametrize(
    ("name", "load"), [("trajectory.npz", load_trajectory), ("summary.json", load_summary)]
)
@given(place=st.floats(0, 1), noise=st.binary(max_size=40), cut=st.booleans())
def test_any_damage_gives_a_result_or_one_line(tmp_path_factory, name, load, place, noise, cut):
    whole, folder = (VERSION_1 / name).read_bytes(), tmp_path_factory.mktemp("damaged")
    at = int(place * len(whole))
    (folder / name).write_bytes(whole[:at] + noise + (b"" if cut else whole[at + len(noise) :]))
    try:
        load(folder)
    except InputError as error:
        assert name in str(error) and "\n" not in str(error)
