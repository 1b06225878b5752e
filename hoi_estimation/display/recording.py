"""A result as a Rerun recording: video, person, tool, robots, forces and plots on one timeline."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from uuid import uuid4

import cv2
import numpy as np
import pinocchio as pin
import rerun as rr
import rerun.blueprint as layout
from scipy.spatial.transform import Rotation

from hoi_estimation.display import palette
from hoi_estimation.display.figure import PELVIS, FigureMaker
from hoi_estimation.display.footholds import find_footholds
from hoi_estimation.display.recorded_robot import log_robot
from hoi_estimation.errors import InputError
from hoi_estimation.formats.results.summary_file import Doubt
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.contacts import SITE_NAMES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.kinematics import unit
from hoi_estimation.model.observation import Frame
from hoi_estimation.model.robot_motion import RobotMotion
from hoi_estimation.model.site_loads import site_loads
from hoi_estimation.model.skeleton import GRAVITY, JOINT_NAMES
from hoi_estimation.retargeting.robot.humanoid import Robot

_LONG_SIDE = 960
"""In pixels: larger frames are shrunk to this."""
_BETWEEN_ROBOTS = 1.6
"""Metres."""
_PLOTTED_JOINTS = ("hip", "knee", "ankle", "spine1", "shoulder", "elbow")


def save_recording(
    path: Path,
    trajectory: Trajectory,
    frames: Iterable[Frame],
    doubts: Sequence[Doubt],
    robots: Sequence[tuple[Robot, RobotMotion]],
) -> None:
    """Write an .rrd file. `frames` may be empty."""
    pelvis = trajectory.joint_positions[trajectory.valid, PELVIS]
    camera = trajectory.camera_path[len(trajectory) // 2]
    stream = rr.RecordingStream("hoi_estimation", recording_id=uuid4())
    stream.save(path, _layout(pelvis, camera, len(robots)))
    try:
        stream.log("world", rr.ViewCoordinates.RIGHT_HAND_Z_UP, static=True)
        _log_video(stream, trajectory, frames)
        _log_person(stream, trajectory)
        _log_travel(stream, trajectory)
        _log_plots(stream, trajectory)
        for doubt in doubts:
            stream.set_time("time", duration=doubt.start)
            words = f"{doubt.kind.replace('_', ' ')}, until {doubt.end:.2f} s"
            stream.log("doubts", rr.TextLog(words, level=rr.TextLogLevel.WARN))
        right, _ = _level_axes(camera)
        for place, (robot, motion) in enumerate(robots, 1):
            log_robot(stream, robot, motion, trajectory, place * _BETWEEN_ROBOTS * right)
        try:
            stream.flush()
        except RuntimeError:
            raise InputError(f"Rerun could not write {path.name}. Free some space.") from None
    finally:
        stream.disconnect()


def _level_axes(world_from_camera: Floats) -> tuple[Floats, Floats]:
    """The horizontal directions to a camera's right and ahead of it, however it is tilted."""
    right = unit(world_from_camera[:3, 0] * [1, 1, 0])
    return right, np.cross([0, 0, 1], right)


def _layout(pelvis: Floats, world_from_camera: Floats, robots: int) -> layout.Blueprint:
    """Video and world above the plots. The world is seen from the camera's side, from far enough
    to show the robots and the (T, 3) path of the pelvis."""
    right, forward = _level_axes(world_from_camera)
    low, high = np.quantile(pelvis, [0.02, 0.98], axis=0)
    target = (low + high) / 2 + robots * _BETWEEN_ROBOTS / 2 * right
    distance = 3.0 + 0.7 * (robots + np.linalg.norm(high - low))
    eye = target - distance * forward + right + [0, 0, 0.8]
    world = layout.Spatial3DView(
        origin="world",
        contents=["world/**", "- world/camera/**"],
        name="World",
        background=palette.NIGHT,
        eye_controls=layout.EyeControls3D(position=eye, look_target=target, eye_up=[0, 0, 1]),
    )
    video = layout.Spatial2DView(
        origin="world/camera",
        contents=["world/camera/**", "world/skeleton", "world/contacts", "world/forces"],
        name="Video",
    )
    plots = layout.Horizontal(
        layout.TimeSeriesView(origin="forces", name="Contact forces (N)"),
        layout.Tabs(
            layout.TimeSeriesView(origin="torques", name="Joint torques (N m)"),
            layout.TextLogView(origin="doubts", name="In doubt"),
        ),
    )
    return layout.Blueprint(
        layout.Vertical(layout.Horizontal(video, world), plots, row_shares=[2, 1]),
        layout.TimePanel(timeline="time", state="collapsed"),
        collapse_panels=True,
    )


