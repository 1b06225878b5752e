"""An Estimate's supports to and from their message."""

from dataclasses import replace

import numpy as np
from std_msgs.msg import Header

from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.model.contacts import SUPPORT_NAMES
from hoi_estimation.model.estimate import Estimate
from hoi_estimation.nodes.messages import geometry


def to_supports(estimate: Estimate, header: Header) -> msg.Supports:
    """`header` is the estimate's."""
    positions = geometry.to_points(estimate.support_positions)
    wrenches = np.hstack([estimate.support_forces, 0 * estimate.support_forces])
    rows = zip(SUPPORT_NAMES, estimate.support_states.tolist(), positions, wrenches, strict=True)
    supports = [
        msg.Contact(name=name, active=active, position=position, wrench=geometry.to_wrench(wrench))
        for name, active, position, wrench in rows
    ]
    return msg.Supports(header=header, supports=supports)


def with_supports(estimate: Estimate, message: msg.Supports) -> Estimate:
    """They are matched by name, and those that the message lacks stay as they are."""
    states, positions = estimate.support_states.copy(), estimate.support_positions.copy()
    forces = estimate.support_forces.copy()
    for support in message.supports:
        if support.name not in SUPPORT_NAMES:
            known = ", ".join(SUPPORT_NAMES)
            raise InputError(f"There is no support '{support.name:.40}'. Send one of {known}.")
        row = SUPPORT_NAMES.index(support.name)
        states[row], positions[row] = support.active, geometry.from_points([support.position])[0]
        forces[row] = geometry.from_wrench(support.wrench)[:3]
    return replace(
        estimate, support_states=states, support_positions=positions, support_forces=forces
    )
