"""Anatomical limits: the cost of each angle's excess."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.residual import Residual
from hoi_estimation.model.skeleton import LOWER, POSE_SIZE, UPPER

_BY_POSE = np.eye(POSE_SIZE)[:, None]


def joint_limits(nodes: Nodes) -> Iterator[Residual]:
    """Zero within the limits."""
    poses = nodes.unknowns.configurations[1:-1, u.POSE]
    excess = (poses - np.clip(poses, LOWER, UPPER))[..., None]
    weight = (excess != 0) / nodes.sigma.joint_limit
    yield Residual(excess, weight, lambda: [(nodes.layout.at(0, u.POSE), _BY_POSE)])
