"""Tables of a tool's two ends in frames of videos and in photographs."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hoi_estimation.errors import InputError
from hoi_estimation.formats.table import Row, read_table
from hoi_estimation.model.arrays import Floats

OUR_LABELS = Path(__file__).parents[1] / "labels" / "endpoints.csv"
"""Model-labelled ends in $HOI_DATA/tool_videos."""
FOOTAGE_LABELS = OUR_LABELS.with_name("footage_endpoints.csv")
"""Model-labelled ends in $HOI_DATA/footage/tools, from which nothing learns."""
HELD_OUT = (
    "barbell_cleanjerk_221kg_front.mp4",
    "barbell_deadlift_side_armbend.mp4",
    "barbell_deadlift_side_heellift.mp4",
    "barbell_rdl_side.mp4",
    "golf_front_indoor.mp4",
    "golf_front_phone.mp4",
    "softballbat_overlay.mp4",
)
"""Clips to measure on. Training sees neither them nor any other clip of the same people."""

_COORDINATES = ("handle_x", "handle_y", "head_x", "head_y")
_COLUMNS = ("file", "frame", "tool", *_COORDINATES, "inferred")


@dataclass(frozen=True)
class Label:
    """The tool in one frame."""

    file: str
    frame: int
    """Counted from 0."""
    tool: str
    """A kind of tool, the path of a tool's file, or "none"."""
    ends: Floats | None
    """(2, 2) in pixels: the handle end, then the head. None with no tool."""
    inferred: str
    """The end that is hidden or out of view: "handle", "head" or "none"."""


def _label(row: Row) -> Label:
    tool, frame = row.text("tool"), row.number("frame") or 0
    coordinates = [row.number(name) for name in _COORDINATES]
    inferred = row.text("inferred").lower() or "none"
    if not row.text("file") or not tool:
        raise row.error("the file or the tool is missing. Give both.")
    if frame < 0 or frame != int(frame):
        raise row.error(f"{frame:g} is not a frame's number. Count frames from 0.")
    if inferred not in ("handle", "head", "none"):
        raise row.error(f"inferred is {inferred!r:.40}. Write handle, head or none.")
    if tool.lower() == "none":
        return Label(row.text("file"), int(frame), tool, None, "none")
    if None in coordinates:
        raise row.error(f"an end is missing. Give all of {', '.join(_COORDINATES)}.")
    return Label(row.text("file"), int(frame), tool, np.array(coordinates).reshape(2, 2), inferred)


def read_labels(path: Path) -> list[Label]:
    """Every row of a table of labels."""
    labels = [_label(row) for row in read_table(path, _COLUMNS)]
    if not labels:
        raise InputError(f"{path} has no rows. Add one for each labelled frame.")
    return labels
