"""Train a policy on an exported dataset, and score it on the clips that it has not seen.

A dataset of rollouts gives the policy of standing/. The rest of this file is for one of plans.
"""

import argparse
from math import ceil
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from examples.demonstrations import Demonstration, is_rollouts, last_steps, load_demonstrations
from examples.policy import HORIZON, Policy, save_policy
from examples.standing import learning
from examples.standing.policy import save_policy as save_standing_policy
from hoi_estimation.errors import InputError
from hoi_estimation.exports.lerobot_rollouts import MOTIONS
from hoi_estimation.retargeting.planned import load_planned_motion
from hoi_estimation.retargeting.robot.humanoid import load_robot
from training.command import run

_HELD_OUT = 0.25
_STEPS, _BATCH = 1000, 128
_STRANGE = 0.5
"""The share of a batch that gets another row's pose and context."""
_DRIFT = 0.3
"""In rad: how far from a demonstration the policy learns to come back from."""
_RETURN = 0.05
"""The share of the way back that a horizon takes. More would drag new poses to known ones."""


class Samples(NamedTuple):
    """The policy's three inputs, and the actions that followed."""

    angles: Tensor
    step: Tensor
    context: Tensor
    actions: Tensor


def samples_of(demonstrations: list[Demonstration]) -> Samples:
    """One for each row. An episode's last action stands for those beyond its end."""
    parts = []
    for shown in demonstrations:
        count = len(shown.states)
        ahead = np.minimum(np.arange(count)[:, None] + np.arange(HORIZON), count - 1)
        step = last_steps(shown.states)
        parts.append((shown.states, step, shown.context(), shown.actions[ahead]))
    return Samples(*(torch.tensor(np.concatenate(p)).float() for p in zip(*parts, strict=True)))


def training_sources(demonstrations: list[Demonstration], seed: int) -> list[str]:
    """Whole clips, since two episodes of one clip are much alike."""
    sources = sorted({shown.source for shown in demonstrations})
    if len(sources) < 2:
        raise InputError("One clip cannot both train and test a policy. Export at least two.")
    np.random.default_rng(seed).shuffle(sources)
    return sources[ceil(_HELD_OUT * len(sources)) :]


def train(samples: Samples, steps: int, seed: int) -> Policy:
    """Behaviour cloning, on the mean absolute error."""
    torch.manual_seed(seed)
    policy = Policy(samples.angles.shape[1], samples.context.shape[1])
    policy.normalise_for(*samples[:3])
    optimiser = torch.optim.AdamW(policy.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 3e-3, total_steps=steps)
    for _ in range(steps):
        angles, step, context, actions = _batch(samples)
        loss = (policy(angles, step, context) - actions).abs().mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return policy.eval()


def _batch(samples: Samples) -> Samples:
    """Some rows as they are, some pushed off their demonstration, and some made strange."""
    rows, poses, contexts = torch.randint(len(samples.angles), (3, _BATCH))
    angles, step, context, actions = (values[rows] for values in samples)
    moves = actions - angles[:, None]

    push = (2 * torch.rand(_BATCH, 1) - 1).clamp(min=0)
    drift = _DRIFT * push * torch.randn_like(angles)
    step = step + 0.3 * push * samples.step.std() * torch.randn_like(step)
    back = torch.linspace(0, _RETURN, HORIZON + 1)[1:, None] * drift[:, None]

    # With another row's pose and context, only the last step tells what comes. So the policy
    # learns to carry on where it knows nothing, and not to play a clip that it remembers.
    strange = torch.rand(_BATCH, 1) < _STRANGE
    angles = torch.where(strange, samples.angles[poses], angles) + drift
    mixed = strange & (torch.rand_like(context) < 0.5)
    context = torch.where(mixed, samples.context[contexts], context)
    return Samples(angles, step, context, angles[:, None] + moves - back)


@torch.no_grad()
def errors(policy: Policy, samples: Samples) -> dict[str, Tensor]:
    """For the policy and two rules of thumb: the mean error in degrees at each step ahead."""
    last, ahead = samples.angles[:, None], torch.arange(1, HORIZON + 1)[:, None]
    guesses = {
        "policy": policy(*samples[:3]),
        "repeat the last pose": last,
        "keep the last velocity": last + ahead * samples.step[:, None],
    }
    return {name: (g - samples.actions).abs().mean((0, 2)).rad2deg() for name, g in guesses.items()}


def main(
    dataset: Path, output: Path, steps: int | None, seed: int, robot_name: str | None = None
) -> None:
    """Train, save and print the scores."""
    demonstrations = load_demonstrations(dataset)
    sources = training_sources(demonstrations, seed)
    seen = [shown for shown in demonstrations if shown.source in sources]
    unseen = [shown for shown in demonstrations if shown.source not in sources]
    if is_rollouts(dataset):
        plan = load_planned_motion(dataset / MOTIONS / f"{seen[0].name}.npz")
        robot = load_robot(robot_name or plan.robot_source)
        if robot.joint_names != tuple(plan.joint_names):
            raise InputError("The dataset and robot have different joints. Give the dataset's.")
        standing = learning.train(learning.columns_of(robot, seen), steps or learning.STEPS, seed)
        save_standing_policy(output, standing, sources)
        print(f"Rollouts: {len(seen)} trained on, {len(unseen)} of unseen clips.")
        print(learning.report(standing, learning.columns_of(robot, unseen)))
        return
    policy = train(samples_of(seen), steps or _STEPS, seed)
    save_policy(output, policy, sources)

    print(f"Episodes: {len(seen)} trained on, {len(unseen)} unseen. Mean joint error on those:")
    print(f"{'degrees':24}{'next row':>10}{f'{HORIZON} rows on':>12}")
    for name, error in errors(policy, samples_of(unseen)).items():
        print(f"{name:24}{error[0]:10.2f}{error[-1]:12.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dataset", type=Path, help="of `hoi export`: lerobot-rollouts or lerobot")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a .safetensors file")
    parser.add_argument("--steps", type=int, help="of the optimiser")
    parser.add_argument("--seed", type=int, default=0, help="also picks the unseen clips")
    parser.add_argument("--robot", dest="robot_name", help="the YAML file of a robot of your own")
    torch.set_num_threads(1)
    run(lambda: main(**vars(parser.parse_args())))
