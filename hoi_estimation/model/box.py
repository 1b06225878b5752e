"""The outline of a box, of which only the places where it is held are known."""

from itertools import product

import numpy as np

from hoi_estimation.model.arrays import Floats

_SIDE = 0.6
"""A box's height and depth, over its length."""
_HANDLE = 0.05
"""In m from a single handle down to the lid."""
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
_EDGES = np.array([(a, a + bit) for bit in (1, 2, 4) for a in range(len(_CORNERS)) if not a & bit])


def box_edges(ends: Floats, length: float) -> Floats:
    """(12, 2, 3): a box between the two `ends`, or one that hangs from them if they are equal.

    It only shows where the load is: its true size and heading are not estimated.
    """
    across, up = ends[1] - ends[0], np.array([0, 0, _SIDE * length])
    if np.linalg.norm(across[:2]) > _HANDLE:
        centre = ends.mean(axis=0) - up / 4
    else:
        across, centre = np.array([0, _SIDE * length, 0]), ends.mean(axis=0) - up / 2
        centre[2] -= _HANDLE
    depth = np.cross(across, up) / np.linalg.norm(across[:2])
    corners = centre + _CORNERS @ np.array([across, depth, up])
    corners[:, 2] = corners[:, 2].clip(min(centre[2], 0))  # A low box ends at the floor.
    return corners[_EDGES]
