"""forces.png: every contact's force against time, with its error band and body weight."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from hoi_estimation.display import charts, palette
from hoi_estimation.formats.results.summary_file import Doubt
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.clinical import deviation_of_size
from hoi_estimation.model.contacts import CONTACT_NAMES, SITE_NAMES, SUPPORT_NAMES
from hoi_estimation.model.estimate import Trajectory
from hoi_estimation.model.site_loads import site_loads
from hoi_estimation.model.skeleton import GRAVITY
from hoi_estimation.review.stretches import runs

_PANELS = {
    "Feet": ("sole", "toes"),
    "Knees": ("knee",),
    "Hands": ("hand",),
    "Neck": ("neck",),
    "Supports": SUPPORT_NAMES,
}
"""Each panel's title, and the ends of the names of its contacts."""
_TOOL = palette.as_hex(palette.TOOL)


def save_force_plot(path: Path, trajectory: Trajectory, doubts: Sequence[Doubt]) -> None:
    """Write the picture."""
    force_figure(trajectory, doubts).savefig(path)


def force_figure(trajectory: Trajectory, doubts: Sequence[Doubt]) -> Figure:
    """Parts of the body that never touch anything get no panel."""
    touched = np.flatnonzero(site_loads(trajectory).states.any(axis=0)).tolist()
    panels = {
        title: contacts
        for title, parts in _PANELS.items()
        if (contacts := [k for k in touched if SITE_NAMES[k].endswith(parts)])
    }
    rests = bool((trajectory.tool_ground_forces[..., 2] > 0).any())
    listed = sorted({*range(len(CONTACT_NAMES)), *touched})
    heights = [2.3, *[1.8] * (len(panels) + rests), 2.0 * len(listed) / len(CONTACT_NAMES)]
    figure = Figure(
        figsize=(11, sum(heights) + 0.8),
        dpi=120,
        layout=ConstrainedLayoutEngine(h_pad=0.09, w_pad=0.15),
    )
    rows = figure.subplots(len(heights), sharex=True, height_ratios=heights)

    _plot_total(rows[0], trajectory)
    for axes, (title, contacts) in zip(rows[1:], panels.items(), strict=False):
        _plot_contacts(axes, trajectory, contacts)
        _finish(axes, title, trajectory)
    if rests:
        on_tool = trajectory.tool_ground_forces.sum(axis=1)
        of_both = np.linalg.norm(trajectory.tool_ground_force_deviations, axis=1)
        size, spread = np.linalg.norm(on_tool, axis=1), deviation_of_size(on_tool, of_both)
        _curve(rows[-2], trajectory.time, size, "both ends", palette.TOOL, spread)
        _finish(rows[-2], "Ground on the tool", trajectory)
    _plot_states(rows[-1], trajectory, listed)

    for axes in rows:
        charts.plain(axes)
    charts.shade_doubts(rows, trajectory.time, doubts)
    rows[0].set_title(charts.doubt_caption(doubts), loc="right", size=9, color=charts.DOUBT)
    bands = charts.band_caption(trajectory.contact_force_deviations) if panels else ""
    rows[1].set_title(bands, loc="right", size=9, color=charts.SLATE)
    rows[-1].set(xlabel="Time (s)", xlim=charts.frame_edges(trajectory.time)[[0, -1]])
    return figure


def _plot_total(axes: Axes, trajectory: Trajectory) -> None:
    """The sum of the contact forces, and the force that they leave unexplained.

    It has no band: much of each limb's error is the other limbs' with the opposite sign.
    """
    time, total = trajectory.time, site_loads(trajectory).wrenches[..., :3].sum(axis=1)
    unexplained = np.linalg.norm(trajectory.residual_wrench[:, :3], axis=1)
    _curve(axes, time, total[:, 2], "vertical", charts.INK)
    axes.plot(time, np.hypot(*total[:, :2].T), color="#14a38b", linewidth=1.3, label="horizontal")
    axes.plot(time, unexplained, color=charts.DOUBT, linewidth=1, label="unexplained")
    _finish(axes, "All contacts on the person", trajectory)


def _plot_contacts(axes: Axes, trajectory: Trajectory, contacts: Sequence[int]) -> None:
    """The size of each one's force, and the tool's weight if any of them is on the tool."""
    sites = site_loads(trajectory)
    of_sites = np.hstack([trajectory.contact_force_deviations, trajectory.support_force_deviations])
    deviations = deviation_of_size(sites.wrenches[..., :3], of_sites)
    for contact in contacts:
        force = np.linalg.norm(sites.wrenches[:, contact, :3], axis=1)
        # Out of contact the curve is left out, but for the frames that take it down to zero.
        near = np.convolve(sites.states[:, contact], np.ones(3))[1:-1] > 0
        name = SITE_NAMES[contact]
        shown, label = np.where(near, force, np.nan), name.replace("_", " ")
        _curve(
            axes,
            trajectory.time,
            shown,
            label,
            palette.contact_colour(name),
            deviations[:, contact],
        )
    if sites.on_tool[:, contacts].any():
        weight = trajectory.scene.tool_mass * GRAVITY
        label = f"tool's weight, {weight:.0f} N"
        axes.axhline(weight, color=_TOOL, linestyle=":", linewidth=1.3, label=label)


def _plot_states(axes: Axes, trajectory: Trajectory, listed: Sequence[int]) -> None:
    """For each of the listed sites, a bar for each stretch in which it touches."""
    edges, sites = charts.frame_edges(trajectory.time), site_loads(trajectory)
    names = [SITE_NAMES[site] for site in listed]
    for row, (site, name) in enumerate(zip(listed, names, strict=True)):
        on_tool = sites.on_tool[:, site]
        for flags, hatch in ((sites.states[:, site] & ~on_tool, ""), (on_tool, "////")):
            spans = [(edges[first], edges[last + 1] - edges[first]) for first, last in runs(flags)]
            fill = palette.as_hex(palette.contact_colour(name))
            axes.broken_barh(spans, (row - 0.36, 0.72), hatch=hatch, fc=fill, ec="white", lw=0)
    axes.set_yticks(range(len(names)), [name.replace("_", " ") for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    hatched = " (hatched: with the tool)" if trajectory.contact_on_tool.any() else ""
    axes.set_title(f"In contact{hatched}", loc="left", size=11, weight="bold")


def _curve(
    axes: Axes,
    time: Floats,
    force: Floats,
    label: str,
    colour: palette.Colour,
    deviation: Floats | None = None,
) -> None:
    """In its band; or without one, above a tinted area."""
    axes.plot(time, force, color=palette.as_hex(colour), linewidth=1.7, label=label)
    if deviation is not None and np.isfinite(deviation).any():
        charts.band(axes, time, force, deviation, colour, least=0)
    else:
        axes.fill_between(time, force, color=palette.as_hex(colour), alpha=0.1, linewidth=0)


def _finish(axes: Axes, title: str, trajectory: Trajectory) -> None:
    """Give a panel of forces its line at body weight, its range, its labels and its legend."""
    weight = trajectory.scene.mass * GRAVITY
    label = f"body weight, {weight:.0f} N"
    axes.axhline(weight, color=charts.SLATE, linestyle="--", linewidth=1, label=label)
    axes.set_ylim(min(axes.dataLim.ymin, 0), 1.08 * max(axes.dataLim.ymax, weight))
    axes.set_title(title, loc="left", size=11, weight="bold")
    axes.set_ylabel("Force (N)", size=9)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
