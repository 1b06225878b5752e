"""A tool's blow on the ground, a block, a bench or a post."""

from dataclasses import dataclass

from hoi_estimation.model.arrays import Floats


@dataclass(frozen=True)
class Blow:
    """In the world's axes."""

    time: float
    """Of the first frame in which the head has been stopped."""
    position: Floats
    """(3,): of the head."""
    impulse: Floats
    """(3,) in N s, on the tool."""
    speed: float
    """In m/s, at which the head came."""
