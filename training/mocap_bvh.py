"""Read a gzipped BVH file into the world position and rotation of every bone."""

import gzip
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from hoi_estimation.model.arrays import Floats

_Z_UP_FROM_Y_UP = np.array([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])


@dataclass(frozen=True)
class Bones:
    """By name, in the file's unit of length, with z up. A bone's end site is `<name>_end`."""

    positions: dict[str, Floats]
    """(T, 3)."""
    rotations: dict[str, Floats]
    """(T, 3, 3): world from bone, with the bone's axes renamed like the world's."""


def read_bvh(path: Path) -> Bones:
    """Forward kinematics of every frame."""
    hierarchy, motion = gzip.decompress(path.read_bytes()).decode().split("MOTION")
    values = np.loadtxt(motion.strip().splitlines()[2:], ndmin=2)
    positions = {"": np.zeros((len(values), 3))}
    rotations = {"": np.tile(np.eye(3), (len(values), 1, 1))}
    chain, column = [""], 0
    for word, *rest in filter(None, map(str.split, hierarchy.splitlines())):
        if word in ("ROOT", "JOINT", "End"):
            chain.append(f"{chain[-1]}_end" if word == "End" else rest[0])
        elif word == "}":
            chain.pop()
        elif word == "OFFSET":
            parent, name = chain[-2:]
            positions[name] = positions[parent] + rotations[parent] @ np.array(rest, float)
            rotations[name] = rotations[parent]
        elif word == "CHANNELS":
            name, count = chain[-1], int(rest[0])
            channels, column = values[:, column : column + count], column + count
            if count == 6:
                positions[name] = positions[name] + channels[:, :3]
            order = "".join(channel[0] for channel in rest[-3:])
            turn = Rotation.from_euler(order, channels[:, -3:], degrees=True)
            rotations[name] = rotations[name] @ turn.as_matrix()
    change = _Z_UP_FROM_Y_UP
    return Bones(
        {name: position @ change.T for name, position in positions.items()},
        {name: change @ rotation @ change.T for name, rotation in rotations.items()},
    )
