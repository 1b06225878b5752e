"""The variances that the solver's own model gives: what the images and the physics leave open.

About the optimum, the unknowns have the covariance S = H^-1, for the Gauss-Newton Hessian H. A
quantity with the Jacobian J then has the variances diag(J S J').
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.supports import BODY_POINTS, ON_BODY, SITE_HAS_POINT
from hoi_estimation.estimation.problem.unknowns import ENDS, POSE, SCENE_SIZE
from hoi_estimation.estimation.solver.objective import frames_of
from hoi_estimation.estimation.solver.solve import Solution
from hoi_estimation.model.anthropometry import links
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.kinematics import DESCENDS, OWNERS, Kinematics, PointSet, skew
from hoi_estimation.model.points import JOINT_POINTS, Point
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import GRAVITY, POSE_SIZE

PLACE_HAS_POINT = block_diag(SITE_HAS_POINT, np.eye(2))
"""(places, load points). The *places* where a force is reported are SITES, then the tool's ends."""
_JOINTS = PointSet(JOINT_POINTS)


class Posterior(NamedTuple):
    """Variances in SI units, with a row for each frame."""

    force: Floats
    """(T, places, 3)."""
    torque: Floats
    """(T, 23, 3), in the links' axes."""
    position: Floats
    """(T, 26, 3): the joints, then the tool's ends, which are NaN without one."""
    angle: Floats
    """(T, POSE_SIZE - 3): the pose's."""


def posterior(solution: Solution, start: int, stop: int) -> Posterior:
    """Of some of a solution's frames.

    Positions and angles are for the scene as it was found. Its own doubt moves a whole clip to or
    from the camera, which a result does not show, as its origin is under the person.
    """
    knots = frames_of(solution.knots, start, stop)
    weight, size, count = knots.setup.weight, knots.layout.configuration_size, len(knots)
    covariance = _covariances(solution, knots, start)
    forces = slice(size + POSE_SIZE, -SCENE_SIZE)
    by_forces = weight * np.tensordot(PLACE_HAS_POINT, knots.basis[:, :3], 1)

    kinematics = Kinematics(knots.unknowns.configurations[1:-1, POSE], knots.body.scales)
    joints_by_pose = kinematics.by_pose(_JOINTS)
    of_torques = np.r_[POSE, size : size + POSE_SIZE + knots.layout.force_size]
    torque = _variances(
        torque_jacobian(knots, kinematics, joints_by_pose),
        covariance[:, of_torques[:, None], of_torques],
    )

    with_scene = covariance[:, :size, -SCENE_SIZE:]
    gain = with_scene @ np.linalg.inv(covariance[0, -SCENE_SIZE:, -SCENE_SIZE:])
    given_scene = covariance[:, :size, :size] - gain @ with_scene.swapaxes(1, 2)
    own = np.einsum("tii->ti", given_scene).clip(0)
    ends = (
        own[:, ENDS].reshape(count, 2, 3) if knots.setup.stick else np.full((count, 2, 3), np.nan)
    )
    return Posterior(
        force=_variances(by_forces[None], covariance[:, forces, forces]),
        torque=torque,
        position=np.hstack([_variances(joints_by_pose, given_scene[:, POSE, POSE]), ends]),
        angle=own[:, 3:POSE_SIZE],
    )


