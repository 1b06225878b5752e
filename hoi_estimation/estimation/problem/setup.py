"""What is known before solving: the camera, the person's size, the tool and the settings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pinocchio as pin

from hoi_estimation.estimation.problem.supports import wrench_basis
from hoi_estimation.estimation.problem.unknowns import (
    CAMERA_SIZE,
    HEIGHT,
    PITCH,
    PLACES,
    POSE,
    PROPORTIONS,
    ROLL,
    SCENE_SIZE,
    TOOL_LENGTH,
    VIEWPOINT,
    ZOOM,
)
from hoi_estimation.model.anthropometry import usual_proportions
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.body import Body
from hoi_estimation.model.camera import LEVEL, Camera, Viewpoint
from hoi_estimation.model.estimate import Scene
from hoi_estimation.model.settings import Settings
from hoi_estimation.model.skeleton import GRAVITY, REFERENCE_HEIGHT
from hoi_estimation.model.tool import Tool

_SAME_PROPORTION = 0.003
USUAL_VIEWPOINT = np.array([0.05, 0.0, 0.0])
"""Pitch and roll in rad, and zoom: most cameras look down a little."""


@dataclass(frozen=True)
class Setup:
    """Turns the scene's vector into the things that it describes."""

    camera: Camera
    tool: Tool | None
    settings: Settings
    free_camera: bool = False
    """Whether the camera's pose in each frame is solved for."""
    viewpoint: Viewpoint | None = None
    """As `estimation.survey` found it. Without one, the camera is taken to be a usual one."""

    @property
    def stick(self) -> Tool | None:
        """The tool, if it has coordinates of its own. A box goes where the hands do."""
        return None if self.tool and self.tool.is_box else self.tool

    @property
    def camera_coordinates(self) -> slice:
        """Those after the person's and the tool's; none unless the camera is free."""
        start = PLACES.stop if self.stick else POSE.stop
        return slice(start, start + CAMERA_SIZE * self.free_camera)

    @property
    def configuration_size(self) -> int:
        """The person's coordinates, and the tool's and the camera's if they have any."""
        return self.camera_coordinates.stop

    @property
    def stature(self) -> float:
        """The person's height over the table's."""
        return self.settings.height / REFERENCE_HEIGHT

    @property
    def weight(self) -> float:
        """The person's, in newtons: the unit of the force parameters."""
        return self.settings.mass * GRAVITY

    @property
    def tool_weight(self) -> float:
        """In body weights."""
        return self.tool.mass / self.settings.mass if self.tool else 0.0

    @cached_property
    def wrench_basis(self) -> Floats:
        """See `supports.wrench_basis`."""
        return wrench_basis(self.settings.friction)

    def body(self, scene: Floats, last: Body | None = None) -> Body:
        """The person with the scene's proportions; the last model, if that is near enough."""
        if last and np.abs(last.proportions - scene[PROPORTIONS]).max() < _SAME_PROPORTION:
            return last
        return Body(self.settings.height, self.settings.mass, scene[PROPORTIONS], self.settings.sex)

    def world_from_camera(self, scene: Floats) -> Floats:
        """(4, 4), in the first frame. Unless a rig says otherwise, it is above the origin and looks
        along x."""
        transform: Floats = np.eye(4)
        transform[:3, :3] = LEVEL
        if self.camera.world_from_camera is not None:
            transform = self.camera.world_from_camera.copy()
        tilt = pin.rpy.rpyToMatrix(float(scene[ROLL]), float(scene[PITCH]), 0.0)
        transform[:3, :3] = tilt @ transform[:3, :3]
        transform[2, 3] += scene[HEIGHT]
        return transform

    def usual_scene(self) -> Floats:
        """The scene before a solve."""
        scene = np.zeros(SCENE_SIZE)
        scene[PROPORTIONS] = usual_proportions(self.settings.sex)
        if self.camera.world_from_camera is None:
            scene[VIEWPOINT] = self.viewpoint.values if self.viewpoint else USUAL_VIEWPOINT
        scene[TOOL_LENGTH] = self.tool.length if self.tool else 0
        return scene

    @property
    def viewpoint_hold(self) -> Floats:
        """The deviations of pitch, roll and zoom from those of `usual_scene`."""
        sigma = self.settings.deviations
        given = np.array([sigma.pitch, sigma.roll, sigma.zoom])
        return self.viewpoint.hold if self.viewpoint else given

    @property
    def magnifier(self) -> float:
        """The focal length of `usual_scene` over the camera's first guess."""
        return float(np.exp(self.usual_scene()[ZOOM]))

    def scene_bounds(self) -> tuple[Floats, Floats]:
        """Lower and upper; they meet for what is known."""
        lower, upper = np.full(SCENE_SIZE, -np.inf), np.full(SCENE_SIZE, np.inf)
        lower[PROPORTIONS], upper[PROPORTIONS] = 0.6, 1.5
        tool = self.tool
        lower[TOOL_LENGTH] = tool.min_length if tool else 0
        upper[TOOL_LENGTH] = tool.max_length if tool else 0
        upper[ZOOM] = 0 if self.camera.calibrated else 1.5
        lower[ZOOM] = -upper[ZOOM]
        if self.camera.world_from_camera is not None:
            lower[[PITCH, ROLL, HEIGHT]] = upper[[PITCH, ROLL, HEIGHT]] = 0
        return lower, upper

    def describe(self, scene: Floats) -> Scene:
        """The scene as a result gives it."""
        matrix = self.camera.matrix.astype(float)
        matrix[:2, :2] *= np.exp(scene[ZOOM])
        return Scene(
            mass=self.settings.mass,
            height=self.settings.height,
            proportions=scene[PROPORTIONS].copy(),
            tool=self.tool.name if self.tool else "none",
            tool_mass=self.tool.mass if self.tool else 0.0,
            tool_length=float(scene[TOOL_LENGTH]),
            camera_matrix=matrix,
            world_from_camera=self.world_from_camera(scene),
            sex=self.settings.sex,
        )
