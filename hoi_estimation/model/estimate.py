"""What the estimator finds.

SI units. The world has z up and the floor at z = 0. Quaternions are xyzw.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.blow import Blow
from hoi_estimation.model.body import Body
from hoi_estimation.model.camera import Viewpoint
from hoi_estimation.model.contacts import CONTACT_NAMES, SUPPORT_NAMES
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import JOINT_NAMES, POSE_SIZE

_JOINTS, _CONTACTS, _SUPPORTS = len(JOINT_NAMES), len(CONTACT_NAMES), len(SUPPORT_NAMES)
_BALL_JOINTS = _JOINTS - 1


@dataclass(frozen=True)
class Scene:
    """What does not change from frame to frame; a stream's values settle as it goes on."""

    mass: float
    height: float
    proportions: Floats
    """A factor for each of BONES."""
    tool: str
    """The tool's name, or "none"."""
    tool_mass: float
    tool_length: float
    camera_matrix: Floats
    world_from_camera: Floats
    """(4, 4). If the camera moves, an estimate has its own frame's, and a trajectory the first."""
    sex: Sex | None = "mean"
    """Whose table of segments the body has. None for a stored result that names no sex."""

    def body(self) -> Body:
        """The person's model."""
        return Body(self.height, self.mass, self.proportions, self.sex)


def _array(*shape: int, dtype: type = float, blank: float = np.nan) -> Any:
    blank = False if dtype is bool else blank
    return field(default_factory=lambda: np.full(shape, blank, dtype))


@dataclass(frozen=True)
class _Motion:
    """Shapes are of one frame. Where there is no estimate, numbers are NaN and flags false."""

    scene: Scene
    pose: Floats = _array(POSE_SIZE)
    """In the order of COORDINATE_NAMES."""
    q: Floats = _array(7 + 4 * _BALL_JOINTS)
    """Pinocchio's configuration: the pelvis's position and quaternion, then each ball joint's."""
    v: Floats = _array(6 + 3 * _BALL_JOINTS)
    joint_torques: Floats = _array(3 * _BALL_JOINTS)
    joint_positions: Floats = _array(_JOINTS, 3)
    contact_states: Flags = _array(_CONTACTS, dtype=bool)
    contact_on_tool: Flags = _array(_CONTACTS, dtype=bool)
    contact_positions: Floats = _array(_CONTACTS, 3)
    contact_wrenches: Floats = _array(_CONTACTS, 6)
    """Force, then moment about the contact's position, on the person, in world axes."""
    support_states: Flags = _array(_SUPPORTS, dtype=bool)
    """Of the contact table's further rows, in the order of SUPPORT_NAMES."""
    support_positions: Floats = _array(_SUPPORTS, 3)
    support_forces: Floats = _array(_SUPPORTS, 3)
    residual_wrench: Floats = _array(6)
    """Force, then moment about the pelvis, that the contacts leave unexplained, in world axes."""
    tool_endpoints: Floats = _array(2, 3)
    """Handle end, then head."""
    tool_ground_forces: Floats = _array(2, 3)
    """On each end of the tool: of the ground, or of what else it strikes or lies on."""
    tool_residual_wrench: Floats = _array(6)
    """Force, then moment about its centre of mass, that the tool would need beyond those of hands,
    neck and ground, in world axes. NaN with no tool, and while it is taken to lie on a rack, whose
    force is unknown."""
    ground_velocity: Floats = _array(3, blank=0.0)
    """Of a treadmill's belt, and otherwise zero. Positions are in the room's frame."""
    contact_force_deviations: Floats = _array(_CONTACTS, 3)
    """One standard deviation of each component, in world axes; zero out of contact. Those below are
    likewise of the array that they are named for."""
    support_force_deviations: Floats = _array(_SUPPORTS, 3)
    joint_torque_deviations: Floats = _array(3 * _BALL_JOINTS)
    joint_position_deviations: Floats = _array(_JOINTS, 3)
    pose_deviations: Floats = _array(POSE_SIZE)
    tool_endpoint_deviations: Floats = _array(2, 3)
    tool_ground_force_deviations: Floats = _array(2, 3)


@dataclass(frozen=True, kw_only=True)
class Estimate(_Motion):
    """One frame."""

    time: float
    tracked: bool = False
    """The person was seen in this frame."""
    unconverged: bool = False
    """The solve that gave this frame ended short of an optimum. Never set in a stream, whose
    windows have a fixed number of iterations."""
    camera_moved: bool = False
    """The camera has moved, in this frame or an earlier one."""
    viewpoint: Viewpoint | None = None
    """How well the camera's tilt and focal length are known, if they were looked for. It serves
    the review, and a trajectory does not keep it."""

    @property
    def valid(self) -> bool:
        """Whether there is an estimate: the person was seen, or a short gap was bridged."""
        return bool(np.isfinite(self.pose).all())


