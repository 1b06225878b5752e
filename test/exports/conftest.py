import pytest

from exports.made_results import GAP, loaded, run_export, save_result, swing
from retargeting import acted


@pytest.fixture(scope="session")
def retargeted(tmp_path_factory):
    """One episode with a tool, and two without. The first export has to retarget them."""
    folder = tmp_path_factory.mktemp("retargeted")
    broken = acted.lost(loaded(acted.hang(30)), GAP)
    made = [
        save_result(folder / "swing", swing(), "golf.mp4"),
        save_result(folder / "hang", broken, "bar.mp4"),
    ]
    assert run_export(made, "gmr", folder / "gmr").count("g1.npz was missing") == 2
    return made


@pytest.fixture(scope="session")
def dataset(retargeted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lerobot")
    run_export(retargeted, "lerobot", folder)
    return folder
