"""Equation (5): the Huber loss on the distance in the image from what was detected."""

from collections.abc import Callable, Iterator

import numpy as np

from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.optics import Sight
from hoi_estimation.estimation.residual import Blocks, Residual
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.kinematics import PointSet
from hoi_estimation.model.points import KEYPOINT_NAMES, MARKERS

MARKER_POINTS = PointSet(MARKERS)
BY_ENDS = np.eye(6).reshape(2, 3, 6)
_NEAREST = 0.1
"""Depth in m under which a point is projected as if it were that far."""

_SPREAD = {"nose": 1.5, "eye": 2.0, "ear": 1.5, "hip": 1.5, "knuckles": 1.5, "heel": 1.2}
SPREAD = np.array([_SPREAD.get(name.split("_")[-1], 1.0) for name in KEYPOINT_NAMES])
"""Each keypoint's deviation over the usual. The five of the face err together, so count less."""


def keypoint_reprojection(nodes: Nodes) -> Iterator[Residual]:
    """The body's markers against the keypoints."""
    yield _reprojection(
        nodes,
        nodes.points(MARKER_POINTS, nodes.now),
        lambda: nodes.points_jacobian(MARKER_POINTS, nodes.now),
        nodes.evidence.keypoints,
        nodes.evidence.confidence / (nodes.sigma.keypoint * SPREAD),
    )


def endpoint_reprojection(nodes: Nodes) -> Iterator[Residual]:
    """The tool's ends against the endpoints; of a symmetric tool, in whichever order fits."""
    evidence, tool = nodes.evidence, nodes.setup.tool

    def residual(seen: Floats, confidence: Floats) -> Residual:
        blocks: Blocks = [(nodes.layout.at(0, u.ENDS), BY_ENDS)]
        weight = confidence / nodes.sigma.endpoint
        return _reprojection(nodes, nodes.ends[1:-1], lambda: blocks, seen, weight)

    seen, confidence = evidence.endpoints.copy(), evidence.endpoint_confidence.copy()
    if tool and tool.symmetric:
        swap = (
            residual(seen[:, ::-1], confidence[:, ::-1]).cost() < residual(seen, confidence).cost()
        )
        seen[swap], confidence[swap] = seen[swap, ::-1], confidence[swap, ::-1]
    yield residual(seen, confidence)


def _reprojection(
    nodes: Nodes, points: Floats, by_points: Callable[[], Blocks], seen: Floats, weight: Floats
) -> Residual:
    scene = nodes.unknowns.scene
    sight = Sight(nodes.setup, scene, points)
    depth = np.maximum(sight.points[..., 2:], _NEAREST)
    gain = np.exp(scene[u.ZOOM]) / depth
    image = gain * sight.points[..., :2]

    def jacobian() -> Blocks:
        lens = np.zeros((*image.shape, 3))
        lens[..., [0, 1], [0, 1]] = gain
        lens[..., 2] = -image / depth * (depth > _NEAREST)
        by_camera = lens @ sight.by_camera()
        by_camera[..., u.ZOOM] = image
        by_world = lens @ sight.camera_from_world
        blocks = [(start, by_world @ block) for start, block in by_points()]
        return [*blocks, (nodes.layout.scene(u.CAMERA.start), by_camera)]

    weight = weight / nodes.evidence.magnification[:, None]
    return Residual(image - seen, weight[..., None], jacobian, huber=1.5)