ALL_ROW_NAMES = tuple(f.name for f in fields(Estimate) if f.name not in ("scene", "viewpoint"))
"""The values that a trajectory has a row of for every frame."""
SUPPORT_ROW_NAMES = tuple(name for name in ALL_ROW_NAMES if name.startswith("support_"))
DEVIATION_ROW_NAMES = tuple(name for name in ALL_ROW_NAMES if name.endswith("_deviations"))
OPTIONAL_ROW_NAMES = (
    *("tool_residual_wrench", "unconverged", "camera_moved", "ground_velocity"),
    *dict.fromkeys(SUPPORT_ROW_NAMES + DEVIATION_ROW_NAMES),
)
"""Those that an older file lacks, as does the Estimate message. They are then blank."""
ROW_NAMES = tuple(name for name in ALL_ROW_NAMES if name not in OPTIONAL_ROW_NAMES)
"""Those that every file and message has."""


@dataclass(frozen=True, kw_only=True)
class Trajectory(_Motion):
    """Every frame of a clip: each array has time as its first axis."""

    time: Floats
    """From the first frame."""
    tracked: Flags
    unconverged: Flags = _array(dtype=bool)
    camera_moved: Flags = _array(dtype=bool)
    camera_path: Floats = _array(0, 4, 4)
    """(T, 4, 4): `world_from_camera` in each frame. By default, the scene's throughout."""
    blows: tuple[Blow, ...] | None = None
    """None if they were not looked for."""

    def __post_init__(self) -> None:
        """An optional array that was left out is one blank row: repeat it for every frame."""
        blank = Estimate(scene=self.scene, time=0.0)
        for name in OPTIONAL_ROW_NAMES:
            given = getattr(self, name)
            if np.ndim(given) == np.ndim(getattr(blank, name)):
                object.__setattr__(self, name, np.full((len(self), *np.shape(given)), given))
        if not len(self.camera_path):
            still = np.tile(self.scene.world_from_camera, (len(self), 1, 1))
            object.__setattr__(self, "camera_path", still)

    @classmethod
    def stack(cls, estimates: Sequence[Estimate]) -> "Trajectory":
        """Join frames, with the scene as it was last known."""
        rows: dict[str, Any] = {
            name: np.array([getattr(e, name) for e in estimates]) for name in ALL_ROW_NAMES
        }
        rows["time"] = rows["time"] - rows["time"][0]
        last = next((e for e in reversed(estimates) if e.valid), estimates[-1])
        solved = [t for t, estimate in enumerate(estimates) if estimate.valid]
        if not rows["camera_moved"][solved].any():
            return cls(scene=last.scene, **rows)
        # A frame with no estimate has the camera of the nearest that has one.
        nearest = np.interp(range(len(estimates)), solved, range(len(solved))).round().astype(int)
        path = np.array([estimates[t].scene.world_from_camera for t in solved])[nearest]
        return cls(scene=replace(last.scene, world_from_camera=path[0]), camera_path=path, **rows)

    @property
    def valid(self) -> Flags:
        """Which frames have an estimate."""
        return np.isfinite(self.pose.sum(axis=1))

    def over_ground(self) -> "Trajectory":
        """In the frame of a treadmill's belt, where planted feet stand still and the room moves."""
        belt, valid = self.ground_velocity, self.valid
        if not belt.any():
            return self
        steps = np.diff(self.time, prepend=self.time[0]).clip(0)
        shift = -np.cumsum(belt * steps[:, None], axis=0)
        points = ("joint_positions", "contact_positions", "support_positions", "tool_endpoints")
        rows: dict[str, Any] = {name: getattr(self, name) + shift[:, None] for name in points}
        rows |= {name: getattr(self, name).copy() for name in ("pose", "q", "v", "camera_path")}
        for place in (rows["pose"][:, :3], rows["q"][:, :3], rows["camera_path"][:, :3, 3]):
            place += shift
        rows["v"][valid, :3] -= Rotation.from_quat(self.q[valid, 3:7]).inv().apply(belt[valid])
        moved = self.camera_moved | shift.any(axis=1)
        if self.blows:
            frames = np.abs(self.time - [[blow.time] for blow in self.blows]).argmin(axis=1)
            pairs = zip(self.blows, shift[frames], strict=True)
            rows["blows"] = tuple(replace(blow, position=blow.position + by) for blow, by in pairs)
        return replace(self, ground_velocity=np.zeros_like(belt), camera_moved=moved, **rows)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, index: int) -> Estimate:
        row = {name: getattr(self, name)[index] for name in ALL_ROW_NAMES}
        row["time"] = float(row["time"])
        row |= {name: bool(row[name]) for name in ("tracked", "unconverged", "camera_moved")}
        return Estimate(scene=replace(self.scene, world_from_camera=self.camera_path[index]), **row)

    def __iter__(self) -> Iterator[Estimate]:
        return (self[index] for index in range(len(self)))
