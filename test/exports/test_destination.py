"""An export replaces an earlier export, whole, and nothing else."""

import pytest

from exports.made_results import refused, run_export, save_result, swing
from made_jobs import contents


@pytest.fixture
def results(tmp_path):
    return [save_result(tmp_path / name, swing(), f"{name}.mp4") for name in "ab"]


def test_an_earlier_export_goes_and_other_files_stay(results, tmp_path):
    out = tmp_path / "out"
    run_export(results, "opensim", out)
    run_export(results, "csv", out)
    (out / "notes.txt").write_text("mine")
    (out / "b.trc").write_text("corrected")
    run_export(results[:1], "opensim", out)
    left = {path.name for path in out.iterdir() if not path.name.startswith("a.")}
    assert left == {"notes.txt", "b.trc", "frames.csv", "csv.hoi.json", "opensim.hoi.json"}


def test_a_file_is_replaced_only_while_it_is_as_exported(results, tmp_path):
    table = tmp_path / "table.CSV"
    run_export(results[:1], "csv", table)
    run_export(results[1:], "csv", table)
    assert "b.mp4" in table.read_text()
    table.write_text(table.read_text() + "a note")
    assert refused("in the way", results, "csv", table)
    assert table.read_text().endswith("a note")


@pytest.mark.parametrize(
    ("name", "output", "theirs"),
    [
        ("csv", "table.csv", "table.csv"),
        ("csv", "table.csv", "table.csv.hoi.json"),
        ("csv", "out", "out/frames.csv"),
        ("csv", "out", "out/frames.csv/inside.txt"),
        ("csv", "out", "out"),
        ("rosbag", "out", "out/metadata.yaml"),
        ("opensim", "out", "out/opensim.hoi.json"),
    ],
)
def test_what_is_no_export_is_never_written_over(results, tmp_path, name, output, theirs):
    (tmp_path / theirs).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / theirs).write_text("mine")
    before = contents(tmp_path)
    assert refused(r"in the way|is a file", results, name, tmp_path / output)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("name", "output"), [("opensim", "o"), ("rosbag", "o"), ("csv", "o.csv")])
def test_a_damaged_clip_leaves_the_earlier_export_as_it_was(results, tmp_path, name, output):
    run_export(results, name, tmp_path / output)
    damaged = results[1] / "trajectory.npz"
    damaged.write_bytes(damaged.read_bytes()[:500])
    before = contents(tmp_path)
    assert refused("valid", results, name, tmp_path / output)
    assert contents(tmp_path) == before
