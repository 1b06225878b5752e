"""The tool's counterpart of equation (6): its ends against where such a tool usually is."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.optics import Sight
from hoi_estimation.estimation.residual import Blocks, Residual
from hoi_estimation.estimation.terms.reprojection import BY_ENDS

_CAUTION = np.array([3, 3, 1])
"""Across the view, the prior mostly repeats what the image has said already."""


def tool_pose_prior(nodes: Nodes) -> Iterator[Residual]:
    """From the pelvis, in the view's axes, while the tool is held."""
    evidence, tool = nodes.evidence, nodes.setup.tool
    assert tool
    points = np.hstack([nodes.unknowns.configurations[1:-1, None, :3], nodes.ends[1:-1]])
    sight = Sight(nodes.setup, nodes.unknowns.scene, points)
    ends = (sight.points[:, 1:] - sight.points[:, :1]) @ evidence.camera_from_view
    usual, spread = evidence.usual_ends, evidence.usual_ends_spread
    if tool.symmetric:
        swap = ((np.diff(ends, axis=1) * np.diff(usual, axis=1)).sum(axis=2) < 0)[..., None]
        usual, spread = (np.where(swap, values[:, ::-1], values) for values in (usual, spread))

    def jacobian() -> Blocks:
        view_from_camera = evidence.camera_from_view.swapaxes(1, 2)[:, None]
        view_from_world, by_camera = view_from_camera @ sight.camera_from_world, sight.by_camera()
        return [
            (nodes.layout.at(0, u.POSE), -view_from_world),
            (nodes.layout.at(0, u.ENDS), view_from_world @ BY_ENDS),
            (
                nodes.layout.scene(u.CAMERA.start),
                view_from_camera @ (by_camera[:, 1:] - by_camera[:, :1]),
            ),
        ]

    held = (nodes.supports[1:, s.GRIPS].any(axis=1) & evidence.tracked)[:, None, None]
    yield Residual(
        ends - usual, held / (nodes.sigma.tool_prior * _CAUTION * spread), jacobian, huber=1.5
    )
