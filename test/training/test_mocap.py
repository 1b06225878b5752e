import gzip

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from hoi_estimation.model.body import Body
from hoi_estimation.model.points import MARKERS, MIRRORED_KEYPOINTS, SOLE_VERTICES
from hoi_estimation.model.skeleton import COORDINATE_NAMES, JOINT_NAMES, LOWER, UPPER
from hoi_estimation.resources import WEIGHTS
from training.mocap import mirrored, poses_from_links, read_poses
from training.mocap_bvh import read_bvh
from training.pose_prior import FLOOR, fit_mixture
from training.scenes.actions import random_motion

BVH = """HIERARCHY
ROOT hip
{
  OFFSET 0 0 0
  CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
  JOINT leg
  {
    OFFSET 1 0 0
    CHANNELS 3 Zrotation Xrotation Yrotation
    End Site
    {
      OFFSET 0 -2 0
    }
  }
}
MOTION
Frames: 2
Frame Time: 0.033333
0 5 0 0 0 0 0 0 0
0 5 3 0 0 90 0 -90 0
"""


def random_poses(count):
    limits = np.clip(LOWER, -1, None), np.where(np.isfinite(UPPER), UPPER, 1)
    return np.random.default_rng(0).uniform(*limits, (count, len(LOWER)))


def test_bvh_is_read_with_z_up_and_x_forward(tmp_path):
    path = tmp_path / "leg.bvh.gz"
    path.write_bytes(gzip.compress(BVH.encode()))
    ends = read_bvh(path).positions["leg_end"]
    # Standing; then three ahead, turned to the left, with the leg raised in front.
    np.testing.assert_allclose(ends, [(0, 1, 3), (2, 2, 5)], atol=1e-12)


def test_link_rotations_give_back_their_pose():
    poses = random_poses(30)
    frames = np.array([Body().world_from_links(pose) for pose in poses])
    rotations = {name: frames[:, index, :3, :3] for index, name in enumerate(JOINT_NAMES)}
    np.testing.assert_allclose(poses_from_links(poses[:, :3], rotations), poses, atol=1e-8)


def test_a_mirrored_pose_has_mirrored_keypoints():
    poses = random_poses(5)
    expected = Body().positions(poses, MARKERS)[:, MIRRORED_KEYPOINTS] * (1, -1, 1)
    np.testing.assert_allclose(Body().positions(mirrored(poses), MARKERS), expected, atol=1e-9)


@pytest.mark.parametrize("clip", ["daz_skeleton/07_01", "iclone_skeleton/06_02"])
def test_a_captured_walk_goes_forward_on_the_ground(data, clip):
    poses = read_poses(data / "mocap" / f"{clip}.bvh.gz")
    yaw = poses[:, COORDINATE_NAMES.index("pelvis_yaw")].mean()
    assert (poses[-1, :2] - poses[0, :2]) @ (np.cos(yaw), np.sin(yaw)) > 3
    assert np.abs(Body().positions(poses, SOLE_VERTICES)[..., 2].min(axis=1)).max() < 0.08


def test_the_mixture_finds_two_clusters():
    rng = np.random.default_rng(0)
    mixture = fit_mixture(
        np.vstack([rng.normal(-2, 0.3, (900, 2)), rng.normal(1, 0.1, (300, 2))]), 2
    )
    order = np.argsort(mixture["means"][:, 0])
    np.testing.assert_allclose(mixture["weights"][order], (0.75, 0.25), atol=0.01)
    np.testing.assert_allclose(mixture["means"][order, 0], (-2, 1), atol=0.03)
    np.testing.assert_allclose(mixture["covariances"][order, 0, 0] - FLOOR, (0.09, 0.01), rtol=0.2)


@pytest.mark.parametrize("action", ["kneel_both", "squat", "pull_up", "hammer"])
def test_the_shipped_prior_allows_work_and_not_contortions(action):
    prior = np.load(WEIGHTS / "pose_prior.npz")

    def log_density(poses):
        pairs = zip(prior["means"], prior["covariances"], strict=True)
        scores = [multivariate_normal.logpdf(poses[:, 6:], *pair) for pair in pairs]
        return logsumexp(np.log(prior["weights"])[:, None] + scores, axis=0)

    work = random_motion(np.random.default_rng(100), action, 30).poses
    assert log_density(work).min() > log_density(random_poses(100)).max() + 20
