"""The LAAS Parkour dataset's measurements."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.points import KEYPOINT_NAMES
from hoi_estimation.model.skeleton import SIDES

RATE = 25.0
"""Of the videos, whose headers say otherwise."""
KEYPOINTS = [
    KEYPOINT_NAMES.index(f"{side}_{name}")
    for limb in (("hip", "knee", "ankle", "toe"), ("shoulder", "elbow", "wrist", "knuckles"))
    for side in SIDES
    for name in limb
]
"""The keypoint nearest to each of the dataset's joints."""
_SPARE_ROWS = 3


@dataclass(frozen=True)
class Trial:
    """One clip, with a row for each frame. Channels are the two feet, then the two hands."""

    video: Path
    joints: Floats
    """(T, 16, 3), with z up."""
    wrenches: Floats
    """(T, 4, 6)."""
    measured: Flags
    """(T, 4)."""

    @property
    def loaded(self) -> Flags:
        """(T, 4): where a sensor shows a force."""
        return self.wrenches[..., :3].any(axis=2) & self.measured


class _ArrayUnpickler(pickle.Unpickler):
    """The dataset comes as pickles. This reads their arrays, and refuses to run anything else."""

    def find_class(self, module: str, name: str) -> Any:
        wanted = module.replace("numpy.core", "numpy._core"), name
        if wanted not in {
            ("numpy", "dtype"),
            ("numpy", "ndarray"),
            ("numpy._core.multiarray", "_reconstruct"),
            ("numpy._core.multiarray", "scalar"),
            ("_codecs", "encode"),
        }:
            raise pickle.UnpicklingError(f"Refusing to load {module}.{name}")
        return super().find_class(*wanted)


def load_trials(folder: Path) -> dict[str, Trial]:
    """By name, such as kv01_PKLP: the action, a number, and the subject."""

    def read(name: str) -> dict[str, dict[str, np.ndarray]]:
        with (folder / "gt_motion_forces" / f"{name}.pkl").open("rb") as file:
            return _ArrayUnpickler(file, encoding="latin1").load()

    joints, forces = read("joint_3d_positions"), read("contact_forces_local")
    return {
        name: Trial(
            folder / "videos" / f"{name}.mp4",
            joints[name]["joint_3d_positions"][:-_SPARE_ROWS],
            forces[name]["contact_forces_local"][:-_SPARE_ROWS],
            forces[name]["mask_uncaptured_forces"][:-_SPARE_ROWS] == 0,
        )
        for name in sorted(joints)
    }
