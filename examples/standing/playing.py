"""The policy drives a free-standing robot, on clips and from starts that it has not seen."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
import torch

from examples.demonstrations import load_demonstrations
from examples.standing.legs import Legs
from examples.standing.policy import StandingPolicy, load_policy
from hoi_estimation.display.robot_film import STRIDE, RobotPainter
from hoi_estimation.errors import InputError
from hoi_estimation.exports.episodes import motion_rows
from hoi_estimation.exports.lerobot_rollouts import MOTIONS
from hoi_estimation.formats.atomic import whole_file
from hoi_estimation.formats.results.video_writer import write_video
from hoi_estimation.model.observation import Frame
from hoi_estimation.model.robot_motion import FEET, JOINT_Q, RATE
from hoi_estimation.retargeting.control.observation import Observer
from hoi_estimation.retargeting.control.signals import Command, Measurement, Reference
from hoi_estimation.retargeting.planned import PlannedMotion, load_planned_motion
from hoi_estimation.retargeting.robot.humanoid import Robot, load_robot
from hoi_estimation.retargeting.robot.load import Load
from hoi_estimation.retargeting.simulation.teaching import random_pushes
from hoi_estimation.retargeting.simulation.trial import Controller, Trial, simulate

STARTS = 4
"""Episodes of each clip: one from its beginning, and the others from a row in its first half."""
_UNSEEN_SEEDS = 1_000_000
"""A dataset's rollouts count their seeds from 0."""
_PUSHES = 0.5
"""Of the strength of those in the dataset."""
_LONGEST_FILM = 8
"""In s."""


def driving(policy: StandingPolicy, robot: Robot) -> Controller:
    """The policy in the controller's place."""
    observer, legs = Observer(robot), Legs(robot)

    @torch.no_grad()
    def act(_: int, measured: Measurement, reference: Reference) -> Command:
        seen = observer.observe(measured, reference)
        seen["state"] = seen["joint_positions"]
        seen |= legs.describe(seen)
        targets = policy({key: torch.tensor(values).float() for key, values in seen.items()})
        return Command.of_targets(targets.numpy().astype(float))

    return act


def roll_out(policy: StandingPolicy, robot: Robot, motion: PlannedMotion, seed: int) -> Trial:
    """With noisy, late sensors and a push each second."""
    pushes = random_pushes(robot, motion, np.random.default_rng(seed), _PUSHES)
    return simulate(robot, motion, driving(policy, robot), pushes, seed)


def episodes_of(motion: PlannedMotion, seed: int) -> Iterator[PlannedMotion]:
    """The whole motion, and its rest from rows in which both feet are down."""
    standing = np.flatnonzero(motion.contact_states[: len(motion) // 2 + 1, FEET].all(axis=1))
    starts = np.random.default_rng(seed).choice(standing if len(standing) else [0], STARTS - 1)
    return (motion_rows(motion, slice(start, None)) for start in (0, *starts))


def score(motion: PlannedMotion, trial: Trial) -> tuple[float, float, float]:
    """Whether it stayed up; and a joint's mean error in degrees, of it and of the first pose.

    After a fall, the joints count as staying where they were.
    """
    angles = motion.q[:, JOINT_Q]
    reached = trial.q[np.minimum(np.arange(len(motion)), len(trial.q) - 1), JOINT_Q]
    errors = np.degrees([abs(guess - angles).mean() for guess in (reached, angles[0])])
    return trial.fell_at is None, errors[0], errors[1]


def main(
    dataset: Path, policy_file: Path, output: Path | None, robot_name: str | None, seed: int = 0
) -> None:
    """Print each unseen clip's scores, and film the one with the median error."""
    if seed < 0:
        raise InputError(f"--seed is {seed}. Give 0 or more.")
    policy, sources = load_policy(policy_file)
    names = sorted({d.name for d in load_demonstrations(dataset) if d.source not in sources})
    if not names:
        raise InputError(f"The policy has seen every clip of {dataset}. Give another dataset.")
    motions = [load_planned_motion(dataset / MOTIONS / f"{name}.npz") for name in names]
    robot = load_robot(robot_name or motions[0].robot_source)
    if not policy.joints == len(robot.joint_names) == len(motions[0].joint_names):
        raise InputError("The policy, dataset and robot have different joints. Train again.")

    untrained, rows, films = StandingPolicy(policy.joints), [], []
    print(f"{'':34}{'Stays up, %':^22}{'Joint error, degrees':^22}")
    print(f"{'':34}{'policy':>10}{'plan alone':>12}{'policy':>10}{'first pose':>12}")
    line = "{:34}{:10.0%}{:12.0%}{:10.1f}{:12.1f}"
    for number, (name, motion) in enumerate(zip(names, motions, strict=True)):
        first, scores = _UNSEEN_SEEDS * (1 + seed) + STARTS * number, []
        for draw, episode in enumerate(episodes_of(motion, first), first):
            trial = roll_out(policy, robot, episode, draw)
            up, error, holding = score(episode, trial)
            alone = roll_out(untrained, robot, episode, draw).fell_at is None
            scores.append((up, alone, error, holding))
            films += [(error, name, motion, trial)] if draw == first else []
        rows.append(np.mean(scores, axis=0))
        print(line.format(name[:33], *rows[-1]), flush=True)
    print(line.format(f"all {STARTS * len(rows)} episodes", *np.mean(rows, axis=0)))
    if output:
        _, name, motion, trial = sorted(films, key=lambda film: film[0])[len(films) // 2]
        _save_film(output, robot, motion, trial)
        print(f"Wrote {output}, of {name}")


def _save_film(path: Path, robot: Robot, motion: PlannedMotion, trial: Trial) -> None:
    load, (_, _, z, w) = Load.of(motion), motion.q[0, 3:7]
    facing = float(np.degrees(2 * np.arctan2(z, w)))
    painter = RobotPainter(robot, load.length if load else 0.0, motion.tool_end_radii, facing + 135)

    def pictures() -> Iterator[Frame]:
        for row in range(0, min(len(trial.q), _LONGEST_FILM * RATE), STRIDE):
            sides = ("plan", motion), ("policy, free-standing", trial)
            both = [painter.paint(s.q[row], s.tool_pose[row], motion.q[row], t) for t, s in sides]
            yield Frame(row / RATE, np.hstack(both))

    with closing(painter), whole_file(path) as draft:
        write_video(draft, pictures(), RATE / STRIDE)
