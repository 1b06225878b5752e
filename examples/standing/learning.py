"""Behaviour cloning: the policy learns to give the controller's commands."""

import numpy as np
import torch
from torch import Tensor

from examples.demonstrations import Demonstration
from examples.standing.legs import PLACES, Legs
from examples.standing.policy import StandingPolicy, errors_of
from hoi_estimation.retargeting.robot.humanoid import Robot

STEPS = 2500
_BATCH, _FASTEST = 256, 1e-2
_PLACE_NOISE = 0.03
"""In m, on the places that choose the experts: an unseen clip's are not those of a seen one."""
_STRIDE = 2
"""Rows that follow each other are much alike, so only every second one is used."""
_THRIFT = 1e-6
"""The cost of the experts' squared gains, so that the common law does all that it can."""
_HUBER = 0.01
"""In rad: a larger error, as when the controller is at its limits, counts only linearly."""


def columns_of(robot: Robot, demonstrations: list[Demonstration]) -> dict[str, Tensor]:
    """Rows of the observations, with those of `Legs`, and of `action`."""
    seen = {
        key.removeprefix("observation."): np.concatenate(
            [shown.columns[key][::_STRIDE] for shown in demonstrations]
        )
        for key in demonstrations[0].columns
    }
    legs = Legs(robot)
    rows = [
        legs.describe(dict(zip(seen, row, strict=True))) for row in zip(*seen.values(), strict=True)
    ]
    seen |= {key: np.array([row[key] for row in rows]) for key in rows[0]}
    return {key: torch.tensor(values).float() for key, values in seen.items()}


def train(seen: dict[str, Tensor], steps: int, seed: int) -> StandingPolicy:
    """On the rows of `columns_of`. Half of each batch is on one foot, however rare that is."""
    torch.manual_seed(seed)
    policy = StandingPolicy(seen["action"].shape[1])
    policy.error_scale = errors_of(seen).std(dim=0).clamp(min=1e-3)
    policy.foot_scale = seen["foot_errors"].std(dim=(0, 1)).clamp(min=1e-3)
    both_down = seen["goal_feet"][:, :2].all(dim=1)
    kinds = [rows for rows in (both_down.argwhere(), (~both_down).argwhere()) if len(rows)]
    optimiser = torch.optim.AdamW(policy.parameters(), weight_decay=0.01)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, _FASTEST, total_steps=steps)
    for _ in range(steps):
        rows = torch.cat([kind[torch.randint(len(kind), (_BATCH // 2,)), 0] for kind in kinds])
        batch = {key: values[rows] for key, values in seen.items()}
        places = batch["foot_context"][..., PLACES]
        places += _PLACE_NOISE * torch.randn_like(places)
        loss = torch.nn.functional.smooth_l1_loss(policy(batch), batch["action"], beta=_HUBER)
        loss = loss + _THRIFT * policy.experts.weight.square().sum()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    return policy.eval()


@torch.no_grad()
def report(policy: StandingPolicy, seen: dict[str, Tensor]) -> str:
    """How near the policy comes to the controller's commands, in the rows of unseen clips."""
    off = [(g - seen["action"]).abs().mean().rad2deg() for g in (policy(seen), seen["goal_action"])]
    return "A command's mean error on those: {:.2f} degrees; the plan's alone: {:.2f}.".format(*off)
