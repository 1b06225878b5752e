"""Fit the pose prior: `python -m training.pose_prior MOCAP`, on what training.mocap wrote."""

import argparse
from pathlib import Path

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.special import softmax
from scipy.stats import multivariate_normal

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.skeleton import LOWER, ROOT_SIZE, UPPER
from hoi_estimation.resources import WEIGHTS
from training.command import run
from training.mocap import load_converted, mirrored
from training.scenes.actions import ACTIONS, random_motion

COMPONENTS = 11
FLOOR = np.radians(7) ** 2
"""Added to every variance: the data shows far less than people can do."""
BROAD_WEIGHT = 0.05


def fit_mixture(angles: Floats, components: int, seed: int = 0) -> dict[str, Floats]:
    """Expectation-maximisation from k-means, on (N, D) samples."""
    _, labels = kmeans2(angles, components, minit="++", seed=seed)
    shares = np.eye(components)[labels]
    for _ in range(25):
        weights = shares.mean(axis=0)
        means = shares.T @ angles / shares.sum(axis=0)[:, None]
        spreads = np.array([np.cov(angles.T, aweights=share, ddof=0) for share in shares.T])
        covariances = spreads + FLOOR * np.eye(angles.shape[1])
        scores = [
            multivariate_normal.logpdf(angles, *pair)
            for pair in zip(means, covariances, strict=True)
        ]
        shares = softmax(np.log(weights) + np.transpose(scores), axis=1)
    return {"weights": weights, "means": means, "covariances": covariances}


def fit_prior(poses: Floats) -> dict[str, Floats]:
    """A mixture over the hinges' angles, with one broad component so that no pose is forbidden."""
    angles = np.vstack([poses, mirrored(poses)])[:, ROOT_SIZE:]
    mixture = fit_mixture(angles, COMPONENTS)
    broad = 2 * np.cov(angles.T) + np.diag(((UPPER - LOWER)[ROOT_SIZE:] / 8) ** 2)
    return {
        "weights": np.append(mixture["weights"] * (1 - BROAD_WEIGHT), BROAD_WEIGHT),
        "means": np.vstack([mixture["means"], angles.mean(axis=0)]),
        "covariances": np.concatenate([mixture["covariances"], broad[None]]),
    }


def generated_poses(repeats: int = 6) -> Floats:
    """Lifts, swings, kneels and hangs, of which the motion capture has few or none."""
    rng = np.random.default_rng(3)
    scripted = [name for name, action in ACTIONS.items() if action.write]
    poses = np.vstack([random_motion(rng, name, 100).poses[::2] for name in scripted * repeats])
    # A script repeats itself more closely than people do.
    return poses + rng.normal(0, np.radians(6), poses.shape)


def main() -> None:
    """Write the shipped file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mocap", type=Path, help="folder of converted motion capture")
    parser.add_argument("-o", "--out", type=Path, default=WEIGHTS / "pose_prior.npz")
    arguments = parser.parse_args()
    captured = [clip[::3] for clip in load_converted(arguments.mocap).values()]
    poses = np.vstack([*captured, generated_poses()])
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    np.savez(arguments.out, allow_pickle=False, **fit_prior(poses))


if __name__ == "__main__":
    run(main)