def _log_video(stream: rr.RecordingStream, trajectory: Trajectory, frames: Iterable[Frame]) -> None:
    """The frames and their camera. With no frames, its principal point gives the image's size."""
    matrix, path = trajectory.scene.camera_matrix, trajectory.camera_path
    size, scale = 2 * matrix[:2, 2] + 1, 1.0
    for time, frame in zip(trajectory.time, frames, strict=False):
        size = np.array(frame.image.shape[1::-1])
        scale = min(_LONG_SIDE / size.max(), 1.0)
        small = cv2.resize(frame.image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        # Stills, because Rerun plays H.264 only where FFmpeg is installed.
        jpeg = cv2.imencode(".jpg", small[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 80])[1]
        stream.set_time("time", duration=time)
        image = rr.EncodedImage(contents=jpeg.tobytes(), media_type="image/jpeg")
        stream.log("world/camera/video", image)
    stream.log(
        "world/camera",
        rr.Pinhole(image_from_camera=matrix * [[scale], [scale], [1]], resolution=size * scale),
        static=True,
    )
    attitudes = Rotation.from_matrix(path[:, :3, :3]).as_quat()
    poses = rr.Transform3D.columns(translation=path[:, :3, 3], quaternion=attitudes)
    stream.send_columns("world/camera", [rr.TimeColumn("time", duration=trajectory.time)], poses)


def _log_travel(stream: rr.RecordingStream, trajectory: Trajectory) -> None:
    """The footholds above or below the ground, and the path of a camera that moves."""
    raised = [foothold for foothold in find_footholds(trajectory) if foothold.raised]
    if raised:
        outlines = [foothold.corners[[0, 1, 2, 3, 0]] for foothold in raised]
        colours = [palette.side_colour(foothold.side) for foothold in raised]
        plates = rr.LineStrips3D(outlines, radii=0.008, colors=colours)
        stream.log("world/footholds", plates, static=True)
    if trajectory.camera_moved.any():
        path = rr.LineStrips3D([trajectory.camera_path[:, :3, 3]], radii=0.01, colors=palette.SLATE)
        stream.log("world/camera_path", path, static=True)


def _log_person(stream: rr.RecordingStream, trajectory: Trajectory) -> None:
    """The figure twice, solid for the world and thin for the video; and its contacts and forces."""
    figures = FigureMaker(trajectory.scene)
    for estimate in trajectory:
        stream.set_time("time", duration=estimate.time)
        if not estimate.valid:
            for name in ("person", "skeleton", "contacts", "forces"):
                stream.log(f"world/{name}", rr.Clear(recursive=False))
            continue
        figure = figures.figure(estimate)
        along = figure.ends[:, 1] - figure.ends[:, 0] + [0, 0, 1e-9]
        solid = rr.Capsules3D(
            lengths=np.linalg.norm(along, axis=1),
            radii=figure.radii.mean(axis=1),
            translations=figure.ends[:, 0],
            quaternions=[pin.Quaternion.FromTwoVectors(np.eye(3)[2], a).coeffs() for a in along],
            colors=figure.colours,
            fill_mode="solid",
        )
        stream.log("world/person", solid)
        thin = rr.LineStrips3D(figure.ends, radii=0.01, colors=figure.colours)
        stream.log("world/skeleton", thin)
        tails, tips = figure.arrows.swapaxes(0, 1)
        stream.log("world/contacts", rr.Points3D(tails, radii=0.04, colors=palette.CONTACT))
        labels = [f"{n}: {f:.0f} N" for n, f in zip(figure.contacts, figure.newtons, strict=True)]
        forces = rr.Arrows3D(
            origins=tails,
            vectors=tips - tails,
            radii=0.02,
            colors=palette.FORCE,
            labels=labels,
            show_labels=False,
        )
        stream.log("world/forces", forces)


def _log_plots(stream: rr.RecordingStream, trajectory: Trajectory) -> None:
    """The size of each contact's force, and of the main joints' torques."""
    sites = site_loads(trajectory)
    forces = np.linalg.norm(sites.wrenches[..., :3], axis=2).T
    torques = np.linalg.norm(trajectory.joint_torques.reshape(len(trajectory), -1, 3), axis=2).T
    weight = np.full(len(trajectory), trajectory.scene.mass * GRAVITY)
    unexplained = np.linalg.norm(trajectory.residual_wrench[:, :3], axis=1)
    series: list[tuple[str, Floats, palette.Colour | None]] = [
        ("forces/body_weight", weight, palette.SLATE),
        ("forces/unexplained", unexplained, palette.DOUBT),
    ]
    for index in np.flatnonzero(sites.states.any(axis=0)):
        name = SITE_NAMES[index]
        series.append((f"forces/{name}", forces[index], palette.contact_colour(name)))
    for name, values in zip(JOINT_NAMES[PELVIS + 1 :], torques, strict=True):  # The root has none.
        if name.endswith(_PLOTTED_JOINTS):
            series.append((f"torques/{name}", values, None))
    times = [rr.TimeColumn("time", duration=trajectory.time)]
    for entity, values, colour in series:
        stream.log(entity, rr.SeriesLines(colors=colour, names=entity.split("/")[1]), static=True)
        stream.send_columns(entity, times, rr.Scalars.columns(scalars=values))
