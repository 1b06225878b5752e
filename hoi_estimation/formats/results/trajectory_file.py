"""trajectory.npz: every frame's motion, contacts and forces. docs/results.md lists the keys."""

from dataclasses import asdict
from pathlib import Path
from typing import cast, get_args

import numpy as np

from hoi_estimation.formats.results.array_file import ArrayFile, save_arrays
from hoi_estimation.model.blow import Blow
from hoi_estimation.model.contacts import CONTACT_NAMES, SUPPORT_NAMES
from hoi_estimation.model.estimate import (
    ALL_ROW_NAMES,
    OPTIONAL_ROW_NAMES,
    SUPPORT_ROW_NAMES,
    Estimate,
    Scene,
    Trajectory,
)
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import BONES, COORDINATE_NAMES, JOINT_NAMES

FILE_NAME = "trajectory.npz"
FORMAT_VERSION = 1

_NAMES = {
    "joint_names": JOINT_NAMES,
    "contact_names": CONTACT_NAMES,
    "coordinate_names": COORDINATE_NAMES,
    "bone_names": BONES,
}
_BLOW_KEYS: dict[str, tuple[str, tuple[int, ...]]] = {
    "blow_times": ("time", ()),
    "blow_positions": ("position", (3,)),
    "blow_impulses": ("impulse", (3,)),
    "blow_speeds": ("speed", ()),
}
"""Each with its field of a Blow, in their order, and its shape."""
_REMEDY = f"A valid result is a folder with the {FILE_NAME} that `hoi estimate` writes; run that."


def save_trajectory(path: Path, trajectory: Trajectory) -> None:
    """Write the file whole or not at all."""
    rows = {name: getattr(trajectory, name) for name in (*ALL_ROW_NAMES, "camera_path")}
    names = _NAMES | {"support_names": np.array(SUPPORT_NAMES, str)}
    scene = {key: value for key, value in asdict(trajectory.scene).items() if value is not None}
    save_arrays(Path(path), FORMAT_VERSION, names | rows | scene | _blow_arrays(trajectory))


def _blow_arrays(trajectory: Trajectory) -> dict[str, np.ndarray]:
    """A row for each blow."""
    blows = trajectory.blows
    if blows is None:
        return {}
    return {
        key: np.array([getattr(blow, name) for blow in blows], float).reshape(-1, *shape)
        for key, (name, shape) in _BLOW_KEYS.items()
    }


def _read_blows(file: ArrayFile) -> tuple[Blow, ...] | None:
    if "blow_times" not in file:
        return None
    count = len(file.array("blow_times", (None,)))
    columns = [file.array(key, (count, *shape)) for key, (_, shape) in _BLOW_KEYS.items()]
    return tuple(map(Blow, *columns))


def load_trajectory(path: Path | str) -> Trajectory:
    """Read a trajectory file, or the one in a result's folder."""
    path = Path(path)
    file = ArrayFile(path / FILE_NAME if path.is_dir() else path, FORMAT_VERSION, _REMEDY)
    for key, names in _NAMES.items():
        if tuple(file.array(key, (None,), str)) != names:
            raise file.damaged(f"'{key}' has other names (valid: {', '.join(names)})")

    time = file.array("time", (None,))
    if not len(time) or not np.isfinite(time).all():
        raise file.damaged("'time' is empty or not finite (valid: seconds for every frame)")
    blank = Estimate(scene=_read_scene(file), time=0.0)  # It has each row's shape and type.
    rows = {}
    for name in ALL_ROW_NAMES:
        row = np.asarray(getattr(blank, name))
        kind = bool if row.dtype == bool else float
        if name in SUPPORT_ROW_NAMES and name in file:
            rows[name] = _read_supports(file, name, np.full((len(time), *row.shape), row))
        elif name not in OPTIONAL_ROW_NAMES or name in file:
            rows[name] = file.array(name, (len(time), *row.shape), kind)
    if "camera_path" in file:
        rows["camera_path"] = file.array("camera_path", (len(time), 4, 4))
    trajectory = Trajectory(scene=blank.scene, blows=_read_blows(file), **rows)

    for name in ("q", "joint_positions"):
        if not np.isfinite(rows[name][trajectory.valid]).all():
            raise file.damaged(f"'{name}' is not finite (valid: NaN only where 'pose' is NaN)")
    return trajectory


def _read_supports(file: ArrayFile, key: str, rows: np.ndarray) -> np.ndarray:
    """Fill blank rows by name, since a file has the supports of the release that wrote it."""
    names = file.array("support_names", (None,), str)
    shape = (len(rows), len(names), *rows.shape[2:])
    stored = file.array(key, shape, bool if rows.dtype == bool else float)
    for column, name in enumerate(names):
        if name not in SUPPORT_NAMES:
            raise file.damaged(f"the support '{name}' is of a later release (valid: upgrade)")
        rows[:, SUPPORT_NAMES.index(name)] = stored[:, column]
    return rows


def _read_scene(file: ArrayFile) -> Scene:
    sex = file.text("sex") if "sex" in file else None
    if sex not in (None, *get_args(Sex)):
        raise file.damaged(f"'sex' is {sex!r:.30} (valid: {', '.join(get_args(Sex))})")
    scene = Scene(
        mass=float(file.array("mass", ())),
        height=float(file.array("height", ())),
        proportions=file.array("proportions", (len(BONES),)),
        tool=file.text("tool"),
        tool_mass=float(file.array("tool_mass", ())),
        tool_length=float(file.array("tool_length", ())),
        camera_matrix=file.array("camera_matrix", (3, 3)),
        world_from_camera=file.array("world_from_camera", (4, 4)),
        sex=cast(Sex | None, sex),
    )
    sizes = np.array([scene.mass, scene.height, *scene.proportions])
    if not (np.isfinite(sizes) & (sizes > 0)).all():
        raise file.damaged("'mass', 'height' or 'proportions' is unusable (valid: above zero)")
    return scene
