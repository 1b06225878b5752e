"""Equation (13): the speeds and accelerations of joints and of the tool's ends."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.residual import Residual
from hoi_estimation.estimation.terms.reprojection import BY_ENDS
from hoi_estimation.model.kinematics import PointSet
from hoi_estimation.model.points import JOINT_POINTS
from hoi_estimation.model.skeleton import POSE_SIZE

_LIMB_JOINTS = ("pelvis", "head", "knee", "ankle", "shoulder", "elbow", "wrist")
_POINTS = PointSet([point for point in JOINT_POINTS if point.name.endswith(_LIMB_JOINTS)])
_BY_POSE = np.eye(POSE_SIZE)[:, None]
_IS_ANGLE = (np.arange(POSE_SIZE) >= 3)[:, None]


def smoothness(nodes: Nodes) -> Iterator[Residual]:
    """Linear accelerations in the world; angular ones, and speeds, of the pose's coordinates."""
    sigma, poses = nodes.sigma, nodes.unknowns.configurations[:, u.POSE, None]
    yield Residual(
        nodes.points(_POINTS, nodes.second),
        1 / sigma.acceleration,
        lambda: nodes.points_jacobian(_POINTS, nodes.second),
        huber=1.5,
    )
    yield Residual(
        nodes.apply(nodes.second, poses),
        _IS_ANGLE / sigma.angular_acceleration,
        lambda: nodes.chain(nodes.second, u.POSE, _BY_POSE),
    )
    yield Residual(
        nodes.apply(nodes.backward, poses),
        1 / np.where(_IS_ANGLE, sigma.angular_speed, sigma.speed),
        lambda: nodes.chain(nodes.backward, u.POSE, _BY_POSE),
    )


def tool_smoothness(nodes: Nodes) -> Iterator[Residual]:
    """A strike stops the head within a frame, which the Huber loss allows."""
    assert nodes.setup.tool
    yield Residual(
        nodes.apply(nodes.second, nodes.ends),
        1 / (nodes.sigma.tool_acceleration * nodes.setup.tool.acceleration),
        lambda: nodes.chain(nodes.second, u.ENDS, BY_ENDS),
        huber=1.0,
    )
    yield Residual(
        nodes.apply(nodes.backward, nodes.ends),
        1 / nodes.sigma.speed,
        lambda: nodes.chain(nodes.backward, u.ENDS, BY_ENDS),
    )
