"""A small network that tells where the joints go next."""

import json
from pathlib import Path

import torch
from safetensors import SafetensorError, safe_open
from safetensors.torch import save
from torch import Tensor, nn

from hoi_estimation.errors import InputError
from hoi_estimation.formats.atomic import whole_file

HORIZON = 10
"""Actions that are predicted at once: 0.2 s."""
_WIDTH = 256
_TURN = 0.01
"""In rad: a usual step from one row to the next."""
_FORMAT_VERSION = "1"


class Policy(nn.Module):
    """From the joints' angles, their last step and the context, to the next HORIZON angles."""

    mean: Tensor
    scale: Tensor

    def __init__(self, joints: int, context: int) -> None:
        super().__init__()
        self.joints, self.context, inputs = joints, context, 2 * joints + context
        self.register_buffer("mean", torch.zeros(inputs))
        self.register_buffer("scale", torch.ones(inputs))
        self.momentum = nn.Parameter(torch.full((HORIZON, 1), 0.5))
        """The share of the last step that is left in each step ahead."""
        self.layers = nn.Sequential(
            nn.Linear(inputs, _WIDTH),
            nn.GELU(),
            nn.Dropout(0.1),
            nn.Linear(_WIDTH, _WIDTH),
            nn.GELU(),
            nn.Linear(_WIDTH, HORIZON * joints),
        )

    def normalise_for(self, angles: Tensor, step: Tensor, context: Tensor) -> None:
        """Take the inputs' spread from the training rows."""
        inputs = torch.cat([angles, step, context], dim=-1)
        self.mean, self.scale = inputs.mean(dim=0), inputs.std(dim=0)
        self.scale[self.scale < 1e-4] = 1  # What never changed must not be magnified.

    def forward(self, angles: Tensor, step: Tensor, context: Tensor) -> Tensor:
        """(..., HORIZON, joints), in rad."""
        inputs = (torch.cat([angles, step, context], dim=-1) - self.mean) / self.scale
        turns = _TURN * self.layers(inputs.clamp(-5, 5)).unflatten(-1, (HORIZON, self.joints))
        return angles[..., None, :] + (self.momentum * step[..., None, :] + turns).cumsum(dim=-2)


def save_policy(path: Path, policy: Policy, trained_on: list[str]) -> None:
    """With the clips that it has seen, so that it is never judged on those."""
    facts = {"format_version": _FORMAT_VERSION, "trained_on": json.dumps(trained_on)}
    facts["sizes"] = json.dumps([policy.joints, policy.context])
    with whole_file(path) as draft:
        draft.write_bytes(save(policy.state_dict(), facts))


def load_policy(path: Path) -> tuple[Policy, list[str]]:
    """The policy, and the clips that it has seen."""
    try:
        with safe_open(path, "pt") as file:
            facts, names = file.metadata() or {}, file.keys()
            if facts.get("format_version") != _FORMAT_VERSION:
                raise SafetensorError
            policy = Policy(*json.loads(facts["sizes"]))
            policy.load_state_dict({name: file.get_tensor(name) for name in names})
    except (OSError, SafetensorError, KeyError, RuntimeError):
        raise InputError(f"{path} is no policy. Run `python -m examples.train`.") from None
    return policy.eval(), json.loads(facts["trained_on"])
