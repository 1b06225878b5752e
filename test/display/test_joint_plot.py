from dataclasses import replace

import numpy as np
import pytest

from estimation.staged import BODY, FEET, squatting
from hoi_estimation.display.joint_plot import joint_figure
from hoi_estimation.formats.results.summary_file import Doubt
from hoi_estimation.model.skeleton import COORDINATE_NAMES
from made_dynamics import upward, with_dynamics
from retargeting.acted import lost


def panels(result, first, last):
    doubt = Doubt(kind="blur", first=first, last=last, start=0, end=0)
    return {axes.get_title("left"): axes for axes in joint_figure(result, [doubt]).axes}


def test_each_side_is_drawn_and_frames_in_doubt_are_shaded_and_give_no_peak():
    poses = squatting(32)
    poses[:, COORDINATE_NAMES.index("right_knee_flexion")] /= 2
    result = lost(with_dynamics(poses, dict.fromkeys(FEET, upward(BODY.weight / 2))), [2])
    shown = panels(result, 8, 20)
    sides = {line.get_label(): line.get_ydata() for line in shown["Knee flexion (°)"].lines}
    assert [np.nanmax(sides[side]) for side in ("left", "right")] == pytest.approx([93, 46.5])
    assert np.isnan(sides["left"][2])
    for axes in shown.values():
        (shade,) = axes.patches
        assert (shade.get_x(), shade.get_width()) == pytest.approx((7.5 / 25, 13 / 25))
    back = shown["Lower back compression (N), by a model of one muscle"]
    force = back.lines[0].get_ydata()
    peak = np.nanmax(np.delete(force, range(8, 21)))
    assert peak < np.nanmax(force) and f"peak {peak:.0f} N" in back.get_title("right")


def test_one_frame_that_is_in_doubt_is_drawn_with_no_peak():
    shown = panels(with_dynamics(squatting(3), {}), 0, 0)
    assert len(shown) == 15 and not any("peak" in a.get_title("right") for a in shown.values())


def test_a_moments_band_is_the_deviation_about_its_own_axis():
    result = with_dynamics(squatting(6), dict.fromkeys(FEET, upward(BODY.weight / 2)))
    result = replace(result, joint_torque_deviations=np.tile([30.0, 7.0, 50.0], (4, 23)))
    knee = panels(result, 0, 0)["Knee extension moment (N m)"]
    left, edge = knee.lines[0].get_ydata(), knee.collections[0].get_paths()[0].vertices[:, 1]
    assert (edge.min(), edge.max()) == pytest.approx((left.min() - 7, left.max() + 7))
    assert knee.get_ylim()[0] < edge.min() and edge.max() < knee.get_ylim()[1]
