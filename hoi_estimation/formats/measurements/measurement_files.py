"""The tool's endpoints and the contacts, as tables that a user can correct or write."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hoi_estimation.formats.footage.clip import Footage
from hoi_estimation.formats.measurements import image_points
from hoi_estimation.formats.measurements.frame_rows import (
    KEY_COLUMNS,
    frame_rows,
    read_share,
    write_frame_rows,
)
from hoi_estimation.formats.table import Row, read_table
from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.contacts import (
    CONTACT_NAMES,
    CONTACT_ROWS,
    LIMB_OF_SITE,
    SITE_NAMES,
    SUPPORT_NAMES,
    SUPPORT_ROWS,
    TOOL_SITES,
)
from hoi_estimation.model.observation import UNKNOWN, Contacts, Endpoints
from hoi_estimation.model.tool import Tool

END_NAMES = ("handle", "head")
_END_COLUMNS = image_points.columns(END_NAMES)
_GRIP_NAMES = [SITE_NAMES[site] for site in TOOL_SITES]
# A column for each contact on something fixed, one for each that can be on the tool, and one for
# each support.
_CONTACT_COLUMNS = (
    *(f"{name}_fixed" if name in _GRIP_NAMES else name for name in CONTACT_NAMES),
    *(f"{name}_tool" for name in _GRIP_NAMES),
    *SUPPORT_NAMES,
)
_OF_TOOL = slice(len(CONTACT_NAMES), len(CONTACT_NAMES) + len(_GRIP_NAMES))
_LIMB_OF_COLUMN = LIMB_OF_SITE[
    np.r_[CONTACT_ROWS, TOOL_SITES, SUPPORT_ROWS.start : len(SITE_NAMES)]
]
_EXCLUSIVE_COLUMNS = np.argwhere(np.triu(_LIMB_OF_COLUMN[:, None] == _LIMB_OF_COLUMN, 1))
"""The pairs of columns that are of one limb, and so exclude each other."""


def write_endpoints(path: Path, endpoints: Sequence[Endpoints], footage: Footage) -> None:
    """A row for each frame of the footage."""
    write_frame_rows(path, _END_COLUMNS, map(image_points.cells, endpoints), footage)


def read_endpoints(path: Path | str, footage: Footage) -> list[Endpoints]:
    """The tool in each frame of the footage; unseen where the file is silent."""
    points = np.zeros((footage.count, len(END_NAMES), 3))
    for index, row in frame_rows(read_table(path, [*KEY_COLUMNS, *_END_COLUMNS]), footage):
        points[index] = [image_points.read(row, end) for end in END_NAMES]
    image_points.check_in_view(points, footage, path)
    return list(map(Endpoints, footage.times.tolist(), points[..., :2], points[..., 2]))


def write_contacts(path: Path, contacts: Sequence[Contacts], footage: Footage) -> None:
    """A row for each frame of the footage. A support that is left to the estimator is blank."""

    def row(frame: Contacts) -> list[float | None]:
        cells = zip(_CONTACT_COLUMNS, _cells(frame).tolist(), strict=True)
        return [None if name in SUPPORT_NAMES and p == UNKNOWN else p for name, p in cells]

    write_frame_rows(path, _CONTACT_COLUMNS, map(row, contacts), footage)


def read_contacts(
    path: Path | str,
    footage: Footage,
    tool: Tool | None,
    recognised: Sequence[Contacts] | None = None,
) -> list[Contacts]:
    """The contacts in each frame of the footage; the `recognised` ones where the file is silent."""
    contacts = list(recognised or map(Contacts.unknown, footage.times.tolist()))
    table = read_table(path, [*KEY_COLUMNS, *_GRIP_NAMES, *_CONTACT_COLUMNS])
    for index, row in frame_rows(table, footage):
        cells = _complete(_given(row, tool), _cells(contacts[index]))
        on_tool = np.zeros(len(SITE_NAMES))
        fixed, on_tool[TOOL_SITES] = np.delete(cells, _OF_TOOL), cells[_OF_TOOL]
        contacts[index] = Contacts(contacts[index].time, fixed, on_tool)
        if not tool and on_tool.max() > 0.5:
            footage.note(f"{path} has contacts with a tool, which are not used without --tool.")
    return contacts


def _cells(contacts: Contacts) -> Floats:
    """The probabilities in the order of _CONTACT_COLUMNS."""
    return np.insert(contacts.fixed, _OF_TOOL.start, contacts.tool[TOOL_SITES])


def _given(row: Row, tool: Tool | None) -> Floats:
    """A row's probabilities, NaN where it has none."""
    shares = {column: read_share(row, column) for column in _CONTACT_COLUMNS}
    for name in _GRIP_NAMES:
        fixed, held, either = f"{name}_fixed", f"{name}_tool", read_share(row, name)
        if either is not None:
            if shares[fixed] is not None or shares[held] is not None:
                raise row.error(f"{name} is given twice. Keep {name}, or {fixed} and {held}.")
            shares[fixed], shares[held] = (0.0, either) if tool else (either, 0.0)
        if shares[fixed] == shares[held] == 1:
            raise row.error(f"{fixed} and {held} are both 1. Set one of them to 0.")
    return np.array(list(shares.values()), float)


def _complete(given: Floats, recognised: Floats) -> Floats:
    """Fill the blanks so that no two exclusive events add up to over 1. The user's word wins."""
    cells = np.where(np.isnan(given), recognised, given)
    for first, second in _EXCLUSIVE_COLUMNS:
        total = cells[first] + cells[second]
        if total <= 1 + 1e-6:
            continue
        # People mark a flat foot as both sole and toes: the sole comes first.
        if given[first] == 1 or np.isnan(given[second]):
            cells[second] = 1 - cells[first]
        elif given[second] == 1 or np.isnan(given[first]):
            cells[first] = 1 - cells[second]
        else:
            cells[[first, second]] /= total
    return cells
