"""One episode as a folder in which OpenSim's tools run as they are."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hoi_estimation.exports.episodes import Episode
from hoi_estimation.exports.opensim import markers, names, setups
from hoi_estimation.exports.opensim.files import write_document, write_storage, write_trc
from hoi_estimation.exports.opensim.frame import Y_UP, Ground, facing_forward
from hoi_estimation.exports.opensim.loads import foot_loads, other_loads, write_loads
from hoi_estimation.exports.opensim.model import opensim_model
from hoi_estimation.exports.opensim.seams import without_seams
from hoi_estimation.exports.opensim.spline import for_quintic_spline
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.body import Body
from hoi_estimation.model.clinical import generalised_forces
from hoi_estimation.model.contacts import CONTACT_ROWS, SITE_CENTRES, SUPPORT_ROWS
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.points import SOLE_VERTICES
from hoi_estimation.model.skeleton import (
    BONES,
    COORDINATE_NAMES,
    POSE_SIZE,
    REFERENCE_HEIGHT,
    ROOT_SIZE,
)

_DIGITS = 6
"""Of a marker in mm. Inverse dynamics differentiates the rounding twice."""
_MARGIN = 1e-4
"""In s, around a time range, so that rounding loses no frame at either end."""
_MISFIT = 1e-6
"""In m, of one marker of the static trial. OpenSim's scale tool names the marker that fits worst,
and crashes if all of them fit exactly."""
_ANGLES = slice(3, None)
_YAW = COORDINATE_NAMES.index("pelvis_yaw")


def write_study(folder: Path, episode: Episode) -> None:
    """docs/datasets.md lists the files."""
    folder.mkdir()
    person, name = episode.person, episode.name
    body, ground = person.scene.body(), facing_forward(person)
    generic = replace(person.scene, height=REFERENCE_HEIGHT, proportions=np.ones(len(BONES))).body()
    times = (person.time[0] - _MARGIN, person.time[-1] + _MARGIN)
    for file, content in {
        setups.MODEL: opensim_model(body, name),
        setups.GENERIC: opensim_model(generic, "generic"),
        setups.MARKER_SET: markers.marker_set(generic, markers.SHARED),
        "setup_scale.xml": setups.scale_setup(name, body.mass),
        "setup_ik.xml": setups.ik_setup(name, times),
        "setup_id.xml": setups.id_setup(name, times),
    }.items():
        write_document(folder / file, content)

    _write_static_trial(folder / setups.STATIC, body)
    poses = _unwrapped(person.pose, ground)
    adjusted = for_quintic_spline(person.time, without_seams(person, poses))
    moved = _in_poses(person, adjusted)
    markers.write_markers(folder / setups.MARKERS, moved, markers.ALL, ground, _DIGITS)
    loads = foot_loads(moved) + other_loads(moved)
    write_loads(folder / setups.LOADS, person.time, loads, ground, names.loaded_body)
    write_storage(folder / "motion.mot", person.time, _motion(adjusted, ground), _place(ground))
    estimate = _motion(poses, ground) | _moments(person, ground)
    write_storage(folder / "estimate.sto", person.time, estimate, _place(ground))


def _in_poses(person: Trajectory, poses: Floats) -> Trajectory:
    """With each load at the same place on the body as before."""
    body = person.scene.body()
    sites = body.positions(poses, SITE_CENTRES)
    moves = sites - body.positions(person.pose, SITE_CENTRES)
    return replace(
        person,
        pose=poses,
        joint_positions=body.positions(poses),
        contact_positions=sites[:, CONTACT_ROWS],
        support_positions=person.support_positions + moves[:, SUPPORT_ROWS],
    )


def _write_static_trial(path: Path, body: Body) -> None:
    """The pose of rest, on the ground."""
    poses = np.zeros((len(setups.STATIC_TIMES), POSE_SIZE))
    poses[:, 2] = -body.positions(poses, SOLE_VERTICES)[..., 2].min()
    places = Y_UP.points(body.positions(poses, markers.ALL))
    labels = [point.name for point in markers.ALL]
    places[:, labels.index("left_knee"), 0] += _MISFIT
    write_trc(path, np.array(setups.STATIC_TIMES), labels, places, _DIGITS)


def _unwrapped(poses: Floats, ground: Ground) -> Floats:
    """Without jumps by a whole turn, and with the pelvis's angles near those of facing +X."""
    poses, attitude = poses.copy(), slice(3, ROOT_SIZE)
    poses[:, attitude] = np.unwrap(poses[:, attitude], axis=0)
    usual = np.median(poses, axis=0)
    usual[_YAW] -= ground.heading
    poses[:, attitude] -= 2 * np.pi * np.round(usual[attitude] / (2 * np.pi))
    return poses


def _place(ground: Ground) -> list[str]:
    """Lines of a header that say where the ground frame lies in the result's world."""
    x, y, _ = ground.origin
    return [f"heading={np.degrees(ground.heading):.6f}", f"origin_x={x:.6f}", f"origin_y={y:.6f}"]


def _motion(poses: Floats, ground: Ground) -> dict[str, Floats]:
    """The coordinates, in m and degrees."""
    turned = poses.copy()
    turned[:, _YAW] -= ground.heading
    return _columns(ground.points(poses[:, :3]), np.degrees(turned[:, _ANGLES]))


def _moments(person: Trajectory, ground: Ground) -> dict[str, Floats]:
    """Ours, under the names that inverse dynamics gives its columns."""
    forces = generalised_forces(person)
    columns = _columns(ground.vectors(forces[:, :3]), forces[:, _ANGLES])
    return {
        name + ("_force" if name in names.TRANSLATIONS else "_moment"): values
        for name, values in columns.items()
    }


def _columns(translations: Floats, angles: Floats) -> dict[str, Floats]:
    """A value for each coordinate, under OpenSim's name and with its sign."""
    columns = dict(zip(names.TRANSLATIONS, translations.T, strict=True))
    for ours, values in zip(COORDINATE_NAMES[_ANGLES], angles.T, strict=True):
        name, sign = names.coordinate(ours)
        columns[name] = sign * values
    return columns
