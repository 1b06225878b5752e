"""joints.png: the main joints' angles and moments against time, and the load on the lower back."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hoi_estimation.display import charts, palette
from hoi_estimation.formats.results.summary_file import Doubt
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.model.clinical import (
    ACTION_LIMIT,
    Curve,
    compression_deviation,
    joint_curves,
    lower_back_compression,
)
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.skeleton import SIDES

_WIDTH, _ROW, _HEADER, _FOOTER = 11.0, 1.6, 1.0, 0.55
"""In inches."""
_LEAST_ANGLE, _LEAST_MOMENT = 10.0, 10.0
"""In degrees and N m: what an axis spans at least, so that noise does not fill its panel."""


def save_joint_plot(path: Path, trajectory: Trajectory, doubts: Sequence[Doubt]) -> None:
    """Write the picture."""
    joint_figure(trajectory, doubts).savefig(path)


def joint_figure(trajectory: Trajectory, doubts: Sequence[Doubt]) -> Figure:
    """A row for each joint, with the angle on the left and the moment on the right."""
    pairs, time, mass = joint_curves(trajectory), trajectory.time, trajectory.scene.mass
    trusted = trajectory.valid & ~charts.in_doubt(len(time), doubts)
    height = _HEADER + _ROW * (len(pairs) + 1) + _FOOTER
    figure = Figure(figsize=(_WIDTH, height), dpi=120)
    margins = {"top": 1 - _HEADER / height, "bottom": _FOOTER / height, "left": 0.06, "right": 0.97}
    grid = figure.add_gridspec(len(pairs) + 1, 2, hspace=0.5, wspace=0.13, **margins)

    for row, (angle, moment) in enumerate(pairs):
        _plot(figure.add_subplot(grid[row, 0]), time, angle, "(°)", _LEAST_ANGLE)
        axes = figure.add_subplot(grid[row, 1])
        _plot(axes, time, moment, "moment (N m)", _LEAST_MOMENT)
        if trusted.any():
            _note(axes, f"peak {_peak(moment.values[trusted]) / mass:.2f} N m/kg")
    _plot_compression(figure.add_subplot(grid[-1, :]), trajectory, trusted)

    charts.shade_doubts(figure.axes, time, doubts)
    for axes in figure.axes:
        charts.plain(axes)
        axes.set_xlim(*charts.frame_edges(time)[[0, -1]])
    figure.axes[-1].set_xlabel("Time (s)")

    top = 1 - 0.3 / height
    conventions = (
        f"Angles are zero in upright standing. Moments are net and internal, for {mass:.3g} kg. "
        + charts.band_caption(trajectory.joint_torque_deviations)
    )
    figure.text(margins["left"], top, conventions, size=9, color=charts.SLATE)
    caption = charts.doubt_caption(doubts)
    figure.text(margins["left"], top - 0.22 / height, caption, size=9, color=charts.DOUBT)
    sides = figure.axes[0].get_legend_handles_labels()
    figure.legend(*sides, loc="upper right", ncols=2, frameon=False, fontsize=10, borderaxespad=1)
    return figure


def _plot(axes: Axes, time: Floats, curve: Curve, unit: str, least_span: float) -> None:
    """With zero in view."""
    labels = SIDES if curve.values.shape[1] == len(SIDES) else (None,)
    for label, values, deviations in zip(labels, curve.values.T, curve.deviations.T, strict=True):
        colour = palette.side_colour(label) if label else charts.INK
        axes.plot(time, values, color=palette.as_hex(colour), linewidth=1.5, label=label)
        charts.band(axes, time, values, deviations, colour)
    axes.axhline(0, color=charts.SLATE, linewidth=0.7, zorder=1)
    edges = curve.values + np.multiply.outer([-1, 1], np.nan_to_num(curve.deviations))
    known = edges[np.isfinite(edges)]
    low, high = known.min(initial=0), known.max(initial=0)
    margin = max(0.06 * (high - low), (least_span - (high - low)) / 2)
    axes.set_ylim(low - margin, high + margin)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    # With a given y, Matplotlib does not measure every tick to place the title.
    axes.set_title(f"{curve.name} {unit}", loc="left", y=1, size=10, weight="bold")


def _plot_compression(axes: Axes, trajectory: Trajectory, trusted: Flags) -> None:
    """Beside the limit of the lifting guide."""
    force, unit = lower_back_compression(trajectory), "(N), by a model of one muscle"
    deviation = compression_deviation(trajectory)
    curve = Curve("Lower back compression", force[:, None], deviation[:, None])
    _plot(axes, trajectory.time, curve, unit, 1)
    if np.isnan(deviation).all():
        axes.fill_between(trajectory.time, force, color=palette.as_hex(charts.INK), alpha=0.1, lw=0)
    axes.axhline(ACTION_LIMIT, color=charts.SLATE, linestyle="--", linewidth=1)
    axes.set_ylim(top=max(axes.get_ylim()[1], 1.1 * ACTION_LIMIT))
    limit = f"dashed: NIOSH's limit for lifting, {ACTION_LIMIT:.0f} N"
    _note(axes, f"peak {_peak(force[trusted]):.0f} N; {limit}" if trusted.any() else limit)


def _note(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="right", y=1, size=8.5, color=charts.SLATE)


def _peak(values: Floats) -> float:
    """The value that is furthest from zero, with its sign."""
    known = np.nan_to_num(values).ravel()
    return float(known[np.abs(known).argmax()])
