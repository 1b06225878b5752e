"""A result's angles and moments as a gait or ergonomics report gives them.

An angle is zero in upright standing. A moment is the net internal one, which muscles and ligaments
supply, about the axis of its angle. Frames with no estimate are NaN.
"""

from dataclasses import dataclass

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.contacts import SITE_CENTRES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.kinematics import DESCENDS, OWNERS, Kinematics, unit
from hoi_estimation.model.site_loads import site_loads
from hoi_estimation.model.skeleton import COORDINATE_NAMES, GRAVITY, JOINT_NAMES, JOINTS, SIDES

LOWER_BACK = "spine1"
"""The joint between pelvis and trunk, which stands for the L5/S1 disc."""
EXTENSOR_ARM = 0.05
"""In m, from the disc to the back's muscles, as in Chaffin's model of lifting."""
ACTION_LIMIT = 3400.0
"""In N. The compression of the disc that NIOSH's lifting guide takes for its limit."""


@dataclass(frozen=True)
class Convention:
    """Which way a hinge's angle and moment count: a name, and its sign in the skeleton's terms."""

    title: str
    hinge: str
    angle: tuple[str, int]
    moment: tuple[str, int]


# The moments that hold a body up against gravity are the positive ones.
CONVENTIONS = (
    Convention("Hip", "hip_flexion", ("flexion", 1), ("extension", -1)),
    Convention("Hip", "hip_abduction", ("adduction", -1), ("abduction", 1)),
    Convention("Knee", "knee_flexion", ("flexion", 1), ("extension", -1)),
    Convention("Ankle", "ankle_flexion", ("dorsiflexion", 1), ("plantarflexion", -1)),
    Convention("Elbow", "elbow_flexion", ("flexion", 1), ("flexion", 1)),
    Convention("Lower back", f"{LOWER_BACK}_flexion", ("flexion", 1), ("extension", -1)),
)


@dataclass(frozen=True)
class Curve:
    """One quantity against time."""

    name: str
    """What a positive value means, such as "Knee extension"."""
    values: Floats
    """(T, 2) for left and right, or (T, 1) for the trunk."""
    deviations: Floats
    """One standard deviation of each; NaN for a result that has none."""


def deviation_of_size(vectors: Floats, deviations: Floats) -> Floats:
    """That of the length of (..., 3) vectors: their components' along their own direction."""
    return np.linalg.norm(unit(vectors) * deviations, axis=-1)


def joint_curves(trajectory: Trajectory) -> list[tuple[Curve, Curve]]:
    """The angle in degrees and the moment in N m, for each of CONVENTIONS and the shoulder."""
    kinematics = Kinematics(trajectory.pose, trajectory.scene.body().scales)
    angles, moments = np.degrees(trajectory.pose), generalised_forces(trajectory)
    angle_deviations = np.degrees(trajectory.pose_deviations)
    quantities = (angles, angle_deviations), (moments, _hinge_deviations(trajectory, kinematics))
    pairs = []
    for convention in CONVENTIONS:
        names = (convention.hinge, *(f"{side}_{convention.hinge}" for side in SIDES))
        columns = [COORDINATE_NAMES.index(name) for name in names if name in COORDINATE_NAMES]
        angle, moment = (
            Curve(f"{convention.title} {name}", sign * values[:, columns], spread[:, columns])
            for (name, sign), (values, spread) in zip(
                (convention.angle, convention.moment), quantities, strict=True
            )
        )
        pairs.append((angle, moment))
    elbow = next(row for row, convention in enumerate(CONVENTIONS) if convention.title == "Elbow")
    pairs.insert(elbow, _shoulders(trajectory, kinematics))
    return pairs


def generalised_forces(trajectory: Trajectory) -> Floats:
    """(T, POSE_SIZE): what inverse dynamics gives for each coordinate, in N and N m.

    A hinge takes the part of its ball joint's torque that is along its axis. The pelvis's six are
    the residual wrench.
    """
    kinematics = Kinematics(trajectory.pose, trajectory.scene.body().scales)
    of_joints = np.einsum("tjab,tjb->tja", kinematics.rotations[:, 1:], _torques(trajectory))
    in_world = np.hstack([trajectory.residual_wrench[:, None, 3:], of_joints])
    forces = (kinematics.axes * in_world[:, OWNERS]).sum(axis=2)
    forces[:, :3] = trajectory.residual_wrench[:, :3]
    return forces


