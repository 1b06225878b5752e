"""Let a policy drive the robot's joints in MuJoCo, on the clips that it has not seen.

With a dataset of rollouts the robot stands free: see standing/playing.py. With one of plans, as in
the rest of this file, the pelvis is held and carried along the demonstration's path.
"""

import argparse
import os
import sys
from pathlib import Path

if sys.platform == "linux":  # MuJoCo picks its renderer on import. This one needs no screen.
    os.environ.setdefault("MUJOCO_GL", "osmesa")

import numpy as np
import pinocchio as pin
import torch

from examples.demonstrations import Demonstration, is_rollouts, load_demonstrations
from examples.film import save_film
from examples.policy import Policy, load_policy
from examples.standing import playing
from hoi_estimation.errors import InputError
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.robot_motion import JOINT_Q, JOINT_V, RATE
from hoi_estimation.retargeting.robot.humanoid import Robot, load_robot
from hoi_estimation.retargeting.simulation.simulator import Simulation
from training.command import run

_EXECUTED = 5
"""Actions that are carried out before the policy looks again."""


@torch.no_grad()
def roll_out(policy: Policy, robot: Robot, shown: Demonstration) -> Floats:
    """(T, 7 + n): the simulated q. Of the demonstration's angles it is given only the first."""
    roots, context = shown.observed("root_pose"), shown.context()
    simulation = Simulation(robot, np.concatenate([roots[0], shown.states[0]]), hold_pelvis=True)
    reached, data = [simulation.q], robot.model.createData()
    for row, root in enumerate(roots[1:]):
        if row % _EXECUTED == 0:
            angles = reached[-1][JOINT_Q]
            inputs = angles, angles - reached[max(row - 1, 0)][JOINT_Q], context[row]
            actions = policy(*(torch.tensor(values).float() for values in inputs)).numpy()
        simulation.hold_pelvis(root)
        # The servos bear the limbs' weight, or each look would start from a lower pose.
        weight = pin.computeGeneralizedGravity(robot.model, data, reached[-1])[JOINT_V]
        stiffness, _ = robot.servo_gains
        sag = weight / stiffness
        simulation.servo(actions[row % _EXECUTED].clip(robot.lower, robot.upper) + sag, 1 / RATE)
        reached.append(simulation.q)
    return np.array(reached)


def main(
    dataset: Path, policy_file: Path, output: Path | None, robot_name: str | None, seed: int = 0
) -> None:
    """Print each unseen episode's error, and film the one with the median error."""
    if is_rollouts(dataset):
        playing.main(dataset, policy_file, output, robot_name, seed)
        return
    policy, sources = load_policy(policy_file)
    unseen = [shown for shown in load_demonstrations(dataset) if shown.source not in sources]
    if not unseen:
        raise InputError(f"The policy has seen every clip of {dataset}. Give another dataset.")
    robot = load_robot(robot_name or unseen[0].robot)
    if not policy.joints == len(robot.joint_names) == unseen[0].states.shape[1]:
        raise InputError("The policy, dataset and robot have different joints. Train again.")

    rollouts, errors = [roll_out(policy, robot, shown) for shown in unseen], []
    print(f"{'Mean error of a joint, degrees':40}{'policy':>8}{'keep the first pose':>21}")
    for shown, q in zip(unseen, rollouts, strict=True):
        guesses = q[:, JOINT_Q], shown.states[0]
        errors.append([np.degrees(np.abs(guess - shown.states).mean()) for guess in guesses])
        print(f"{shown.name[:39]:40}{errors[-1][0]:8.1f}{errors[-1][1]:21.1f}")
    print("{:40}{:8.1f}{:21.1f}".format("mean", *np.mean(errors, axis=0)))
    if output:
        typical = np.argsort(np.array(errors)[:, 0])[len(errors) // 2]
        save_film(output, robot, unseen[typical], rollouts[typical])
        print(f"Wrote {output}, of {unseen[typical].name}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path, help="of `hoi export`: lerobot-rollouts or lerobot")
    parser.add_argument("policy_file", type=Path, help="of `python -m examples.train`")
    parser.add_argument("-o", "--output", type=Path, help="an .mp4 file to write")
    parser.add_argument("--robot", dest="robot_name", help="the YAML file of a robot of your own")
    parser.add_argument("--seed", type=int, default=0, help="of starts, pushes and sensors")
    torch.set_num_threads(1)
    run(lambda: main(**vars(parser.parse_args())))
