"""de Leva's tables of the body's segments, for women and for men, laid onto the skeleton.

P. de Leva, "Adjustments to Zatsiorsky-Seluyanov's segment inertia parameters", Journal of
Biomechanics 29(9), 1996, table 4. They give each bone its usual proportion, about which a person's
own is fitted, and each link its mass, centre of mass and radii of gyration.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.points import ANKLE_HEIGHT
from hoi_estimation.model.settings import Sex
from hoi_estimation.model.skeleton import BONES, JOINTS, REFERENCE_HEIGHT, SIDES, Link


class Segment(NamedTuple):
    """A row of the table. All but the length are in percent."""

    length: float
    """In mm."""
    mass: float
    """Of the body's."""
    centre: float
    """The centre of mass, from the upper end or the heel, of the length."""
    sagittal: float
    transverse: float
    longitudinal: float
    """The radii of gyration about these three axes, of the length."""


# fmt: off
_SEGMENTS = {
    # Each has the women's row, then the men's.
    "head":        ((243.7,  6.68, 48.41, 27.1, 29.5, 26.1),   # Vertex to C7
                    (242.9,  6.94, 50.02, 30.3, 31.5, 26.1)),
    "upper_trunk": ((142.5, 15.45, 20.77, 74.6, 50.2, 71.8),   # Suprasternale to xiphoid
                    (170.7, 15.96, 29.99, 71.6, 45.4, 65.9)),
    "mid_trunk":   ((205.3, 14.65, 45.12, 43.3, 35.4, 41.5),   # Xiphoid to navel
                    (215.5, 16.33, 45.02, 48.2, 38.3, 46.8)),
    "lower_trunk": ((181.5, 12.47, 49.20, 43.3, 40.2, 44.4),   # Navel to the hips' centres
                    (145.7, 11.17, 61.15, 61.5, 55.1, 58.7)),
    "upper_arm":   ((275.1,  2.55, 57.54, 27.8, 26.0, 14.8),   # Between the joints' centres
                    (281.7,  2.71, 57.72, 28.5, 26.9, 15.8)),
    "forearm":     ((264.3,  1.38, 45.59, 26.1, 25.7,  9.4),
                    (268.9,  1.62, 45.74, 27.6, 26.5, 12.1)),
    "hand":        (( 78.0,  0.56, 74.74, 53.1, 45.4, 33.5),   # Wrist to the third knuckle
                    ( 86.2,  0.61, 79.00, 62.8, 51.3, 40.1)),
    "thigh":       ((368.5, 14.78, 36.12, 36.9, 36.4, 16.2),
                    (422.2, 14.16, 40.95, 32.9, 32.9, 14.9)),
    "shank":       ((432.3,  4.81, 44.16, 27.1, 26.7,  9.3),   # Knee to the lateral malleolus
                    (434.0,  4.33, 44.59, 25.5, 24.9, 10.3)),
    "foot":        ((228.3,  1.29, 40.14, 29.9, 27.9, 13.9),   # Heel to the toes' tip
                    (258.1,  1.37, 44.15, 25.7, 24.5, 12.4)),
}
# fmt: on
_HIPS_TO_SHOULDERS, _HIPS_TO_C7 = (497.9, 515.5), (614.8, 603.3)
"""In mm, for women and for men."""
_SHARE_OF_TABLE = {"female": (1.0, 0.0), "male": (0.0, 1.0), "mean": (0.5, 0.5)}

_LINKS = {
    "head": ("neck", "head"),
    "upper_trunk": ("spine3", "left_collar", "right_collar"),
    "mid_trunk": ("spine1", "spine2"),
    "lower_trunk": ("pelvis",),
    "upper_arm": ("shoulder",),
    "forearm": ("elbow",),
    "hand": ("wrist", "hand"),
    "thigh": ("hip",),
    "shank": ("knee",),
    "foot": ("ankle", "foot"),
}
"""The links that make up each segment; those of a limb, on either side."""
_TRUNK = ("lower_trunk", "mid_trunk", "upper_trunk")
_HEEL, _FOOT_LENGTH = -0.055, 0.243
"""In m: where the skeleton's foot begins, ahead of the ankle, and its length to the toes' tip."""
_UPPER_ARM_EXCESS = 1.07
"""The one length that departs from the table. The motion capture of the laboratory trials and of
Parkour has upper arms of 300 to 360 mm; with de Leva's 280, Parkour's pose is 2 mm worse."""
_JOINT = {joint.name: joint for joint in JOINTS}


def segment(name: str, sex: Sex) -> Segment:
    """A row of one table."""
    return Segment(*np.dot(_SHARE_OF_TABLE[sex], _SEGMENTS[name]))