def lower_back_compression(trajectory: Trajectory) -> Floats:
    """(T,): the force in N along the spine at LOWER_BACK, if one muscle gives the whole moment.

    C = up . (sum of m (a - g) over the links above - the contact forces on them) + |M| / arm,
    where M is the extension moment and arm is EXTENSOR_ARM. Muscles that work against each other,
    and those that bend or twist the trunk, press further: they are not counted.
    """
    body, back = trajectory.scene.body(), JOINT_NAMES.index(LOWER_BACK)
    kinematics, above = Kinematics(trajectory.pose, body.scales), DESCENDS[:, back]
    inertias = [body.inertia(joint) for joint in JOINTS]
    masses = above * np.array([inertia.mass for inertia in inertias])
    levers = np.array([inertia.lever for inertia in inertias])
    centres = kinematics.joints + np.einsum("tjab,jb->tja", kinematics.rotations, levers)
    centre = masses @ centres / masses.sum()
    needed = masses.sum() * (_acceleration(trajectory.time, centre) + np.array([0, 0, GRAVITY]))

    carried = above[[JOINT_NAMES.index(site.joint) for site in SITE_CENTRES]]
    through_back = needed - site_loads(trajectory).wrenches[:, carried, :3].sum(axis=1)
    along_spine = (through_back * kinematics.rotations[:, back, :, 2]).sum(axis=1)
    moment = generalised_forces(trajectory)[:, COORDINATE_NAMES.index(f"{LOWER_BACK}_flexion")]
    return along_spine + np.abs(moment) / EXTENSOR_ARM


def compression_deviation(trajectory: Trajectory) -> Floats:
    """(T,): that of `lower_back_compression`, from the muscle's part, which is the larger."""
    kinematics = Kinematics(trajectory.pose, trajectory.scene.body().scales)
    hinge = COORDINATE_NAMES.index(f"{LOWER_BACK}_flexion")
    return _hinge_deviations(trajectory, kinematics)[:, hinge] / EXTENSOR_ARM


def _hinge_deviations(trajectory: Trajectory, kinematics: Kinematics) -> Floats:
    """(T, POSE_SIZE): those of `generalised_forces`, but NaN for the pelvis's."""
    of_joints = trajectory.joint_torque_deviations.reshape(len(trajectory), -1, 3)
    with_pelvis = np.pad(of_joints, ((0, 0), (1, 0), (0, 0)), constant_values=np.nan)
    axes_in_links = np.einsum("thab,tha->thb", kinematics.rotations[:, OWNERS], kinematics.axes)
    return np.linalg.norm(axes_in_links * with_pelvis[:, OWNERS], axis=2)


def _shoulders(trajectory: Trajectory, kinematics: Kinematics) -> tuple[Curve, Curve]:
    """The angle between upper arm and chest, in whatever plane, and the size of the torque.

    The plane of elevation is undefined for a hanging arm, so the torque is not split by axes.
    """
    shoulders = [JOINT_NAMES.index(f"{side}_shoulder") for side in SIDES]
    long_axes = kinematics.rotations[..., 2]
    cosine = (long_axes[:, shoulders] * long_axes[:, [JOINT_NAMES.index("spine3")]]).sum(axis=2)
    elevation = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    hinges = [COORDINATE_NAMES.index(f"{side}_shoulder_elevation") for side in SIDES]
    torques, spread = (
        values.reshape(len(trajectory), -1, 3)[:, np.subtract(shoulders, 1)]
        for values in (trajectory.joint_torques, trajectory.joint_torque_deviations)
    )
    return (
        Curve("Shoulder elevation", elevation, np.degrees(trajectory.pose_deviations[:, hinges])),
        Curve(
            "Shoulder total", np.linalg.norm(torques, axis=2), deviation_of_size(torques, spread)
        ),
    )


def _torques(trajectory: Trajectory) -> Floats:
    """(T, 23, 3): of every joint but the pelvis, in its link's axes."""
    return trajectory.joint_torques.reshape(len(trajectory), -1, 3)


def _acceleration(time: Floats, positions: Floats) -> Floats:
    """(T, 3) by second differences. A frame at an end, or beside a gap, takes its neighbour's."""
    steps = np.diff(time)[:, None]
    steps = np.where(steps > 0, steps, np.nan)
    inner = np.diff(np.diff(positions, axis=0) / steps, axis=0) / ((steps[1:] + steps[:-1]) / 2)
    padded = np.full((len(time) + 2, 3), np.nan)
    padded[2:-2] = inner
    before, own, after = padded[:-2], padded[1:-1], padded[2:]
    return np.nan_to_num(np.where(np.isnan(own), np.where(np.isnan(after), before, after), own))
