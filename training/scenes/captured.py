"""Plans that follow motion capture, with its sliding and floating feet planted."""

import numpy as np
from scipy.ndimage import binary_opening, gaussian_filter1d, label, minimum_filter1d
from scipy.spatial.transform import Rotation

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.body import Body
from hoi_estimation.model.points import SOLE_VERTICES
from hoi_estimation.model.skeleton import JOINT_NAMES, POSE_SIZE
from hoi_estimation.model.tool import Tool
from training import mocap
from training.scenes.plan import FOOT_PINS, PINS, RATE, Plan, ToolPlan

_HIGHEST_JUMP = 0.35


def on_level_ground(poses: Floats) -> bool:
    """Whether a clip is free of climbing, for which a scene would have no support."""
    lowest = Body().positions(poses[::5], SOLE_VERTICES)[..., 2].min(axis=1)
    return bool(lowest.max() < _HIGHEST_JUMP and np.quantile(lowest, 0.6) < 0.06)


def _planted(path: Floats, down: Flags) -> Floats:
    """A (T, 3) path that stands still on the ground wherever it is down, and bends to suit."""
    if not down.any():
        return path
    stances, count = label(down)
    shift = np.zeros_like(path)
    for stance in range(1, count + 1):
        frames = stances == stance
        shift[frames] = path[frames].mean(axis=0) * (1, 1, 0) - path[frames]
    every = np.arange(len(path))
    moved = path + np.transpose([np.interp(every, every[down], axis[down]) for axis in shift.T])
    moved[:, 2] = np.maximum(moved[:, 2], 0)
    return moved


def _in_right_hand(rng: np.random.Generator, body: Body, poses: Floats, tool: Tool) -> ToolPlan:
    hand = np.array([body.world_from_links(p)[JOINT_NAMES.index("right_hand")] for p in poses])
    droop = Rotation.from_euler("ZY", rng.uniform((-15, 0), (5, 45)), degrees=True).as_matrix()
    place = rng.uniform(*tool.handle) if tool.mass < 1 else min(tool.centre_of_mass, tool.handle[1])
    each = np.ones((len(poses), 1))
    rotations, places = hand[:, :3, :3] @ droop, each * np.full(3, place)
    return ToolPlan(tool, place, hand[:, :3, 3], each[:, 0], rotations, places, each * (0, 1, 0))


def follow(
    rng: np.random.Generator, body: Body, clip: Floats, frames: int, tool: Tool | None
) -> Plan:
    """A random stretch of a clip, of at most that many frames, with any tool in one hand."""
    times = np.arange(len(clip)) / mocap.RATE
    wanted = np.arange(0, times[-1], 1 / RATE)
    wanted = wanted[rng.integers(max(len(wanted) - frames, 0) + 1) :][:frames]
    smooth = gaussian_filter1d(clip, 1.0, axis=0, mode="nearest")
    poses = np.transpose([np.interp(wanted, times, column) for column in smooth.T])
    poses[:, :3] = (poses[:, :3] - (*poses[:, :2].mean(axis=0), 0)) * body.scale("thigh")
    lowest = body.positions(poses, SOLE_VERTICES)[..., 2].min(axis=1)
    poses[:, 2] -= gaussian_filter1d(minimum_filter1d(lowest, 21), 5)

    soles = body.positions(poses, SOLE_VERTICES)
    # The two vertices of a heel, or of the toes, land together.
    ends = soles.reshape(-1, 2, 2, 2, 3).mean(axis=2)
    speeds = np.linalg.norm(np.gradient(ends, axis=0), axis=-1) * RATE
    pace = np.linalg.norm(np.gradient(poses[:, :2], axis=0), axis=-1)[:, None, None] * RATE
    down = (ends[..., 2] < 0.05) & (speeds < 0.35 + 0.35 * pace)
    down[:, 1] &= ends[:, 1, :, 2] < ends[:, 0, :, 2] + 0.03
    down = binary_opening(down, np.ones((2, 1, 1)))
    down = np.repeat(down[:, :, None], 2, axis=2).reshape(len(poses), -1)
    pins, pinned = np.zeros((2, len(poses), len(PINS), 3))
    for vertex in range(len(SOLE_VERTICES)):
        pins[:, vertex] = _planted(soles[:, vertex], down[:, vertex])
    pinned[:, FOOT_PINS] = 0.998
    stiffness = np.array([60.0] * 2 + [30.0] + [8.0] * (POSE_SIZE - 3))
    held = _in_right_hand(rng, body, poses, tool) if tool else None
    return Plan(body, poses, stiffness, pins, pinned, poses[:, :3], 0 * poses[:, :3], held)
