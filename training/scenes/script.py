"""Write a motion as key frames.

A key names only the channels that change. Lengths are metres for a person of the reference height
who stands at the origin and faces x; angles are degrees. A name without its side sets both sides,
mirrored.
"""

from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.spatial.transform import Rotation

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.body import Body
from hoi_estimation.model.points import ANKLE_HEIGHT, SOLE_VERTICES
from hoi_estimation.model.rotations import hinge_angles
from hoi_estimation.model.skeleton import (
    COORDINATE_NAMES,
    GRAVITY,
    JOINT_NAMES,
    JOINTS,
    POSE_SIZE,
    REFERENCE_HEIGHT,
    SIDES,
)
from hoi_estimation.model.tool import Tool
from training.scenes.plan import FOOT_PINS, HAND_PINS, KNEE_PINS, PINS, RATE, Plan, ToolPlan

FIRMLY = 8
_CENTRAL: dict[str, Any] = {
    "lean": 0,  # of the trunk from upright, shared by pelvis and spine
    "round": 0.25,  # the spine's share of it
    "twist": 0,  # of the shoulders to the left, shared likewise
    "tip": 0,  # of the pelvis to the right
    "centre": (0.05, 0, 0.96),  # of mass
    "centred": (1, 1, 0),
    "grip": (0, 0, 0),  # the tool's anchor
    "guided": 1,  # FIRMLY on the ground, where the arms must not drag the tool
    "aim": (0, 0, 0, 0),  # the tool's azimuth, tilt of its plane, elevation in that plane, roll
    "on_neck": 0,
}
_SIDED: dict[str, Any] = {
    "thigh": 3,  # forward from the vertical
    "knee": 6,
    "arm": (0, 10, 10),  # flexion, abduction, inward rotation
    "elbow": 15,
    "foot": (0, 0.12, 0),  # the ground under the ankle
    "toe_out": 8,
    "heel": 0,  # raised about the toes
    "planted": 1,
    "kneeling": 0,
    "hand": (0, 0, 0),
    "supported": 0,
    "place": 0.5,  # of the hand on the tool
    "held": 0,
}
_DEVIATIONS = {"pelvis": 6, "spine": 6, "neck": 5, "collar": 7, "knee": 12, "wrist": 18,
               "ankle_rotation": 8, "ankle_eversion": 12}  # fmt: skip
"""Degrees by which joints leave the preferred pose to meet the other targets; others take 25."""
_TOES = np.array([0.16, 0, 0])


class Script:
    """Key frames, joined by curves that do not overshoot."""

    def __init__(
        self, body: Body, tool: Tool | None = None, anchor: float = 0.5, support: str = "none"
    ) -> None:
        self.body, self.tool, self.anchor, self.support = body, tool, anchor, support
        self.scale = body.height / REFERENCE_HEIGHT
        self._times = [0.0]
        self._keys: list[dict[str, Floats]] = [{}]
        self._arriving: dict[tuple[int, str], Floats] = {}
        self._leaving: dict[tuple[int, str], Floats] = {}
        self.start(**_CENTRAL, **_SIDED)

    def start(self, **channels: Any) -> None:
        """Change the latest key."""
        key = self._keys[-1]
        for name, value in channels.items():
            if name in _SIDED:
                key[f"left_{name}"] = np.array(value, float)
                flip = (1, -1, 1) if name in ("foot", "hand") else 1
                key[f"right_{name}"] = np.array(value, float) * flip
            elif name in _CENTRAL or name in key:
                key[name] = np.array(value, float)
            else:
                raise KeyError(name)

    def to(self, duration: float, **channels: Any) -> None:
        """Add a key, a whole number of frames after the last."""
        self._times.append(self._times[-1] + max(round(duration * RATE), 1) / RATE)
        self._keys.append(dict(self._keys[-1]))
        self.start(**channels)

    def strike(self, duration: float, **channels: Any) -> None:
        """Add a key at which the tool arrives at speed."""
        self.to(duration, **channels)
        for name, speed in (("grip", 0.4), ("aim", 1.3)):
            change = self._keys[-1][name] - self._keys[-2][name]
            self._arriving[len(self._keys) - 1, name] = speed * change / np.diff(self._times)[-1]

    def fly(self, duration: float, ahead: float, top: dict[str, Any], **landing: Any) -> None:
        """Add a free flight that lands `ahead` metres on, with the channels `top` half way."""
        half = max(round(duration / 2 * RATE), 1) / RATE
        first, rise = len(self._keys) - 1, GRAVITY / self.scale * half
        takeoff = self._keys[first]
        carried = ("centre", "left_foot", "right_foot")
        for channels, shift in ((top, (ahead / 2, 0, rise * half / 2)), (landing, (ahead, 0, 0))):
            self.to(half, **channels, **{name: takeoff[name] + shift for name in carried})
        for step in range(3):
            velocity = np.array([ahead / (2 * half), 0, rise * (1 - step)])
            for name in carried:
                if step > 0 or name == "centre":
                    self._arriving[first + step, name] = velocity
                if step < 2 or name == "centre":
                    self._leaving[first + step, name] = velocity

    def grounded(self, grip_height: float, clearance: float = 0.0) -> float:
        """The elevation that puts the tool's head on the ground, from a grip at that height."""
        assert self.tool
        drop = grip_height * self.scale - self.tool.end_radii[1] - clearance
        return -float(np.degrees(np.arcsin(min(drop / (1 - self.anchor) / self.tool.length, 1))))

    def plan(self, rng: np.random.Generator) -> Plan:
        """Sample the curves, with a slow random sway of every joint."""
        time = np.arange(round(self._times[-1] * RATE) + 1) / RATE
        curves = {name: self._curve(name, time) for name in self._keys[0]}
        knots = np.arange(0, time[-1] + 2.4, 1.2)
        sway = rng.normal(0, 1.2, (len(knots), POSE_SIZE)) + rng.normal(0, 2, POSE_SIZE)
        sway *= [
            3 if name.startswith(("neck", "left_wr", "right_wr")) else 1
            for name in COORDINATE_NAMES
        ]
        posture = _posture(curves) + np.radians(CubicSpline(knots, sway)(time))
        posture[:, :3] = curves["centre"] * self.scale
        stiffness = np.zeros(POSE_SIZE)
        for index, name in enumerate(COORDINATE_NAMES[3:], 3):
            degrees = next((d for joint, d in _DEVIATIONS.items() if joint in name), 25)
            stiffness[index] = 1 / np.radians(degrees)
        pins, pinned = _pins(curves)
        return Plan(
            self.body, posture, stiffness, pins * self.scale, pinned,
            curves["centre"] * self.scale, curves["centred"], self._tool_plan(curves), self.support,
        )  # fmt: skip

    def _curve(self, name: str, time: Floats) -> Floats:
        times = np.array(self._times)
        values = np.array([key[name] for key in self._keys])
        slopes = PchipInterpolator(times, values).derivative()(times)
        slopes[[0, -1]] = 0
        leaving, arriving = (
            np.array([given.get((index, name), slope) for index, slope in enumerate(slopes)])
            for given in (self._leaving, self._arriving)
        )
        index = np.clip(np.searchsorted(times, time) - 1, 0, len(times) - 2)
        span = np.diff(times)[index]
        s = (time - times[index]) / span
        bend = leaving[index].T * (1 - s) - arriving[index + 1].T * s
        change = (values[index + 1] - values[index]).T
        return (values[index].T + change * s * s * (3 - 2 * s) + bend * span * s * (1 - s)).T

    def _tool_plan(self, curves: dict[str, Floats]) -> ToolPlan | None:
        if self.tool is None:
            return None
        aim = curves["aim"] * (1, 1, -1, 1)
        plane = Rotation.from_euler("ZXY", aim[:, :3], degrees=True)
        rotations = (plane * Rotation.from_euler("X", aim[:, 3:], degrees=True)).as_matrix()
        places = np.column_stack([*_both(curves, "place").T, np.full(len(aim), 0.5)])
        held = np.column_stack([*_both(curves, "held").T, curves["on_neck"]])
        path = curves["grip"] * self.scale
        return ToolPlan(self.tool, self.anchor, path, curves["guided"], rotations, places, held)


