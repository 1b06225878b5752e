"""Small residual networks, run in numpy so that the estimator needs no torch."""

from functools import cache
from pathlib import Path

import numpy as np

from hoi_estimation.model.arrays import Floats


@cache
def _layers(weights: Path) -> list[Floats]:
    with np.load(weights) as file:
        return [file[name].astype(np.float32) for name in file.files]


def evaluate(weights: Path, inputs: Floats) -> Floats:
    """The outputs for each row of inputs, by a file that `training.perceptron` wrote."""
    *hidden, last = _layers(weights)
    state = inputs.astype(np.float32)
    for index, layer in enumerate(hidden):
        # A layer's last row is its bias; all but the first add to what they are given.
        state = np.maximum(state @ layer[:-1] + layer[-1], 0) + (state if index else 0)
    return (state @ last[:-1] + last[-1]).astype(float)
