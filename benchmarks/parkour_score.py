"""Errors against the Parkour dataset's motion capture and force sensors."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.contacts import CONTACT_NAMES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.skeleton import GRAVITY, JOINT_NAMES, SIDES
from training.parkour import RATE, Trial

JOINTS = [
    JOINT_NAMES.index(f"{side}_{name}")
    for limb in (("hip", "knee", "ankle", "foot"), ("shoulder", "elbow", "wrist", "hand"))
    for side in SIDES
    for name in limb
]
_ANKLES, _TOES = slice(2, 8, 4), slice(3, 8, 4)
SENSORS = np.array(
    [
        [name in [f"{side}_{part}" for part in parts] for name in CONTACT_NAMES]
        for parts in (("sole", "toes"), ("hand",))
        for side in SIDES
    ]
)
"""(4, K): which contacts each sensor feels."""


class Score(NamedTuple):
    """Means over one clip. NaN where an answer has no such value."""

    pose_mm: float
    """Joints, after a rotation, shift and scale for each frame."""
    path_mm: float = np.nan
    """Joints, after one turn about the vertical, one shift and one scale."""
    left_sole_N: float = np.nan
    right_sole_N: float = np.nan
    left_hand_N: float = np.nan
    right_hand_N: float = np.nan
    force_N: float = np.nan
    sole_Nm: float = np.nan
    """Moments about the ankles."""
    foot_F1: float = np.nan
    hand_F1: float = np.nan
    skate_cms: float = np.nan
    """Speed of the slower of ankle and toes, while the sensors show that foot loaded."""
    residual_percent: float = np.nan
    """The median length of the residual wrench, in body weights."""


def f1(said: Flags, real: Flags) -> float:
    """NaN if there is nothing to find, and nothing is said."""
    total = said.sum() + real.sum()
    return 2 * (said & real).sum() / total if total else np.nan


def _scaled_distance(points: Floats, truth: Floats) -> float:
    scale = np.vdot(points, truth) / np.vdot(points, points)
    return 1000 * float(np.linalg.norm(scale * points - truth, axis=-1).mean())


def pose_error(joints: Floats, truth: Floats) -> float:
    """In mm, for (T, 16, 3) joints."""
    errors = []
    for a, b in zip(*(x - x.mean(axis=1, keepdims=True) for x in (joints, truth)), strict=True):
        errors.append(_scaled_distance(Rotation.align_vectors(b, a)[0].apply(a), b))
    return float(np.mean(errors))


def best_yaw(joints: Floats, truth: Floats) -> Floats:
    """The (3, 3) turn about the vertical for which `joints @ turn` is nearest to the truth."""
    a, b = (x.reshape(-1, 3) - x.mean(axis=(0, 1)) for x in (joints, truth))
    yaw = np.arctan2(np.cross(a, b)[:, 2].sum(), np.vdot(a[:, :2], b[:, :2]))
    return Rotation.from_euler("z", yaw).as_matrix().T


def path_error(joints: Floats, truth: Floats) -> float:
    """In mm, after one such turn, one shift and one scale."""
    a, b = (x - x.mean(axis=(0, 1)) for x in (joints, truth))
    return _scaled_distance(a @ best_yaw(joints, truth), b)


def no_dynamics(trial: Trial, mass: float) -> Score:
    """The baseline: the limbs that are truly loaded share the weight equally, and each foot's
    force goes straight up, half way between its true ankle and toes."""
    shares = trial.loaded / np.maximum(trial.loaded.sum(axis=1, keepdims=True), 1)
    forces = shares[..., None] * [0, 0, mass * GRAVITY]
    moments = np.zeros_like(forces)
    moments[:, :2] = np.cross(trial.joints[:, _TOES] - trial.joints[:, _ANKLES], forces[:, :2]) / 2
    return Score(np.nan, np.nan, *_wrench_errors(forces, moments, trial))


def _wrench_errors(forces: Floats, moments: Floats, trial: Trial) -> list[float]:
    """Each sensor's force, their mean, and the soles' moment, for (T, 4, 3) of each."""
    force, moment = (
        np.average(np.linalg.norm(ours - true, axis=2), axis=0, weights=trial.measured)
        for ours, true in ((forces, trial.wrenches[..., :3]), (moments, trial.wrenches[..., 3:]))
    )
    return [*force, force.mean(), moment[:2].mean()]


def score(result: Trajectory, trial: Trial) -> Score:
    """Frame against frame, with no correction of the videos' offset."""
    joints, measured = result.joint_positions[:, JOINTS], trial.measured
    turn = best_yaw(joints, trial.joints)

    forces = result.contact_wrenches[..., :3]
    moments = SENSORS @ (
        result.contact_wrenches[..., 3:] + np.cross(result.contact_positions, forces)
    )
    forces = SENSORS @ forces
    moments[:, :2] -= np.cross(joints[:, _ANKLES], forces[:, :2])
    touching, loaded = (result.contact_states @ SENSORS.T) & measured, trial.loaded
    speed = RATE * np.linalg.norm(np.diff(joints, axis=0), axis=2)
    skate = np.minimum(speed[:, _ANKLES], speed[:, _TOES])[(loaded[1:] & loaded[:-1])[:, :2]]
    residual = np.median(np.linalg.norm(result.residual_wrench, axis=1))
    return Score._make(
        [
            pose_error(joints, trial.joints),
            path_error(joints, trial.joints),
            *_wrench_errors(forces @ turn, moments @ turn, trial),
            f1(touching[:, :2], loaded[:, :2]),
            f1(touching[:, 2:], loaded[:, 2:]),
            100 * skate.mean(),
            100 * residual / result.scene.body().weight,
        ]
    )
