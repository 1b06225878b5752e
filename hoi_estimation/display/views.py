"""The two halves of the overlay: the figure on the video, and the same from another side."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from hoi_estimation.display import brush
from hoi_estimation.display.figure import Figure
from hoi_estimation.display.palette import CONTACT, FORCE, MIDDLE, NIGHT, SLATE, mix
from hoi_estimation.model.arrays import Floats, Image
from hoi_estimation.model.camera import project
from hoi_estimation.model.estimate import Trajectory

_WHITE = (255, 255, 255)
_GROUND = (30, 39, 58)
_TURNS, _TILT = np.radians([45, -45, 70, -70]), np.radians(14)
"""How far the second view may be around from the camera, and how far above the horizon it is."""
_DISTANCE = 6.0
_GRID_STEP, _GRID_RADIUS = 0.5, 2.2


def _depth(points: Floats, world_from_camera: Floats) -> Floats:
    return (points - world_from_camera[:3, 3]) @ world_from_camera[:3, 2]


class CameraView:
    """Draws thinly, so that the person stays visible."""

    def __init__(self, matrix: Floats, world_from_camera: Floats, distortion: Floats) -> None:
        self._camera = matrix, world_from_camera, distortion

    def draw(self, image: Image, figure: Figure) -> None:
        """Draw on the frame, which is of the size that the matrix is for."""
        depths = _depth(figure.ends, self._camera[1])
        if depths.min() <= 0:
            return
        ends = project(figure.ends, *self._camera)
        metre = self._camera[0][1, 1] / depths.mean()
        width = float(np.clip(0.017 * metre, 2, 6))
        for index in np.argsort(-depths.mean(axis=1)):
            brush.line(image, ends[index], NIGHT, width + 2)
            brush.line(image, ends[index], figure.colours[index], width)
        for index in np.flatnonzero(figure.dots):
            brush.disc(image, ends[index, 1], figure.dots[index] * width + 1, NIGHT)
            brush.disc(image, ends[index, 1], figure.dots[index] * width, figure.colours[index])
        if figure.contacts:
            _draw_forces(image, project(_arrows(figure), *self._camera), width)


class SideView:
    """A solid figure on a grid of half metres, seen from a camera that follows it gently."""

    def __init__(self, trajectory: Trajectory, size: tuple[int, int]) -> None:
        width, height = size
        valid = np.flatnonzero(trajectory.valid)
        pelvis = trajectory.joint_positions[valid, 0, :2]
        frames = np.arange(len(trajectory))
        path = np.column_stack([np.interp(frames, valid, axis) for axis in pelvis.T])
        rate = len(trajectory) / max(float(np.ptp(trajectory.time)), 0.1)
        self._path = gaussian_filter1d(path, 0.25 * rate, axis=0, mode="nearest")

        heights = [trajectory.joint_positions[valid, :, 2], trajectory.tool_endpoints[valid, :, 2]]
        top = np.quantile(np.nanmax(np.hstack(heights), axis=1), 0.99)
        span = float(np.clip(top + 0.25, 2.1, 4.5))
        self._level = 0.47 * span
        focal = 0.76 * height * _DISTANCE / span
        self._matrix = np.array([[focal, 0, width / 2], [0, focal, height / 2], [0, 0, 1]])

        yaw = _clearest_yaw(trajectory)
        forward = np.array([*np.cos(_TILT) * np.array([np.cos(yaw), np.sin(yaw)]), -np.sin(_TILT)])
        right = np.array([np.sin(yaw), -np.cos(yaw), 0.0])
        self._world_from_view = np.eye(4)
        self._world_from_view[:3, :3] = np.column_stack([right, np.cross(forward, right), forward])
        self._backdrop = self._paint_backdrop(size)

    def draw(self, index: int, figure: Figure | None) -> Image:
        """The view at one frame."""
        self._aim(self._path[index])
        image = self._backdrop.copy()
        self._draw_grid(image, self._path[index])
        if figure and _depth(figure.ends, self._world_from_view).min() > 0.5:
            self._draw_figure(image, figure)
            self._draw_loads(image, figure)
        return image

    def _aim(self, place: Floats) -> None:
        forward = self._world_from_view[:3, 2]
        self._world_from_view[:3, 3] = np.array([*place, self._level]) - _DISTANCE * forward

    def _pixels(self, points: Floats) -> Floats:
        return project(points, self._matrix, self._world_from_view)

    def _paint_backdrop(self, size: tuple[int, int]) -> Image:
        """A pool of light on the ground, which travels with the view."""
        self._aim(np.zeros(2))
        pixels = np.dstack([*np.meshgrid(*map(np.arange, size)), np.ones(size[::-1])])
        rays = pixels @ np.linalg.inv(self._matrix).T @ self._world_from_view[:3, :3].T
        eye = self._world_from_view[:3, 3]
        ground = eye[:2] + rays[..., :2] * eye[2] / np.maximum(-rays[..., 2:], 1e-6)
        light = np.exp(-((np.linalg.norm(ground, axis=2, keepdims=True) / _GRID_RADIUS) ** 4))
        return np.round(NIGHT + light * np.subtract(_GROUND, NIGHT)).astype(np.uint8)

    def _draw_grid(self, image: Image, place: Floats) -> None:
        steps = np.arange(-5, 6) * _GRID_STEP
        knots = np.dstack([*np.meshgrid(steps, steps), np.zeros((len(steps),) * 2)])
        knots[..., :2] += np.round(place / _GRID_STEP) * _GRID_STEP
        pairs = [(grid[:, :-1], grid[:, 1:]) for grid in (knots, knots.transpose(1, 0, 2))]
        edges = np.concatenate([np.stack(pair, axis=2).reshape(-1, 2, 3) for pair in pairs])
        far = np.linalg.norm(edges.mean(axis=1)[:, :2] - place, axis=1) / _GRID_RADIUS
        for pixels, fade in zip(self._pixels(edges[far < 1]), far[far < 1] ** 2, strict=True):
            brush.line(image, pixels, mix(mix(_GROUND, SLATE, 0.7), _GROUND, fade))

    def _draw_figure(self, image: Image, figure: Figure) -> None:
        depths = _depth(figure.ends, self._world_from_view)
        radii = figure.radii * self._matrix[0, 0] / depths
        for pair, sizes in zip(self._pixels(figure.ends * [1, 1, 0]), radii, strict=True):
            brush.capsule(image, pair, 0.6 * sizes, mix(_GROUND, NIGHT, 0.8))
        ends = self._pixels(figure.ends)
        for index in np.argsort(-depths.mean(axis=1)):
            pair, sizes, colour = ends[index], radii[index], figure.colours[index]
            # Three layers, each nearer the light, make a flat shape look round.
            lit = sizes[:, None] * [-0.14, -0.14]
            brush.capsule(image, pair, sizes, mix(colour, NIGHT, 0.42))
            brush.capsule(image, pair + lit, 0.76 * sizes, mix(colour, NIGHT, 0.1))
            brush.capsule(image, pair + 2.4 * lit, 0.3 * sizes, mix(colour, _WHITE, 0.22))

    def _draw_loads(self, image: Image, figure: Figure) -> None:
        size = len(image) / 36
        _draw_forces(image, self._pixels(_arrows(figure)), size / 5)
        for row, (name, newtons) in enumerate(zip(figure.contacts, figure.newtons, strict=True)):
            y, value = (1.5 + 1.35 * row) * size, f"{newtons:.0f} N"
            brush.text(image, name.replace("_", " "), size, y, size, mix(SLATE, MIDDLE, 0.5))
            brush.text(image, value, 10 * size - brush.text_width(value, size), y, size, FORCE)


def _clearest_yaw(trajectory: Trajectory) -> float:
    """The direction of view in which body and tool are spread the widest."""
    valid = trajectory.valid
    points = np.hstack([trajectory.joint_positions[valid], trajectory.tool_endpoints[valid]])[
        ..., :2
    ]
    sight = np.median(points[:, 0], axis=0) - trajectory.scene.world_from_camera[:2, 3]
    yaws = np.arctan2(sight[1], sight[0]) + _TURNS
    widths = [np.nanstd(points @ [np.sin(yaw), -np.cos(yaw)], axis=1).mean() for yaw in yaws]
    return float(yaws[np.argmax(widths)])


def _arrows(figure: Figure) -> Floats:
    return np.stack([figure.origins, figure.origins + figure.arrows], axis=1)


def _draw_forces(image: Image, arrows: Floats, width: float) -> None:
    for tail, tip in arrows[np.isfinite(arrows).all(axis=(1, 2))]:
        brush.arrow(image, tail, tip, width, FORCE)
        brush.disc(image, tail, 1.7 * width + 1, NIGHT)
        brush.disc(image, tail, 1.7 * width, CONTACT)
