import errno
import shutil
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from hoi_estimation.errors import InputError
from hoi_estimation.formats import atomic
from hoi_estimation.formats.atomic import whole_file, whole_folder

USERS = {"notes.txt": "mine", "takes/first.txt": "mine too"}
OLD = USERS | {"a": "old", "b": "old", "gone": "old", "parts/1": "old"}
NEW = USERS | {"a": "new", "b": "new", "parts/2": "new"}

KILLED_AT_A_STEP = """
import os, sys
from pathlib import Path
from hoi_estimation.formats.atomic import whole_folder

steps = int(sys.argv[2])
def step(event, _):
    global steps
    if event in ("os.rename", "os.link", "os.remove", "ctypes.dlopen"):
        steps -= 1
        if steps < 0:
            os.kill(os.getpid(), 9)

with whole_folder(Path(sys.argv[1]), ["gone"]) as draft:
    (draft / "parts").mkdir()
    for name in ("a", "b", "parts/2"):
        (draft / name).write_text("new")
    sys.addaudithook(step)
"""


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def read(folder):
    return {str(p.relative_to(folder)): p.read_text() for p in folder.rglob("*") if p.is_file()}


def replace_old(folder):
    with whole_folder(folder, ["gone"]) as draft:
        fill(draft, {name: text for name, text in NEW.items() if name not in USERS})


@pytest.mark.skipif(sys.platform != "linux", reason="needs renameat2")
def test_a_kill_at_any_step_leaves_the_old_folder_or_the_new_one(tmp_path):
    folder, seen = tmp_path / "result", []
    for steps in count():
        shutil.rmtree(folder, ignore_errors=True)
        fill(folder, OLD)
        command = [sys.executable, "-c", KILLED_AT_A_STEP, folder, str(steps)]
        status = subprocess.run(command).returncode
        seen.append(read(folder))
        assert seen[-1] in (OLD, NEW)
        if status != -9:
            break
    assert status == 0
    assert seen[0] == OLD and seen[-2] == NEW
    assert list(tmp_path.iterdir()) == [folder], "what the killed processes left is cleared away"


def test_the_folder_stays_the_one_that_a_shell_stands_in(tmp_path, monkeypatch):
    monkeypatch.chdir(fill(tmp_path / "result", OLD))
    replace_old(Path())
    assert read(Path()) == read(tmp_path / "result") == NEW


def test_a_file_system_without_hard_links_gives_the_same(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(atomic.os, "link", refuse)
    replace_old(fill(tmp_path / "result", OLD))
    assert read(tmp_path / "result") == NEW


def test_a_link_to_the_folder_stays_a_link(tmp_path):
    (tmp_path / "latest").symlink_to(fill(tmp_path / "result", OLD))
    replace_old(tmp_path / "latest")
    assert (tmp_path / "latest").is_symlink()
    assert read(tmp_path / "result") == NEW


def test_a_writer_does_not_clear_away_the_draft_of_a_living_one(tmp_path):
    with whole_file(tmp_path / "file") as slow:
        slow.write_text("slow")
        with whole_file(tmp_path / "file") as quick:
            quick.write_text("quick")
    assert read(tmp_path) == {"file": "slow"}


def test_a_full_disk_is_explained_and_harms_nothing(tmp_path):
    fill(tmp_path, OLD)
    with pytest.raises(InputError, match="Free some space"), whole_file(tmp_path / "a") as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "")
    assert read(tmp_path) == OLD
