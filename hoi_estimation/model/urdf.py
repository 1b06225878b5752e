"""The body as a URDF. `python -m hoi_estimation.model.urdf > urdf/human.urdf` renews the file.

After the module's name, `male` or `female` gives that table's body in place of their mean.
"""

import argparse
from collections.abc import Iterable
from math import radians
from typing import get_args
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pinocchio as pin

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.body import Body
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import JOINTS, Joint


def human_urdf(body: Body) -> str:
    """A URDF has no ball joints, so each is its hinges in a row. The root link is `pelvis`."""
    robot = Element("robot", name="human")
    skin = SubElement(robot, "material", name="skin")
    SubElement(skin, "color", rgba="0.55 0.7 0.85 1")
    for joint in JOINTS:
        _add_link(robot, body, joint)
        if joint.parent:
            _add_joint(robot, joint, joint.parent, body.offset(joint))
    indent(robot)
    return tostring(robot, encoding="unicode", xml_declaration=True) + "\n"


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{round(value, 9) + 0.0:.7g}" for value in values)


def _add_link(robot: Element, body: Body, joint: Joint) -> None:
    link, inertia = SubElement(robot, "link", name=joint.name), body.inertia(joint)
    inertial = SubElement(link, "inertial")
    SubElement(inertial, "origin", xyz=_numbers(inertia.lever))
    SubElement(inertial, "mass", value=_numbers([inertia.mass]))
    names = {
        "ixx": (0, 0),
        "iyy": (1, 1),
        "izz": (2, 2),
        "ixy": (0, 1),
        "ixz": (0, 2),
        "iyz": (1, 2),
    }
    SubElement(inertial, "inertia", {k: _numbers([inertia.inertia[at]]) for k, at in names.items()})

    radius = _numbers([0.7 * min(joint.link.gyration) * body.scale(joint.link.bone)])
    bones = [body.offset(child) for child in JOINTS if child.parent == joint.name]
    for bone in bones:
        along = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), bone).matrix()
        length = _numbers([float(np.linalg.norm(bone))])
        _add_shape(link, bone / 2, along, Element("cylinder", radius=radius, length=length))
    if not bones:
        radius = _numbers([1.4 * min(joint.link.gyration) * body.scale(joint.link.bone)])
        _add_shape(link, inertia.lever, np.eye(3), Element("sphere", radius=radius))


def _add_shape(link: Element, centre: Floats, rotation: Floats, shape: Element) -> None:
    visual = SubElement(link, "visual")
    SubElement(visual, "origin", xyz=_numbers(centre), rpy=_numbers(pin.rpy.matrixToRpy(rotation)))
    SubElement(visual, "geometry").append(shape)
    SubElement(visual, "material", name="skin")


def _add_joint(robot: Element, joint: Joint, parent: str, offset: Floats) -> None:
    def connect(name: str, kind: str, child: str) -> Element:
        element = SubElement(robot, "joint", name=name, type=kind)
        SubElement(element, "parent", link=parent)
        SubElement(element, "child", link=child)
        SubElement(element, "origin", xyz=_numbers(offset))
        return element

    if not joint.hinges:
        connect(f"{joint.name}_fixed", "fixed", joint.name)
    for hinge in joint.hinges:
        name = f"{joint.name}_{hinge.name}"
        child = joint.name if hinge is joint.hinges[-1] else f"{name}_link"
        if child != joint.name:
            SubElement(robot, "link", name=child)
        element = connect(name, "revolute", child)
        SubElement(element, "axis", xyz=_numbers(hinge.axis))
        lower, upper = (_numbers([radians(limit)]) for limit in (hinge.lower, hinge.upper))
        SubElement(element, "limit", lower=lower, upper=upper, effort="1000", velocity="50")
        parent, offset = child, np.zeros(3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sex", nargs="?", default="mean", choices=get_args(Sex))
    print(human_urdf(Body(sex=parser.parse_args().sex)), end="")
