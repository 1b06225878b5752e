"""One table of every episode: the person's frames or, with a robot, the robot's rows."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import isnan
from pathlib import Path

import numpy as np

from hoi_estimation.exports.episodes import Episode, RobotEpisode
from hoi_estimation.exports.features import (
    joined,
    person_features,
    robot_features,
    robot_marks,
    support_features,
    surroundings,
)
from hoi_estimation.formats.table import write_table

_DECIMALS = 6


def write(episodes: Iterable[Episode], folder: Path) -> None:
    """Write frames.csv."""
    tables = ((episode, _columns(episode)) for episode in episodes)
    first = next(tables)
    rows = (row for table in chain([first], tables) for row in _rows(*table))
    write_table(folder / "frames.csv", ["episode", "source", *first[1]], rows)


def _columns(episode: Episode) -> dict[str, np.ndarray]:
    if isinstance(episode, RobotEpisode):
        marks = {"time": episode.motion.time} | robot_marks(episode)
        numbers = joined(robot_features(episode))
    else:
        person = episode.person
        marks = {
            "frame": episode.first_frame + np.arange(len(person)),
            "time": person.time,
            "tracked": person.tracked,
            "trusted": episode.trusted,
        }
        numbers = joined(
            person_features(episode) | surroundings(episode) | support_features(episode)
        )
    return marks | dict(zip(numbers.names, numbers.values.T, strict=True))


def _rows(episode: Episode, columns: dict[str, np.ndarray]) -> Iterator[list[object]]:
    """What is unknown is blank, and flags and counts have no decimals."""
    for row in np.column_stack(list(columns.values())).round(_DECIMALS):
        cells = [None if isnan(x) else int(x) if x.is_integer() else x for x in row.tolist()]
        yield [episode.name, episode.source, *cells]
