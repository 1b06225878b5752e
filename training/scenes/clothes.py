"""Give a shape skin, a face, hair, clothes and shoes."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.kinematics import unit
from hoi_estimation.model.skeleton import JOINT_NAMES
from training.scenes.mesh import Mesh, join, neighbour_mean
from training.scenes.paints import dyed
from training.scenes.raster import vertex_normals
from training.scenes.shapes import Shape

_SKINS = np.array([(0.93, 0.76, 0.66), (0.8, 0.58, 0.44), (0.55, 0.36, 0.25), (0.3, 0.19, 0.14)])
_HAIRS = np.array([(0.05, 0.04, 0.04), (0.2, 0.12, 0.07), (0.55, 0.4, 0.2), (0.55, 0.55, 0.55)])


@dataclass(frozen=True)
class Figure:
    """A dressed shape: a mesh with what moves it."""

    mesh: Mesh
    weights: Floats
    """(V, 24)."""
    fists: Floats
    """(V, 3)."""


def _step(values: Floats, width: float) -> Floats:
    return np.clip(0.5 + values / width, 0, 1)


def _cover(paint: Floats, share: Floats, colour: Floats) -> None:
    paint += share[:, None] * (colour - paint)


def _part(shape: Shape, *links: str) -> Floats:
    return shape.weights[:, [name.endswith(links) for name in JOINT_NAMES]].sum(axis=1)


def _waves(rng: np.random.Generator, points: Floats, frequencies: tuple[float, ...]) -> Floats:
    """Smooth noise of about unit size."""
    directions = rng.normal(0, frequencies, (8, 3))
    return np.sin(points @ directions.T + rng.uniform(0, 7, 8)).sum(axis=1) / 2


def _head(rng: np.random.Generator, shape: Shape, paint: Floats) -> Floats:
    """Paint the face and hair, and give the hair's thickness at each vertex."""
    eye = shape.bones["eye.L"]
    x, y, z = (shape.vertices - eye * (1, 0, 1)).T
    y, head = np.abs(y), _step(_part(shape, "head", "neck") - 0.5, 0.3)
    hair = np.append(_HAIRS[rng.choice(4, p=[0.4, 0.35, 0.17, 0.08])] * rng.uniform(0.7, 1.3), 0.1)

    def patch(across: float, up: float, width: float, height: float) -> Floats:
        inside = 1 - np.hypot((y - across) / width, (z - up) / height)
        return _step(inside, 0.5) * (x > -0.02) * head

    _cover(paint, 0.35 * patch(eye[1], 0.002, 0.022, 0.013), 0.4 * paint)
    _cover(paint, patch(0, -0.068, 0.026, 0.009), paint * (0.85, 0.6, 0.6, 1))
    _cover(paint, patch(eye[1] + 0.003, 0.02, 0.026, 0.006), hair * 0.7)
    _cover(paint, shape.eyeballs, np.array([0.8, 0.78, 0.75, 0.3]))
    _cover(
        paint, shape.eyeballs * patch(eye[1], 0, 0.008, 0.008), np.array([0.07, 0.05, 0.04, 0.3])
    )
    if rng.random() < 0.2:
        jaw = _step(-0.078 - z + 0.5 * y, 0.015) * _step(x + 0.06, 0.02) * _part(shape, "head")
        _cover(paint, rng.uniform(0.3, 0.9) * jaw * (not shape.woman), hair)
    nape = rng.choice([-0.06, -0.13], p=[0.7, 0.3])
    line = np.interp(
        x, (-0.13, -0.095, -0.05, -0.005), (nape, 0.015, 0.02, rng.uniform(0.05, 0.07))
    )
    scalp = _step(z - line, 0.012) * head * (rng.random() < 0.93)
    _cover(paint, scalp, dyed(rng) if rng.random() < 0.15 else hair)
    return scalp * rng.uniform(0.003, 0.018) * (1 + 0.2 * _waves(rng, shape.vertices, (60, 60, 60)))


