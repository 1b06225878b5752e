"""What the plots against time share: their style, error bands, and the shading of doubts."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes

from hoi_estimation.display import palette
from hoi_estimation.formats.results.summary_file import Doubt
from hoi_estimation.model.arrays import Flags, Floats
from hoi_estimation.review.stretches import runs

DOUBT, SLATE = palette.as_hex(palette.DOUBT), palette.as_hex(palette.SLATE)
INK = palette.mix(palette.NIGHT, palette.SLATE, 0.3)
"""For a curve that has no side."""


def plain(axes: Axes) -> None:
    """A light grid in place of the frame and the ticks."""
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(SLATE)
    axes.tick_params(labelsize=9, length=0)
    axes.grid(color=palette.as_hex(palette.MIDDLE), linewidth=0.7)
    axes.set_axisbelow(True)


def band(
    axes: Axes,
    time: Floats,
    values: Floats,
    deviations: Floats,
    colour: palette.Colour,
    least: float = -np.inf,
) -> None:
    """One deviation to either side of a curve, but not under `least`. NaN leaves a gap."""
    lower, upper = np.maximum(values - deviations, least), values + deviations
    axes.fill_between(time, lower, upper, color=palette.as_hex(colour), alpha=0.2, linewidth=0)


def band_caption(deviations: Floats) -> str:
    """What the bands stand for; empty for a result that has none."""
    return "Bands: one standard deviation." if np.isfinite(deviations).any() else ""


def in_doubt(frames: int, doubts: Sequence[Doubt]) -> Flags:
    """The frames that a doubt names."""
    doubtful = np.zeros(frames, bool)
    for doubt in doubts:
        doubtful[doubt.first : doubt.last + 1] = True
    return doubtful


def shade_doubts(panels: Iterable[Axes], time: Floats, doubts: Sequence[Doubt]) -> None:
    """Shade the frames in doubt, in every panel."""
    doubtful, edges = in_doubt(len(time), doubts), frame_edges(time)
    for axes in panels:
        for first, last in runs(doubtful):
            axes.axvspan(edges[first], edges[last + 1], fc=DOUBT, alpha=0.1, zorder=0)


def doubt_caption(doubts: Sequence[Doubt]) -> str:
    """What the shading stands for; empty if there is none."""
    kinds = ", ".join(dict.fromkeys(doubt.kind.replace("_", " ") for doubt in doubts))
    return kinds and f"Shaded, in doubt: {kinds}"


def frame_edges(time: Floats) -> Floats:
    """(T + 1,): when each frame begins to hold, and when the last one ends."""
    return np.concatenate([time[:1], (time[1:] + time[:-1]) / 2, time[-1:] + 1e-3])