def torque_jacobian(knots: Knots, kinematics: Kinematics, joints_by_pose: Floats) -> Floats:
    """(T, 23, 3, ...): the torques' derivative by the pose, its acceleration, and the forces.

    Each link counts as a point mass. The torque at a joint p is then sum (x - p) x F over all that
    it carries, where F is m (a - g) at a link's centre x, and minus the force at a contact x.
    """
    centres, shares = _mass_centres(knots.body.sex)
    masses, weight = knots.body.mass * shares[:, None], knots.setup.weight
    on_links, on_points = (DESCENDS[points.links].T * 1.0 for points in (centres, BODY_POINTS))
    levers, wrenches = skew(kinematics.joints), weight * knots.wrenches[1:, ON_BODY]

    def moments(carried: Floats, places: Floats, forces: Floats) -> Floats:
        """(T, 24, 3, n): sum (x - p) x F, for n columns of forces (T, P, 3, n)."""
        return _summed(carried, skew(places) @ forces) - levers @ _summed(carried, forces)

    def of_moving(carried: Floats, places_by_pose: Floats, forces: Floats) -> Floats:
        """(T, 24, 3, POSE_SIZE): sum (dx - dp) x F."""
        of_joints = skew(carried @ forces) @ joints_by_pose
        return of_joints - _summed(carried, skew(forces) @ places_by_pose)

    at_centres, at_points = kinematics.positions(centres), kinematics.positions(BODY_POINTS)
    centres_by_pose = kinematics.by_pose(centres)
    needed = masses * (knots.points(centres, knots.second) + np.array([0, 0, GRAVITY]))
    torques = moments(on_links, at_centres, needed[..., None])[..., 0]
    torques -= moments(on_points, at_points, wrenches[..., :3, None])[..., 0]
    torques -= on_points @ wrenches[..., 3:]

    by_pose = of_moving(on_links, centres_by_pose, needed)
    by_pose -= of_moving(on_points, kinematics.by_pose(BODY_POINTS), wrenches[..., :3])
    # The link's axes, in which a torque is given, turn too.
    turns = kinematics.axes.swapaxes(1, 2)[:, None] * DESCENDS[:, None, OWNERS]
    by_pose += skew(torques) @ turns
    by_acceleration = moments(on_links, at_centres, masses[..., None] * centres_by_pose)
    basis = weight * knots.basis[None, ON_BODY]
    by_forces = -moments(on_points, at_points, basis[:, :, :3]) - _summed(
        on_points, basis[:, :, 3:]
    )
    in_world = np.concatenate([by_pose, by_acceleration, by_forces], axis=3)
    return (kinematics.rotations.swapaxes(2, 3) @ in_world)[:, 1:]


def _covariances(solution: Solution, knots: Knots, start: int) -> Floats:
    """(T, n, n): of each frame's configuration, its pose's acceleration, its forces, and the scene.

    `knots` are the solution's from `start` on.
    """
    layout, stencil = knots.layout, knots.second
    configuration = slice(layout.stride, layout.stride + layout.configuration_size)
    forces = slice(layout.forces(0), layout.forces(0) + layout.force_size)

    def rows(matrix: Floats, t: int) -> Floats:
        """M matrix, for the map M from knot t's vector to those values."""
        acceleration = sum(
            factor[t] * matrix[layout.at(frame, POSE) :][:POSE_SIZE]
            for frame, factor in stencil.items()
        )
        return np.vstack(
            [matrix[configuration], acceleration, matrix[forces], matrix[-SCENE_SIZE:]]
        )

    of_knots = solution.covariances(start, start + len(knots))
    backwards = zip(reversed(range(len(knots))), of_knots, strict=True)
    return np.array([rows(rows(covariance, t).T, t) for t, covariance in backwards][::-1])


def _variances(jacobian: Floats, covariance: Floats) -> Floats:
    """(T, P, 3): diag(J S J'), for a (T, P, 3, n) Jacobian."""
    flat = jacobian.reshape(len(jacobian), 3 * jacobian.shape[1], jacobian.shape[3])
    return ((flat @ covariance) * flat).sum(axis=2).reshape(len(covariance), -1, 3).clip(0)


def _summed(carried: Floats, values: Floats) -> Floats:
    """(T, 24, 3, n): for each joint, the sum of (T, P, 3, n) values over the points it carries."""
    count, points, _, columns = values.shape
    flat = carried @ values.reshape(count, points, 3 * columns)
    return flat.reshape(count, len(carried), 3, columns)


@cache
def _mass_centres(sex: Sex | None) -> tuple[PointSet, Floats]:
    """The links' centres of mass, and their shares of the body's mass."""
    table = links(sex)
    centres = PointSet([Point(name, name, link.centre) for name, link in table.items()])
    return centres, np.array([link.mass for link in table.values()])
