"""The training loop."""

from collections import deque
from collections.abc import Callable, Sequence

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

from hoi_estimation.perception.encoder import FAST_TYPE
from training.muon import Muon

Draw = Callable[[Generator, int], Sequence[np.ndarray]]
"""Makes the arrays of a random sample, of at most that many steps."""

_REPORT_STEPS = 500
_REMEMBERED = 1500


def fit(
    network: nn.Module,
    draw: Draw,
    loss: Callable[..., Tensor],
    batches: Sequence[tuple[int, int]],
    steps: int,
    rate: float,
    seed: int,
) -> None:
    """Trains the network in place. `batches` are the shapes (samples, steps) to take in turn.

    `loss` is given the network, the samples' arrays padded, and the mask of what is not padding.
    """
    torch.manual_seed(seed)
    rng, history = np.random.default_rng(seed), []
    recent: dict[int, deque[list[Tensor]]] = {n: deque(maxlen=_REMEMBERED) for _, n in batches}
    optimisers = _optimisers(network.train().requires_grad_(True))
    for step in range(steps):
        count, length = batches[step % len(batches)]
        # Making a sample costs more than learning from it, so each is used about three times.
        samples = [list(map(torch.from_numpy, draw(rng, length))) for _ in range(count // 3)]
        recent[length].extend(samples)
        samples += [
            recent[length][i] for i in rng.integers(len(recent[length]), size=2 * count // 3)
        ]
        samples = [[*sample, torch.ones(len(sample[0]), 1)] for sample in samples]
        batch = [
            pad_sequence(list(field), batch_first=True) for field in zip(*samples, strict=True)
        ]
        with torch.autocast("cpu", torch.bfloat16, enabled=FAST_TYPE is torch.bfloat16):
            value = loss(network, *batch)
        network.zero_grad()
        value.backward()
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(
                (step + 1) / 30, 1, (1 - step / steps) / 0.7
            )
            optimiser.step()
        history.append(value.item())
        if (step + 1) % _REPORT_STEPS == 0:
            print(f"Step {step + 1}/{steps}: {np.mean(history[-_REPORT_STEPS:]):.4f}", flush=True)
    network.eval()


def _optimisers(network: nn.Module) -> list[torch.optim.Optimizer]:
    """Muon trains the matrices in fewer steps than Adam."""
    matrices = [p for p in network.parameters() if p.ndim == 2]
    others = [p for p in network.parameters() if p.ndim != 2]
    return [
        Muon(matrices),
        torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.1, fused=True),
    ]