def usual_proportions(sex: Sex) -> Floats:
    """For each of BONES, de Leva's length over the skeleton's. He gives no widths, so those are 1.

    All his lengths take one factor, by which they add up to the person's height from sole to
    vertex. As printed, the men's add up to 2% more than their stature.
    """
    ratios = _length_ratios(sex)
    stacked = sum(segment(name, sex).length for name in ("shank", "thigh", "head"))
    stacked += np.dot(_SHARE_OF_TABLE[sex], _HIPS_TO_C7)
    factor = REFERENCE_HEIGHT / (stacked / 1000 + ANKLE_HEIGHT * ratios["foot"])
    ratios = ratios | {"upper_arm": _UPPER_ARM_EXCESS * ratios["upper_arm"]}
    return np.array([factor * ratios[bone] if bone in ratios else 1.0 for bone in BONES])


@cache
def links(sex: Sex | None) -> dict[str, Link]:
    """The link of each joint, in the skeleton's metres. None gives the skeleton's own links.

    The links of one segment keep their shares of it and their distances from each other. Together
    they get its mass and its centre of mass, and their radii grow by its radii over theirs.
    """
    found = {joint.name: joint.link for joint in JOINTS}
    if sex is None:
        return found
    whole = sum(segment(name, sex).mass for name, _ in _segments_and_links())  # 100, but rounded.
    for name, parts in _segments_and_links():
        row, (mass, centre, radii) = segment(name, sex), _together(parts)
        millimetre = 1e-3 / _length_ratios(sex).get(found[parts[0]].bone, 1.0)
        axis, place = _centre_of_mass(name, parts[0], sex, millimetre)
        shift = np.eye(3)[axis] * (place - centre[axis])
        # The foot lies along x, and every other segment along z.
        wanted = np.array([row.sagittal, row.transverse, row.longitudinal])[:: 1 if axis else -1]
        growth = wanted / 100 * row.length * millimetre / radii
        for part in parts:
            found[part] = replace(
                found[part],
                mass=found[part].mass / mass * row.mass / whole,
                centre=tuple((found[part].centre + shift).tolist()),
                gyration=tuple((found[part].gyration * growth).tolist()),
            )
    return found


@cache
def _length_ratios(sex: Sex) -> dict[str, float]:
    """For each bone that de Leva measured, his length over the skeleton's."""
    spans = {
        "thigh": ("left_hip", "left_knee"),
        "shank": ("left_knee", "left_ankle"),
        "upper_arm": ("left_shoulder", "left_elbow"),
        "forearm": ("left_elbow", "left_wrist"),
        "trunk": ("left_shoulder", "left_hip"),
    }
    ours = {bone: (_at_rest(top) - _at_rest(end))[2] for bone, (top, end) in spans.items()}
    ours["foot"] = _FOOT_LENGTH
    his = {name: segment(name, sex).length for name in _SEGMENTS}
    his["trunk"] = np.dot(_SHARE_OF_TABLE[sex], _HIPS_TO_SHOULDERS)
    return {bone: float(his[bone] / 1000 / length) for bone, length in ours.items()}


def _segments_and_links() -> Iterator[tuple[str, Sequence[str]]]:
    """Every segment of the body, so each of a limb's twice, with the names of its links."""
    for name, parts in _LINKS.items():
        if parts[0] in _JOINT:
            yield name, parts
        else:
            yield from ((name, [f"{side}_{part}" for part in parts]) for side in SIDES)


def _centre_of_mass(name: str, joint: str, sex: Sex, millimetre: float) -> tuple[int, float]:
    """The axis along which a segment lies at rest, and its centre of mass's place on that axis.

    `joint` is the segment's first, and `millimetre` one of de Leva's in the skeleton's metres.
    """
    row = segment(name, sex)
    from_top = row.centre / 100 * row.length * millimetre
    if name == "foot":
        return 0, _HEEL + from_top
    top = _at_rest(joint)[2]
    if name == "head":
        top += row.length * millimetre
    elif name in _TRUNK:
        up_to_it = _TRUNK[: _TRUNK.index(name) + 1]
        top = sum(segment(part, sex).length for part in up_to_it) * millimetre
    return 2, top - from_top


def _together(parts: Sequence[str]) -> tuple[float, Floats, Floats]:
    """The mass, centre of mass and radii of gyration of some of the skeleton's links, at rest."""
    masses = np.array([_JOINT[part].link.mass for part in parts])
    centres = np.array([_at_rest(part) + _JOINT[part].link.centre for part in parts])
    centre = np.average(centres, axis=0, weights=masses)
    # The parallel axis theorem: about each axis, the distances along the other two count.
    squares = (centres - centre) ** 2
    about_axes = squares.sum(axis=1, keepdims=True) - squares
    about_axes += np.square([_JOINT[part].link.gyration for part in parts])
    return float(masses.sum()), centre, np.sqrt(np.average(about_axes, axis=0, weights=masses))


def _at_rest(name: str | None) -> Floats:
    """A joint's position from the pelvis."""
    return _at_rest(_JOINT[name].parent) + _JOINT[name].offset if name else np.zeros(3)
