from dataclasses import replace

import av
import numpy as np
import pytest
from PIL import Image

from estimation.staged import CAMERA, WORLD_FROM_CAMERA, bar_in_hands, standing
from hoi_estimation.display import palette
from hoi_estimation.display.figure import FigureMaker
from hoi_estimation.display.footholds import find_footholds
from hoi_estimation.display.force_plot import save_force_plot
from hoi_estimation.display.overlay import save_overlay
from hoi_estimation.display.views import SideView
from hoi_estimation.formats.results.summary_file import Doubt
from hoi_estimation.model.camera import Camera, project
from hoi_estimation.model.observation import Frame
from hoi_estimation.model.skeleton import JOINT_NAMES
from made_jobs import GREY, exact_trajectory

GONE = Doubt(kind="person_gone", first=2, last=2, start=0.08, end=0.08)


def lifter():
    """Holds a bar for two frames, and is gone in the third."""
    poses = standing(3, elbow_flexion=80)
    trajectory = replace(exact_trajectory(poses, "barbell"), tool_endpoints=bar_in_hands(poses))
    trajectory.pose[2] = trajectory.joint_positions[2] = trajectory.contact_wrenches[2] = np.nan
    return trajectory


def overlay(path, trajectory, camera=CAMERA):
    blank = np.full((*camera.size[::-1], 3), GREY, np.uint8)
    save_overlay(path, (Frame(t, blank) for t in trajectory.time), trajectory, camera, [GONE])
    with av.open(str(path)) as file:
        return list(file.decode(video=0))


def count(image, colour):
    return (np.abs(image[..., :3].astype(int) - colour).max(axis=-1) < 35).sum()


def test_the_overlay_has_each_thing_in_its_place(tmp_path):
    trajectory = lifter()
    first, _, gone = (f.to_ndarray(format="rgb24") for f in overlay(tmp_path / "o.mp4", trajectory))

    def near(point):
        x, y = (project(point, CAMERA.matrix, WORLD_FROM_CAMERA) * 540 / 480).round().astype(int)
        return first[y - 2 : y + 3, x - 2 : x + 3]

    joints, sole = trajectory.joint_positions[0], trajectory.contact_positions[0, 0]
    assert count(near(joints[JOINT_NAMES.index("left_shoulder")]), palette.LEFT)
    assert count(near(joints[JOINT_NAMES.index("right_shoulder")]), palette.RIGHT)
    assert count(near(trajectory.tool_endpoints[0, 1]), palette.TOOL)
    assert count(near(sole), palette.CONTACT)
    assert count(near(sole + np.array([0, 0, 0.3])), palette.FORCE)
    for colour in (palette.LEFT, palette.RIGHT, palette.TOOL, palette.FORCE):
        assert count(first[:540, 720:], colour) > 50, "the second view has it too"
        assert count(gone[:540], colour) == 0
    assert count(gone[548:], palette.DOUBT) > count(first[548:], palette.DOUBT)


def test_the_figure_is_drawn_through_each_frames_camera(tmp_path):
    trajectory = exact_trajectory(standing(3))
    trajectory.camera_path[1, :3, 3] += 0.6 * WORLD_FROM_CAMERA[:3, 0]
    shoulder = trajectory.joint_positions[1, JOINT_NAMES.index("left_shoulder")]
    picture = overlay(tmp_path / "o.mp4", trajectory)[1].to_ndarray(format="rgb24")
    for camera, is_there in zip(trajectory.camera_path[:2], (False, True), strict=True):
        x, y = (project(shoulder, CAMERA.matrix, camera) * 540 / 480).round().astype(int)
        assert bool(count(picture[y - 2 : y + 3, x - 2 : x + 3], palette.LEFT)) == is_there


@pytest.mark.parametrize("rise", [0.17, -0.17, 0.0])
def test_the_side_view_keeps_a_climber_in_frame_and_shows_the_steps(rise):
    """Forty stances, one a second, with a moment in the air between."""
    stance, poses = np.arange(200) // 5, standing(200)
    poses[:, :3] += np.outer(stance, [0.3, 0, rise])
    trajectory = exact_trajectory(poses, rate=5)
    trajectory.contact_states[4::5] = False
    left = [foothold for foothold in find_footholds(trajectory) if foothold.side == "left"]
    assert [f.height for f in left] == pytest.approx(rise * np.arange(40), abs=0.01)
    assert sum(foothold.raised for foothold in left) == (39 if rise else 0)

    view, figures = SideView(trajectory, (450, 540)), FigureMaker(trajectory.scene)
    first, last = (view.draw(t, figures.figure(trajectory[t])) for t in (2, 192))
    for colour in (palette.LEFT, palette.RIGHT, palette.MIDDLE):
        assert count(last, colour) == pytest.approx(count(first, colour), rel=0.3)
    plate = palette.mix(palette.RIGHT, palette.SLATE, 0.6)
    assert (count(view.draw(192, None), plate) > 200) == bool(rise)


@pytest.mark.parametrize("size", [(333, 251), (720, 1281), (3000, 90)])
def test_the_overlay_plays_anywhere_whatever_the_size(tmp_path, size):
    frames = overlay(tmp_path / "o.mp4", lifter(), Camera.uncalibrated(size))
    assert [frame.format.name for frame in frames] == ["yuv420p"] * 3
    assert frames[0].width % 2 == frames[0].height % 2 == 0 and frames[0].width <= 1920
    data = (tmp_path / "o.mp4").read_bytes()
    assert b"avc1" in data and data.index(b"moov") < data.index(b"mdat")


def test_the_overlay_keeps_uneven_times(tmp_path):
    trajectory = replace(lifter(), time=np.array([0, 0.03, 0.13]))
    times = [frame.time for frame in overlay(tmp_path / "o.mp4", trajectory)]
    assert times == pytest.approx(trajectory.time, abs=1e-3)


def test_the_plot_gains_a_panel_for_a_part_that_touches(tmp_path):
    trajectory, images = lifter(), []
    for touching in (False, True):
        trajectory.contact_states[:2, -1] = trajectory.contact_on_tool[:2, -1] = touching
        save_force_plot(tmp_path / "forces.png", trajectory, [GONE])
        images.append(np.array(Image.open(tmp_path / "forces.png")))
    assert len(images[1]) > len(images[0])
    assert count(images[0], palette.LEFT) and count(images[0], palette.RIGHT)
    assert count(images[1], palette.TOOL) > count(images[0], palette.TOOL) + 500


@pytest.mark.parametrize("kind", ["bat", "box"])
def test_the_side_view_keeps_the_whole_tool_in_frame(kind):
    poses = standing(4)
    reach = np.array([[1.7, 0, 0], [0, 1.7, 0], [-1.7, 0, 0], [0, -1.7, 0]])
    ends = poses[:, None, :3] + reach[:, None] * np.array([[0.7], [1]])
    trajectory = replace(exact_trajectory(poses, kind), tool_endpoints=ends)
    view, figures = SideView(trajectory, (450, 540)), FigureMaker(trajectory.scene)
    for index, estimate in enumerate(trajectory):
        image = view.draw(index, figures.figure(estimate))
        empty = view.draw(index, None)
        drawn = (image != empty).any(axis=2)
        assert count(image, palette.TOOL) > 20
        assert not drawn[:, [0, -1]].any() and not drawn[[0, -1]].any()
