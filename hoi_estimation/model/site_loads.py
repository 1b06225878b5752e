"""A result's contacts and supports side by side, as the rows of the contact table."""

from dataclasses import dataclass

import numpy as np

from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.estimate import Estimate, Trajectory


@dataclass(frozen=True)
class SiteLoads:
    """Each array has a column for each of SITES and, of a trajectory, a row for every frame."""

    states: Flags
    on_tool: Flags
    positions: Floats
    wrenches: Floats
    """Force, then moment about the position. A result stores no moment for a support."""


def site_loads(motion: Estimate | Trajectory) -> SiteLoads:
    """A support that does not touch bears nothing, even in a file from before it was added."""
    touching = motion.support_states
    forces = np.where(touching[..., None], motion.support_forces, 0.0)
    wrenches = np.concatenate([forces, np.zeros_like(forces)], axis=-1)
    return SiteLoads(
        np.concatenate([motion.contact_states, touching], axis=-1),
        np.concatenate([motion.contact_on_tool, np.zeros_like(touching)], axis=-1),
        np.concatenate([motion.contact_positions, motion.support_positions], axis=-2),
        np.concatenate([motion.contact_wrenches, wrenches], axis=-2),
    )
