"""Makes the shipped lifting network: python -m training.person.lifting MOCAP"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import torch
import typer
from numpy.random import Generator
from torch import Tensor

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.camera import turn_towards
from hoi_estimation.model.kinematics import Kinematics, PointSet
from hoi_estimation.model.points import MARKERS
from hoi_estimation.model.skeleton import BONES, COORDINATE_NAMES, LOWER, POSE_SIZE, UPPER
from hoi_estimation.perception.lifting import (
    SHIPPED_WEIGHTS,
    LiftingNetwork,
    as_if_turned,
    describe_points,
)
from hoi_estimation.perception.series import interpolate
from hoi_estimation.perception.temporal import save_weights
from training.mocap import load_converted, mirrored
from training.person.cache import CACHE
from training.person.contacts import MocapFolder
from training.person.filming import FOCAL_LENGTH, Viewpoint, detect, named, random_times, wander
from training.person.learning import fit
from training.person.performances import scripted
from training.scenes.plan import RATE

_STEPS, _BATCHES = 2000, ((48, 6), (24, 20))
_MARKERS = PointSet(MARKERS)
_HIPS = named("hip")
_ARMS = np.array(
    [any(j in name for j in ("collar", "shoulder", "elbow", "wrist")) for name in COORDINATE_NAMES]
)
_VARIATION = np.r_[0, 0, 0, np.where(_ARMS[3:], 0.2, 0.11)]
"""Radians by which each coordinate is changed, as the motions are few."""

Clips = Sequence[Floats]


def _stretch(rng: Generator, clips: Clips, steps: int) -> Floats:
    weights = np.sqrt([len(clip) for clip in clips])
    clip = clips[rng.choice(len(clips), p=weights / weights.sum())]
    clock = np.arange(len(clip)) / RATE
    poses = interpolate(clock, clip, random_times(rng, clock[-1], steps))
    return mirrored(poses) if rng.random() < 0.5 else poses


def _poses(rng: Generator, groups: Sequence[Clips], steps: int) -> Floats:
    """A varied stretch of motion, sometimes with the arms of another."""
    poses = _stretch(rng, groups[int(rng.integers(len(groups)))], steps)
    if rng.random() < 0.25:
        other = _stretch(rng, groups[int(rng.integers(len(groups)))], steps)[: len(poses)]
        poses[: len(other), _ARMS], poses = other[:, _ARMS], poses[: len(other)]
    change = rng.uniform(0, 1.5) * _VARIATION * wander(rng, (len(poses), POSE_SIZE), 200)
    return (poses + change).clip(LOWER, UPPER)


def _filmed(rng: Generator, points: Floats) -> tuple[Floats, Floats]:
    """What the network is shown of (T, N, 3) keypoints, and what it should answer."""
    view = Viewpoint.random(rng, points)
    scale = view.scale(points)
    pixels, confidence = detect(rng, view.pixels(points), scale, foreign=rng.random() < 0.85)
    flat = as_if_turned(pixels / FOCAL_LENGTH, confidence) * (FOCAL_LENGTH / scale)[:, None, None]
    seen = view.seen(points)
    hips = seen[:, _HIPS].mean(axis=1)
    relative = (seen - hips[:, None]) @ turn_towards(hips[:, :2] / hips[:, 2:])
    return describe_points(flat * np.exp(rng.normal(0.03, 0.09)), confidence), relative.astype(
        np.float32
    )


def _draw(groups: Sequence[Clips], rng: Generator, steps: int) -> tuple[Floats, Floats]:
    scales = rng.normal(1, 0.04, len(BONES))
    return _filmed(rng, Kinematics(_poses(rng, groups, steps), scales).positions(_MARKERS))


def _loss(network: LiftingNetwork, shown: Tensor, truth: Tensor, valid: Tensor) -> Tensor:
    return ((network(shown, valid) - truth).norm(dim=3) * valid).mean() / valid.mean()


def main(
    mocap: MocapFolder, output: Path = SHIPPED_WEIGHTS, cache: Path = CACHE, seed: int = 0
) -> None:
    """Train the lifting network."""
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    groups = [list(load_converted(mocap).values()), [m["poses"] for m in scripted(cache)]]
    network = LiftingNetwork()
    fit(network, partial(_draw, groups), _loss, _BATCHES, _STEPS, 4e-3, seed)
    save_weights(network, output)


if __name__ == "__main__":
    typer.run(main)
