"""An estimate's deviations to and from their message."""

from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import Header

from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.model.contacts import SUPPORT_NAMES
from hoi_estimation.model.estimate import Estimate
from hoi_estimation.nodes.messages import geometry
from hoi_estimation.nodes.messages.conversion import to_numbers

_VECTORS = {
    "contact_forces": "contact_force_deviations",
    "support_forces": "support_force_deviations",
    "joint_positions": "joint_position_deviations",
    "tool_endpoints": "tool_endpoint_deviations",
    "tool_ground_forces": "tool_ground_force_deviations",
}
_NUMBERS = {"joint_torques": "joint_torque_deviations", "pose": "pose_deviations"}
"""Each field of the message, and its name in our Estimate."""


def to_error_bars(estimate: Estimate, header: Header) -> msg.ErrorBars:
    """`header` is the estimate's."""
    vectors = {k: geometry.to_points(getattr(estimate, v), Vector3) for k, v in _VECTORS.items()}
    numbers = {field: to_numbers(getattr(estimate, name)) for field, name in _NUMBERS.items()}
    return msg.ErrorBars(header=header, support_names=SUPPORT_NAMES, **vectors, **numbers)


def with_error_bars(estimate: Estimate, message: msg.ErrorBars) -> Estimate:
    """Checked, so that one bad message cannot spoil a recording."""
    rows: dict[str, Any] = {name: np.array(getattr(message, k)) for k, name in _NUMBERS.items()}
    for field, name in _VECTORS.items():
        rows[name] = geometry.from_points(getattr(message, field)).reshape(-1, 3)
    for name, values in rows.items():
        if values.shape != (wanted := getattr(estimate, name).shape):
            raise InputError(f"An estimate's {name} has the shape {values.shape}. Send {wanted}.")
    return replace(estimate, **rows)
