"""Slow steps of the training, kept in a folder."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from hoi_estimation.formats.atomic import whole_file

CACHE = Path("out/person")

Arrays = dict[str, np.ndarray]


def cached(path: Path, make: Callable[[], Arrays]) -> Arrays:
    """The arrays in an .npz file, which is made first if it is missing."""
    if not path.exists():
        with whole_file(path) as draft:
            np.savez(draft, allow_pickle=False, **make())
    with np.load(path) as file:
        return dict(file)
