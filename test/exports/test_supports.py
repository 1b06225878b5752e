"""A seat's load reaches the table, the bag with its markers, and the figure that views draw."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from rosbags.highlevel import AnyReader

from exports.made_results import run_export, save_result, swing
from hoi_estimation.display.figure import FigureMaker
from hoi_estimation.model.contacts import SUPPORT_NAMES

PLACE = [0.1, 0.2, 0.45]


@pytest.fixture(scope="module")
def seated():
    motion = swing()
    states = np.tile(np.array(SUPPORT_NAMES) == "seat", (len(motion), 1))
    forces, places = states[..., None] * [0, 0, 500.0], np.ones((*states.shape, 1)) * PLACE
    return replace(motion, support_states=states, support_forces=forces, support_positions=places)


def test_the_table_and_the_bag_have_the_seat(seated, tmp_path):
    save_result(tmp_path / "sit", seated)
    for form in ("csv", "rosbag"):
        run_export([tmp_path / "sit"], form, tmp_path / form)
    with (tmp_path / "csv" / "frames.csv").open() as file:
        row = next(csv.DictReader(file))
    assert (row["supports.seat"], row["supports.back"]) == ("1", "0")
    assert row["support_force.seat.z"] == "500"
    with AnyReader([tmp_path / "rosbag"]) as bag:
        last = {c.topic: bag.deserialize(raw, c.msgtype) for c, _, raw in bag.messages()}
    assert last["/hoi/wrench/seat"].wrench.force.z == 500 and "/hoi/wrench/back" not in last
    touching = next(m for m in last["/hoi/markers"].markers if m.ns == "contacts").points
    assert PLACE in [[point.x, point.y, point.z] for point in touching]


def test_the_figure_has_an_arrow_from_the_seat(seated):
    figure = FigureMaker(seated.scene).figure(seated[0])
    seat = figure.contacts.index("seat")
    assert figure.newtons[seat] == 500 and figure.arrows[seat, 0].tolist() == PLACE