def _garments(rng: np.random.Generator, shape: Shape, paint: Floats) -> Floats:
    """Paint trousers and a top, and give their thickness at each vertex."""
    points, bones = shape.vertices, shape.bones
    x, y, z = points.T
    arm = _step(_part(shape, "shoulder", "elbow", "wrist", "hand") - 0.5, 0.4)
    hip, ankle, neck = bones["upperleg01.L"][2], bones["foot.L"][2], bones["neck01"]
    waist = hip + rng.uniform(0, 0.1)
    hem = ankle + (hip - ankle) * rng.choice([0.03, rng.uniform(0.45, 0.8)], p=[0.6, 0.4])
    trousers = _step(waist + 0.04 - z, 0.02) * _step(z - hem, 0.02) * (1 - arm)
    _cover(paint, _step(ankle + rng.uniform(0, 0.14) - z, 0.02), dyed(rng))
    _cover(paint, trousers, dyed(rng) * rng.choice([1, 0.6]))

    shoulder, wrist = bones["upperarm01.L"], bones["wrist.L"]
    reach = np.linalg.norm(np.column_stack([x, np.abs(y), z]) - shoulder, axis=1)
    sleeve = np.linalg.norm(wrist - shoulder) * rng.choice(
        [0, rng.uniform(0.3, 0.5), 0.95], p=[0.2, 0.5, 0.3]
    )
    collar = np.linalg.norm((points - neck - (0.02, 0, 0.02)) * (1, 1.1, 0.9), axis=1)
    top = _step(z - waist, 0.02) * (1 - arm) + arm * _step(sleeve - reach, 0.02)
    top *= _step(collar - rng.uniform(0.08, 0.1), 0.015) * _step(neck[2] + 0.01 - z, 0.02)
    top *= rng.random() < 0.92 or shape.woman
    _cover(paint, top, dyed(rng))
    patterns = (
        0 * z,
        0 * z,
        _step(np.sin(z * rng.uniform(30, 70)), 0.8),
        _step(_waves(rng, points, (25, 25, 25)) - 0.4, 0.5),
        _step(0.08 - np.hypot(y, z - neck[2] + 0.2), 0.02)
        * _step(_waves(rng, points, (80, 80, 80)), 1),
        arm,
    )
    _cover(paint, top * patterns[rng.integers(len(patterns))], dyed(rng))
    if rng.random() < 0.15:
        _cover(paint, _part(shape, "hand"), dyed(rng))
    folds = _waves(rng, points, (18, 18, 50))
    paint[:, :3] *= 1 + 0.05 * (np.maximum(top, trousers) * folds)[:, None]
    loose = np.maximum(top * rng.uniform(0.006, 0.02), trousers * rng.uniform(0.005, 0.02))
    return loose * (1 + 0.2 * folds)


def _shoe(shape: Shape, link: int, paint: Floats) -> Mesh:
    foot = shape.vertices[shape.weights[:, link] > 0.6]
    hull = ConvexHull(foot)
    inward = np.linalg.det(foot[hull.simplices] - foot.mean(axis=0)) < 0
    faces = np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices)
    grown = foot + 0.008 * unit((foot - foot.mean(axis=0)) / np.ptp(foot, axis=0) ** 2)
    renumbered = np.searchsorted(hull.vertices, faces)
    return Mesh(grown[hull.vertices], renumbered, np.tile(paint, (len(hull.vertices), 1)))


def dress(rng: np.random.Generator, shape: Shape) -> Figure:
    """A random look."""
    tone = rng.uniform(0, 3) * rng.uniform(0.4, 1)
    skin = [np.interp(tone, range(len(_SKINS)), channel) for channel in _SKINS.T]
    paint = np.tile([*skin, 0.1], (len(shape.vertices), 1))
    hair, cloth = _head(rng, shape, paint), _garments(rng, shape, paint)
    # Cloth hides the skin's detail.
    smoothing, vertices = neighbour_mean(shape.faces), shape.vertices
    for _ in range(8):
        vertices = vertices + np.clip(cloth / 0.008, 0, 0.7)[:, None] * (
            smoothing @ vertices - vertices
        )
    vertices = vertices + (hair + cloth)[:, None] * vertex_normals(vertices, shape.faces)
    meshes, weights, leather = (
        [Mesh(vertices, shape.faces, paint)],
        [shape.weights],
        dyed(rng, 0.15),
    )
    if rng.random() < 0.93:
        for link in (JOINT_NAMES.index("left_ankle"), JOINT_NAMES.index("right_ankle")):
            meshes.append(_shoe(shape, link, leather))
            weights.append(np.eye(len(JOINT_NAMES))[[link] * len(meshes[-1].vertices)])
    mesh = join(meshes)
    fists = np.pad(shape.fists, ((0, len(mesh.vertices) - len(vertices)), (0, 0)))
    return Figure(mesh, np.vstack(weights).astype(np.float32), fists)
