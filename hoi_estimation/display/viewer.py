"""Rerun's viewer, run so that it contacts nobody."""

import json
import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from uuid import uuid4

from hoi_estimation.errors import InputError


def check_screen() -> None:
    """Refuse, before the slow work, a machine on which no window can open."""
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise InputError("There is no screen. Write a file with --save, and open it in Rerun.")


def private_profile(folder: Path) -> dict[str, str]:
    """The environment of a profile in `folder` that has analytics and the update check off.

    Rerun has a flag for neither, and the user's own profile is not ours to change.
    """
    profile = folder / "rerun"
    profile.mkdir()
    analytics = {
        "analytics_enabled": False,
        "analytics_id": uuid4().hex,
        "metadata": {},
        "config_file_path": str(profile / "analytics.json"),
        "data_dir_path": str(profile / "analytics"),
    }
    (profile / "analytics.json").write_text(json.dumps(analytics))
    state = "(app_options: (check_for_updates_on_startup: false))"
    (profile / "app.ron").write_text(
        json.dumps({"app": state, "rerun.version": version("rerun-sdk")})
    )
    # Under CI, Rerun turns analytics off wherever it keeps its profile.
    return dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(folder)) | {"CI": "1"}


def open_viewer(recording: Path, folder: Path) -> None:
    """Show a recording until its window is closed. `folder` is for the viewer's own files."""
    command = [sys.executable, "-m", "rerun_cli", str(recording), "--hide-welcome-screen"]
    command += ["--bind", "127.0.0.1", "--port", "auto"]
    if subprocess.run(command, env=os.environ | private_profile(folder), check=False).returncode:
        raise InputError("The viewer failed. Write a file with --save, and open it elsewhere.")
