"""Random materials: red, green, blue and gloss, from 0 to 1."""

import colorsys

import numpy as np

from hoi_estimation.model.arrays import Floats


def dyed(rng: np.random.Generator, gloss: float = 0.03) -> Floats:
    """Any colour, with black, white and grey as common as they are in clothes and equipment."""
    if rng.random() < 0.4:
        grey = rng.choice([rng.uniform(0.05, 0.2), rng.uniform(0.2, 0.95)])
        return np.array([*(grey * rng.uniform(0.93, 1.05, 3)), gloss])
    return np.array([*colorsys.hsv_to_rgb(*rng.uniform((0, 0.25, 0.2), (1, 0.9, 0.9))), gloss])


def wood(rng: np.random.Generator) -> Floats:
    """From pale ash to dark and weathered."""
    return np.array([*colorsys.hsv_to_rgb(*rng.uniform((0.06, 0.25, 0.3), (0.11, 0.65, 0.9))), 0.1])


def steel(rng: np.random.Generator) -> Floats:
    """Bright, blackened or rusty."""
    rust = rng.choice([0, rng.uniform(0, 0.4)]) * np.array([0, 0.7, 1])
    return np.array([*(rng.uniform(0.12, 0.75) * (1 - rust)), rng.uniform(0.2, 0.7)])


def rubber(rng: np.random.Generator) -> Floats:
    """Nearly black."""
    return np.array([*np.full(3, rng.uniform(0.05, 0.17)), 0.12])
