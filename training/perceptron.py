"""Training the networks that `hoi_estimation.model.perceptron` runs."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import dropout

from hoi_estimation.formats.atomic import whole_file

_BATCH = 256


class Perceptron(nn.Module):
    """The same layers, in torch."""

    def __init__(self, widths: list[int], dropped: float = 0.0) -> None:
        super().__init__()
        self.layers, self._dropped = nn.ModuleList(map(nn.Linear, widths, widths[1:])), dropped

    def forward(self, state: Tensor) -> Tensor:
        """The outputs for each row."""
        for index, layer in enumerate(self.layers[:-1]):
            found = dropout(layer(state).relu(), self._dropped, self.training)
            state = found + (state if index else 0)
        return self.layers[-1](state)

    def fit(
        self,
        draw: Callable[[], tuple[Tensor, Tensor]],
        loss: Callable[[Tensor, Tensor], Tensor],
        rounds: int,
        kept_out: tuple[Tensor, Tensor],
    ) -> None:
        """Each round learns from the inputs and truths that `draw` makes."""
        optimiser = torch.optim.AdamW(self.parameters(), weight_decay=0.1, fused=True)
        for number in range(rounds):
            batches = list(zip(*(values.split(_BATCH) for values in draw()), strict=True))
            self.train()
            for index, (shown, truth) in enumerate(batches):
                done = (number + index / len(batches)) / rounds
                optimiser.param_groups[0]["lr"] = 2e-3 * min(done / 0.05, 1 - done)
                optimiser.zero_grad()
                loss(self(shown), truth).backward()
                optimiser.step()
            with torch.no_grad():
                score = loss(self.eval()(kept_out[0]), kept_out[1])
            print(f"Round {number + 1}/{rounds}: {score:.4f} on what is kept out", flush=True)

    def save(self, path: Path) -> None:
        """At half precision, whole or not at all."""
        values = [parameter.detach().half().numpy() for parameter in self.parameters()]
        pairs = zip(values[::2], values[1::2], strict=True)
        with whole_file(path) as draft:
            np.savez(draft, *(np.vstack([weight.T, bias]) for weight, bias in pairs))