def _both(curves: dict[str, Floats], name: str) -> Floats:
    return np.stack([curves[f"{side}_{name}"] for side in SIDES], axis=1)


def _posture(curves: dict[str, Floats]) -> Floats:
    lean, twist = curves["lean"], curves["twist"]
    spine = lean * curves["round"]
    angles = {
        "pelvis_pitch": lean - spine,
        "pelvis_roll": curves["tip"],
        "pelvis_yaw": 0.45 * twist,
        "spine1_flexion": 0.6 * spine,
        "spine3_flexion": 0.4 * spine,
        "spine1_bend": -0.3 * curves["tip"],
        "spine1_twist": 0.2 * twist,
        "spine3_twist": 0.35 * twist,
        "neck_flexion": 5 - 0.3 * lean,
        "neck_twist": -0.5 * twist,
    }
    shoulder = JOINTS[JOINT_NAMES.index("left_shoulder")]
    for side in SIDES:
        arm = Rotation.from_euler("YXZ", curves[f"{side}_arm"] * (-1, 1, -1), degrees=True)
        shoulder_angles = np.degrees(hinge_angles(shoulder, arm.as_matrix()))
        for hinge, angle in zip(shoulder.hinges, shoulder_angles.T, strict=True):
            angles[f"{side}_shoulder_{hinge.name}"] = angle
        thigh, knee = curves[f"{side}_thigh"], curves[f"{side}_knee"]
        angles |= {
            f"{side}_collar_elevation": 0.22 * np.maximum(shoulder_angles[:, 0] - 50, 0),
            f"{side}_elbow_flexion": curves[f"{side}_elbow"],
            f"{side}_hip_flexion": thigh + lean - spine,
            f"{side}_hip_abduction": 2 + 0.2 * thigh,
            f"{side}_knee_flexion": knee,
            f"{side}_ankle_flexion": np.clip(knee - thigh - curves[f"{side}_heel"], -45, 30),
        }
    return np.radians([angles.get(name, 0 * lean) for name in COORDINATE_NAMES]).T


def _pins(curves: dict[str, Floats]) -> tuple[Floats, Floats]:
    count = len(curves["lean"])
    pins, pinned = np.zeros((2, count, len(PINS), 3))
    for index, vertex in enumerate(SOLE_VERTICES):
        side = vertex.name.split("_")[0]
        turn = np.outer(curves[f"{side}_toe_out"], (0, 0, 1 if side == "left" else -1))
        raised = np.outer(curves[f"{side}_heel"], (0, 1, 0))
        about_toes = np.add(vertex.offset, (0, 0, ANKLE_HEIGHT)) - _TOES
        on_foot = Rotation.from_rotvec(raised, degrees=True).apply(about_toes)
        # A foot that turns does so about its toes.
        turns = Rotation.from_rotvec(turn, degrees=True)
        pins[:, index] = curves[f"{side}_foot"] + turns[0].apply(_TOES) + turns.apply(on_foot)
    pinned[:, FOOT_PINS] = np.tile(_both(curves, "planted"), 4)[..., None]
    pinned[:, KNEE_PINS, 2] = _both(curves, "kneeling")
    pins[:, HAND_PINS] = _both(curves, "hand")
    pinned[:, HAND_PINS] = _both(curves, "supported")[..., None]
    return pins, pinned
