"""One person's body as Pinocchio models."""

import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pinocchio as pin

from hoi_estimation.model.anthropometry import links, usual_proportions
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.kinematics import Kinematics, PointSet
from hoi_estimation.model.points import JOINT_POINTS, Point
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import (
    BONES,
    GRAVITY,
    JOINT_NAMES,
    JOINTS,
    LOWER,
    PARENTS,
    REFERENCE_HEIGHT,
    UPPER,
    Joint,
)

_THREAD = threading.local()


def _scratch(kind: str, model: pin.Model) -> pin.Data:
    """A Data is megabytes large and suits any body, so each thread makes one of a kind."""
    if not hasattr(_THREAD, kind):
        setattr(_THREAD, kind, model.createData())
    return getattr(_THREAD, kind)


class Body:
    """The skeleton table, scaled to a height (m), a mass (kg) and a proportion for each of BONES.

    `sex` chooses the links' inertias, and the proportions if none are given. None is the body of a
    result that names no sex.

    `hinge_model` has the coordinates that are estimated, a *pose*. `ball_model` is the paper's
    tree of a free-flying pelvis and 23 ball joints, in which results are given.
    """

    def __init__(
        self,
        height: float = REFERENCE_HEIGHT,
        mass: float = 74.6,
        proportions: Floats | None = None,
        sex: Sex | None = "mean",
    ) -> None:
        self.height, self.mass, self.sex = height, mass, sex
        if proportions is None:
            proportions = usual_proportions(sex) if sex else np.ones(len(BONES))
        self.proportions = np.array(proportions)
        self.hinge_model = self._build_hinge_model()
        self._link_ids = [self.hinge_model.getFrameId(name, pin.BODY) for name in JOINT_NAMES]

    @property
    def weight(self) -> float:
        """In newtons."""
        return self.mass * GRAVITY

    @property
    def scales(self) -> Floats:
        """What the table's lengths are multiplied by, for each of BONES."""
        return self.height / REFERENCE_HEIGHT * self.proportions

    def scale(self, bone: str) -> float:
        """One of `scales`, by name."""
        return float(self.scales[BONES.index(bone)])

    def offset(self, joint: Joint) -> Floats:
        """A joint's position in its parent's frame."""
        return np.array(joint.offset) * self.scale(joint.bone)

    def inertia(self, joint: Joint) -> pin.Inertia:
        """The inertia of the link that a joint carries, in the joint's frame."""
        link, scale = links(self.sex)[joint.name], self.scale(joint.link.bone)
        mass = link.mass * self.mass
        moments = mass * (scale * np.array(link.gyration)) ** 2
        return pin.Inertia(mass, scale * np.array(link.centre), np.diag(moments))

    def point_offset(self, point: Point) -> Floats:
        """A point's position in its joint's frame."""
        return np.array(point.offset) * self.scale(JOINTS[JOINT_NAMES.index(point.joint)].link.bone)

    def world_from_links(self, pose: Floats) -> Floats:
        """(24, 4, 4): the frame of every joint."""
        pin.framesForwardKinematics(self.hinge_model, self.hinge_data, pose)
        frames = self.hinge_data.oMf
        return np.array([frames[index].homogeneous for index in self._link_ids])

    def positions(self, poses: Floats, points: Sequence[Point] = JOINT_POINTS) -> Floats:
        """(T, P, 3): where the points are in the world, for (T, POSE_SIZE) poses."""
        return Kinematics(poses, self.scales).positions(PointSet(points))

    @cached_property
    def ball_model(self) -> pin.Model:
        """nq 99, nv 75, with the joints in the order of JOINT_NAMES."""
        model = pin.Model()
        for joint, parent in zip(JOINTS, PARENTS, strict=True):
            kind = pin.JointModelSpherical() if joint.parent else pin.JointModelFreeFlyer()
            placement = pin.SE3(np.eye(3), self.offset(joint))
            index = model.addJoint(parent + 1, kind, placement, joint.name)
            model.appendBodyToJoint(index, self.inertia(joint), pin.SE3.Identity())
        return model

    @property
    def hinge_data(self) -> pin.Data:
        """Scratch space for `hinge_model`."""
        return _scratch("hinge", self.hinge_model)

    @property
    def ball_data(self) -> pin.Data:
        """Scratch space for `ball_model`."""
        return _scratch("ball", self.ball_model)

    def _build_hinge_model(self) -> pin.Model:
        model = pin.Model()
        root = 0
        for axis, kind in zip(
            "xyz", (pin.JointModelPX, pin.JointModelPY, pin.JointModelPZ), strict=True
        ):
            root = model.addJoint(root, kind(), pin.SE3.Identity(), f"pelvis_{axis}")
        # For each joint: the hinge that carries its link, and the joint's place on that hinge.
        carriers: dict[str | None, tuple[int, Floats]] = {None: (root, np.zeros(3))}
        for joint in JOINTS:
            carrier, place = carriers[joint.parent]
            place = place + self.offset(joint)
            for hinge in joint.hinges:
                kind = pin.JointModelRevoluteUnaligned(np.array(hinge.axis, float))
                name = f"{joint.name}_{hinge.name}"
                carrier = model.addJoint(carrier, kind, pin.SE3(np.eye(3), place), name)
                place = np.zeros(3)
            placement = pin.SE3(np.eye(3), place)
            model.appendBodyToJoint(carrier, self.inertia(joint), placement)
            model.addFrame(pin.Frame(joint.name, carrier, placement, pin.BODY))
            carriers[joint.name] = carrier, place
        model.lowerPositionLimit, model.upperPositionLimit = LOWER, UPPER
        return model
