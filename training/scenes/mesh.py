"""Coloured triangle meshes, and the simple solids that tools and scenery are built from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from hoi_estimation.model.arrays import Floats, Indices
from hoi_estimation.model.kinematics import unit
from hoi_estimation.model.rotations import frame_from


@dataclass(frozen=True)
class Mesh:
    """Triangles, seen from both sides."""

    vertices: Floats
    """(V, 3)."""
    faces: Indices
    """(F, 3)."""
    paint: Floats
    """(V, 4): red, green, blue and gloss, from 0 to 1."""

    def moved(self, rotation: Floats, shift: ArrayLike) -> "Mesh":
        """Turned, then shifted."""
        return replace(self, vertices=self.vertices @ rotation.T + np.asarray(shift))


def join(meshes: Sequence[Mesh]) -> Mesh:
    """One mesh of several."""
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    return Mesh(
        np.vstack([mesh.vertices for mesh in meshes]),
        np.vstack([mesh.faces + start for mesh, start in zip(meshes, starts[:-1], strict=True)]),
        np.vstack([mesh.paint for mesh in meshes]),
    )


def neighbour_mean(faces: Indices) -> csr_array:
    """(V, V): the matrix that averages each vertex's neighbours."""
    edges = (faces.ravel(), np.roll(faces, 1, axis=1).ravel())
    links = csr_array((np.ones(faces.size), edges))
    links = links + links.T
    return csr_array(links / links.sum(axis=1)[:, None])


def sheet(grid: Floats, paint: ArrayLike) -> Mesh:
    """The surface through an (R, C, 3) grid of points."""
    rows, columns = grid.shape[:2]
    corner = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    faces = np.vstack([np.add(corner, (0, 1, columns)), np.add(corner, (1, columns + 1, columns))])
    return Mesh(grid.reshape(-1, 3), faces, np.tile(paint, (rows * columns, 1)))


def lathe(
    start: ArrayLike, end: ArrayLike, profile: ArrayLike, paint: ArrayLike, sides: int = 10
) -> Mesh:
    """A closed solid about a line. `profile` has rows of (share of the way, radius)."""
    start, end, profile = np.asarray(start), np.asarray(end), np.asarray(profile, float)
    axes = frame_from(end - start, np.array([0.002, 1.0, 0.001]))
    angles = np.linspace(0, 2 * np.pi, sides + 1) + np.pi / sides
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) @ axes[:, :2].T
    # The caps have vertices of their own, so that their edges are shaded sharply.
    caps = [np.array([(place, 0), (place, radius)]) for place, radius in profile[[0, -1]]]
    grids = [
        start + part[:, :1, None] * (end - start) + part[:, 1:, None] * ring
        for part in (profile, *caps)
    ]
    return join([sheet(grid, paint) for grid in grids])


def rod(start: ArrayLike, end: ArrayLike, radius: float, paint: ArrayLike, sides: int = 10) -> Mesh:
    """A cylinder."""
    return lathe(start, end, [(0, radius), (1, radius)], paint, sides)


def tube(path: Floats, radius: float, paint: ArrayLike) -> Mesh:
    """A bent rod through (N, 3) points."""
    reach = unit(np.diff(path, axis=0)) * radius / 4
    return join(
        [rod(a, b, radius, paint) for a, b in zip(path[:-1], path[1:] + reach, strict=True)]
    )


def box(centre: ArrayLike, size: ArrayLike, paint: ArrayLike) -> Mesh:
    """A block along the axes."""
    square = np.array([[(-1, -1, 1), (-1, 1, 1)], [(1, -1, 1), (1, 1, 1)]]) / 2
    sides = [np.roll(square * sign, axis, axis=2) for axis in range(3) for sign in (1, -1)]
    return join([sheet(side * np.asarray(size) + np.asarray(centre), paint) for side in sides])
