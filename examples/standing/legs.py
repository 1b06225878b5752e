"""The robot's errors as each foot sees them, and how a leg's motors act on that foot.

Vectors are in the sole's frame, and the right foot's are mirrored. So a law that is learned on them
holds for both legs, and for poses and headings of the foot that no clip has shown.
"""

from collections.abc import Mapping

import numpy as np
import pinocchio as pin

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.robot_motion import JOINT_V
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.retargeting.parts import SOLES
from hoi_estimation.retargeting.robot.humanoid import Robot

ERRORS, CONTEXT = 30, 10
"""The sizes of `foot_errors` and `foot_context`."""
PLACES = slice(4, None)
"""The part of `foot_context` that is in m."""
_MIRRORS = np.array([[1, 1, 1, 1, 1, 1], [1, -1, 1, -1, 1, -1]])
"""(sides, 6): the signs of a shift and a turn, or of a force and a moment."""
_BODY = "centre_error", "pelvis_turn_error", "centre_velocity_error", "pelvis_spin_error"
_REACH = 0.05
"""Damps the inverse of a leg's Jacobian, where the knee is straight."""


class Legs:
    """Kinematics only: it knows no gain and no limit of balance."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._now, self._wanted = robot, *(robot.model.createData() for _ in range(2))
        (length, width), weight = robot.description.sole_size, GRAVITY * robot.mass
        self._usual = weight * np.array([0.5, 0.5, 1, width / 2, length / 2, width / 2])

    def describe(self, seen: Mapping[str, Floats]) -> dict[str, Floats]:
        """Further observations from those of one row. Each has a row for each side.

        foot_errors     of the centre of mass and the pelvis, and their rates; of the sole; and what
                        the joints' errors and their rates move the sole by
        foot_context    which feet are planted, this one's share, and where the centre of mass and
                        the other foot are
        foot_pressing   (n, 6): from a wrench on the sole, in its usual size, to the motors' targets
        foot_moving     (n, 6): the same from a small move of the sole
        """
        robot, model, now, wanted = self._robot, self._robot.model, self._now, self._wanted
        pelvis = pin.Quaternion.FromTwoVectors(np.eye(3)[2], seen["pelvis_up"]).matrix()
        planned = pin.exp3(seen["pelvis_turn_error"]) @ pelvis
        q, goal = (
            np.concatenate([np.zeros(3), pin.Quaternion(turn).coeffs(), seen[key]])
            for turn, key in ((pelvis, "state"), (planned, "goal_positions"))
        )
        # The errors tell where the two centres of mass are, and so where the two pelvises are.
        q[:3] -= pin.centerOfMass(model, now, q) + seen["centre_error"]
        goal[:3] -= pin.centerOfMass(model, wanted, goal)
        pin.computeJointJacobians(model, now, q)
        pin.forwardKinematics(model, wanted, goal)
        frames = robot.part_frames[SOLES]
        soles, goals = (
            [pin.updateFramePlacement(model, d, i) for i in frames] for d in (now, wanted)
        )
        body = np.array([seen[key] for key in _BODY])
        planted, shares = seen["goal_feet"].reshape(2, 2)
        lag = seen["goal_velocities"] - seen["joint_velocities"]
        joints, sides = np.array([seen["goal_positions"] - seen["state"], lag]), []
        for side, (sole, aim, mirror) in enumerate(zip(soles, goals, _MIRRORS, strict=True)):
            jacobian = pin.getFrameJacobian(model, now, frames[side], pin.LOCAL)[:, JOINT_V]
            jacobian, other = mirror[:, None] * jacobian, 1 - side
            off = pin.log6(sole.actInv(aim)).vector
            errors = np.vstack([(body @ sole.rotation).reshape(2, 6), off]) * mirror
            places = np.array([aim.actInv(np.zeros(3)), aim.actInv(goals[other].translation)])
            feet = planted[side], planted[other], shares[side], planted[side] * planted[other]
            inverse = jacobian.T @ np.linalg.inv(jacobian @ jacobian.T + _REACH**2 * np.eye(6))
            sides.append(
                {
                    "foot_errors": np.append(errors, joints @ jacobian.T),
                    "foot_context": np.append(feet, places * mirror[:3]),
                    "foot_pressing": -jacobian.T * self._usual / robot.motor_gains[0][:, None],
                    "foot_moving": inverse,
                }
            )
        return {key: np.array([side[key] for side in sides]) for key in sides[0]}
