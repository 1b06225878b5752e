from dataclasses import replace

import numpy as np
import pytest

from estimation.staged import FEET, standing
from hoi_estimation.display.force_plot import force_figure
from made_dynamics import upward, with_dynamics

RESULT = with_dynamics(standing(4), dict.fromkeys(FEET, upward(300)))


def tinted(result):
    """The range of the left foot's area, and the panel's caption."""
    feet = force_figure(result, []).axes[1]
    heights = feet.collections[0].get_paths()[0].vertices[:, 1]
    return [heights.min(), heights.max()], feet.get_title("right")


def test_a_forces_band_is_the_deviation_along_it():
    deviations = RESULT.contact_states[..., None] * np.array([90.0, 70.0, 40.0])
    band, caption = tinted(replace(RESULT, contact_force_deviations=deviations))
    assert band == pytest.approx([260, 340]) and "one standard deviation" in caption


def test_a_result_without_deviations_is_tinted_down_to_zero():
    assert tinted(RESULT) == ([0, 300], "")
