"""An Estimate to and from its message."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
from geometry_msgs.msg import Vector3
from std_msgs.msg import Header

from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.model.contacts import CONTACT_NAMES
from hoi_estimation.model.estimate import ROW_NAMES, Estimate, Scene
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import BONES, JOINT_NAMES
from hoi_estimation.nodes.messages import geometry
from hoi_estimation.nodes.messages.conversion import from_numbers, to_numbers

_ARRAYS = ("pose", "q", "v", "joint_torques")
_SIZES = ("mass", "height", "tool_mass", "tool_length")
"""Fields that have one name in the message and in our Estimate or Scene."""


def to_estimate(estimate: Estimate, header: Header) -> msg.Estimate:
    """`header` has the image's stamp and the world's frame."""
    scene = estimate.scene
    positions = geometry.to_points(estimate.contact_positions)
    contacts = [
        msg.Contact(
            name=name,
            active=bool(estimate.contact_states[index]),
            on_tool=bool(estimate.contact_on_tool[index]),
            position=positions[index],
            wrench=geometry.to_wrench(estimate.contact_wrenches[index]),
        )
        for index, name in enumerate(CONTACT_NAMES)
    ]
    return msg.Estimate(
        header=header,
        tracked=bool(estimate.tracked),
        scene=msg.Scene(
            tool=scene.tool,
            proportions=to_numbers(scene.proportions),
            camera_matrix=scene.camera_matrix.astype(float).ravel(),
            world_from_camera=geometry.to_transform(geometry.pose_of(scene.world_from_camera)),
            **{name: float(getattr(scene, name)) for name in _SIZES},
        ),
        joint_names=JOINT_NAMES,
        joint_positions=geometry.to_points(estimate.joint_positions),
        contacts=contacts,
        residual_wrench=geometry.to_wrench(estimate.residual_wrench),
        tool_endpoints=geometry.to_points(estimate.tool_endpoints),
        tool_ground_forces=geometry.to_points(estimate.tool_ground_forces, Vector3),
        **{name: to_numbers(getattr(estimate, name)) for name in _ARRAYS},
    )


def to_review(estimate: Estimate, warnings: list[str], header: Header) -> msg.Review:
    """`header` is the estimate's."""
    return msg.Review(
        header=header,
        trusted=estimate.valid and not warnings,
        warnings=warnings,
        tool_residual_wrench=geometry.to_wrench(estimate.tool_residual_wrench),
        camera_moved=bool(estimate.camera_moved),
        ground_velocity=geometry.to_points(estimate.ground_velocity[None], Vector3)[0],
        sex=estimate.scene.sex or "",
    )


def with_review(estimate: Estimate, review: msg.Review) -> Estimate:
    """With the values that the Estimate message lacks."""
    sex = review.sex if review.sex in get_args(Sex) else estimate.scene.sex
    return replace(
        estimate,
        scene=replace(estimate.scene, sex=sex),
        tool_residual_wrench=geometry.from_wrench(review.tool_residual_wrench),
        camera_moved=review.camera_moved,
        ground_velocity=geometry.from_points([review.ground_velocity])[0],
    )


def from_estimate(message: msg.Estimate, time: float) -> Estimate:
    """Checked, so that one bad message cannot spoil a recording."""
    contacts = message.contacts
    scene = Scene(
        tool=message.scene.tool,
        proportions=from_numbers(message.scene.proportions, "proportions", len(BONES)),
        camera_matrix=from_numbers(message.scene.camera_matrix, "camera_matrix", 3, 3),
        world_from_camera=geometry.from_transform(message.scene.world_from_camera),
        **{name: getattr(message.scene, name) for name in _SIZES},
    )
    arrays: dict[str, Any] = {name: np.array(getattr(message, name)) for name in _ARRAYS}
    estimate = Estimate(
        scene=scene,
        time=time,
        tracked=message.tracked,
        joint_positions=geometry.from_points(message.joint_positions),
        contact_states=np.array([contact.active for contact in contacts]),
        contact_on_tool=np.array([contact.on_tool for contact in contacts]),
        contact_positions=geometry.from_points(contact.position for contact in contacts),
        contact_wrenches=np.array([geometry.from_wrench(contact.wrench) for contact in contacts]),
        residual_wrench=geometry.from_wrench(message.residual_wrench),
        tool_endpoints=geometry.from_points(message.tool_endpoints),
        tool_ground_forces=geometry.from_points(message.tool_ground_forces),
        **arrays,
    )
    blank = Estimate(scene=scene, time=0.0)
    for name in ROW_NAMES:
        found, wanted = np.shape(getattr(estimate, name)), np.shape(getattr(blank, name))
        if found != wanted:
            raise InputError(f"An estimate's {name} has the shape {found}. Send {wanted}.")
    return estimate
