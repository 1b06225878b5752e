"""An estimate as ROS shows it: the frames of /tf and the shapes of the markers, as plain values."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pinocchio as pin

from hoi_estimation.formats.config.tool_file import has_box
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.box import box_edges
from hoi_estimation.model.contacts import CONTACT_ROWS, SITE_NAMES
from hoi_estimation.model.estimate import Estimate
from hoi_estimation.model.site_loads import site_loads
from hoi_estimation.model.skeleton import PARENTS

WORLD_FRAME = "hoi_world"
CAMERA_FRAME = "hoi_camera_optical"
"""For images that name no frame of their own."""
BODY_FRAME = "body_0"
"""REP-155's name for a person's root, at mid-hip."""
TOOL_FRAME = "hoi_tool"
"""At the handle end, with z towards the head."""
SITE_FRAMES = tuple(f"hoi_{name}" for name in SITE_NAMES)
CONTACT_FRAMES = SITE_FRAMES[CONTACT_ROWS]
"""At each contact, with the world's axes: the frames of the wrenches."""
ROBOT_PREFIX = "hoi_robot/"
"""Before a link's name: keeps the wanted pose apart from the frames of the real robot."""

FORCE_SCALE = 0.002
"""In m/N, as in config/hoi.rviz."""

_BONES = [end for joint, parent in enumerate(PARENTS) if parent >= 0 for end in (parent, joint)]
_SQUARE = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, -1, 0], [1, 1, 0], [-1, 1, 0]])


class Kind(IntEnum):
    """The types of visualization_msgs/Marker."""

    LINE_LIST = 5
    SPHERE_LIST = 7
    TRIANGLE_LIST = 11


@dataclass(frozen=True)
class Shape:
    """One marker in the world's frame. With no points, it is to be deleted."""

    name: str
    kind: Kind
    points: Floats
    """(N, 3)."""
    scale: float
    colour: tuple[float, float, float, float]


def frames_in_world(estimate: Estimate) -> dict[str, Floats]:
    """The position and xyzw quaternion of each frame that has an estimate."""
    if not estimate.valid:
        return {}
    frames = {BODY_FRAME: estimate.q[:7]}
    for name, position in zip(CONTACT_FRAMES, estimate.contact_positions, strict=True):
        frames[name] = np.array([*position, 0.0, 0.0, 0.0, 1.0])
    if np.isfinite(estimate.tool_endpoints).all():
        handle, head = estimate.tool_endpoints
        up = np.eye(3)[2]
        axis = head - handle if (head != handle).any() else up  # A box may have a single handle.
        rotation = pin.Quaternion.FromTwoVectors(up, axis)
        frames[TOOL_FRAME] = np.array([*handle, *rotation.coeffs()])
    return {name: pose for name, pose in frames.items() if np.isfinite(pose).all()}


def shapes(estimate: Estimate) -> list[Shape]:
    """The person, the tool, the active contacts and their forces, and the ground around."""
    joints, ends = estimate.joint_positions, estimate.tool_endpoints
    outline, head = ends, ends[1:]
    if has_box(estimate.scene):
        outline, head = box_edges(ends, estimate.scene.tool_length).reshape(-1, 3), ends[:0]
    sites = site_loads(estimate)
    touching = sites.positions[sites.states]
    tips = touching + FORCE_SCALE * sites.wrenches[sites.states, :3]
    # RViz hides a wrench's arrow that is shorter than wide. Ours are thin, and these show them.
    forces = np.stack([touching, tips], axis=1).reshape(-1, 3)
    ground = 3 * _SQUARE + joints[0].round() * [1, 1, 0]
    # A bridged frame is a guess, and is drawn paler.
    blue = (0.25, 0.6, 1.0, 1.0 if estimate.tracked else 0.4)
    orange = (1.0, 0.6, 0.1, 1.0)
    table = (
        ("bones", Kind.LINE_LIST, joints[_BONES], 0.035, blue),
        ("joints", Kind.SPHERE_LIST, joints, 0.06, blue),
        ("tool", Kind.LINE_LIST, outline, 0.03, orange),
        ("tool_head", Kind.SPHERE_LIST, head, 0.1, orange),
        ("contacts", Kind.SPHERE_LIST, touching, 0.09, (0.2, 0.9, 0.3, 1.0)),
        ("forces", Kind.LINE_LIST, forces, 0.015, (0.9, 0.2, 0.2, 1.0)),
        ("ground", Kind.TRIANGLE_LIST, ground, 1.0, (0.6, 0.6, 0.6, 0.3)),
    )
    return [
        Shape(name, kind, points if np.isfinite(points).all() else points[:0], scale, colour)
        for name, kind, points, scale, colour in table
    ]
