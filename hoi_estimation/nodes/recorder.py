"""estimate, review, supports, error_bars -> trajectory.npz."""

import os
from dataclasses import replace
from pathlib import Path

from pydantic import Field

from hoi_estimation import msg
from hoi_estimation.errors import InputError
from hoi_estimation.estimation.blows import find_blows
from hoi_estimation.formats.config.tool_file import kind_in
from hoi_estimation.formats.results.trajectory_file import FILE_NAME, save_trajectory
from hoi_estimation.model.estimate import Estimate, Trajectory
from hoi_estimation.nodes.messages.error_bars_message import with_error_bars
from hoi_estimation.nodes.messages.estimate_message import from_estimate, with_review
from hoi_estimation.nodes.messages.supports_message import with_supports
from hoi_estimation.nodes.runtime.base import DEPTH
from hoi_estimation.nodes.runtime.companion import Companion
from hoi_estimation.nodes.runtime.stage import Stage, StageOptions, queue_field

_PART_LENGTH = 30_000
"""Frames in one file of a live recording, which bounds the memory: 20 minutes at 25 Hz."""


class RecorderOptions(StageOptions):
    """What the recorder can be told."""

    queue: int = queue_field(DEPTH)
    output: str = Field(".", description="The folder to write trajectory.npz in")


class Recorder(Stage[RecorderOptions]):
    """Writes when the stream ends or pauses, and when interrupted.

    A live recording goes on in part-2/, part-3/... when time goes backwards or a file is full.
    """

    options_class = RecorderOptions
    patience = 3.0

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._folder = Path(self.options.output).expanduser()
        nearest = next(p for p in (self._folder, *self._folder.absolute().parents) if p.exists())
        if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
            raise InputError(f"Cannot write in {nearest}. Give another folder as output.")
        self._estimates: list[Estimate] = []
        self._saved = 0
        """How many of them are in the file."""
        self._part = 1
        self._reviews = Companion(self, msg.Review, "review")
        self._supports = Companion(self, msg.Supports, "supports")
        self._error_bars = Companion(self, msg.ErrorBars, "error_bars")
        self.listen({"estimate": msg.Estimate})

    def process(self, time: float, estimate: msg.Estimate) -> None:
        row = from_estimate(estimate, time)
        if review := self._reviews.take(estimate.header):
            row = with_review(row, review)
        if supports := self._supports.take(estimate.header):
            row = with_supports(row, supports)
        if error_bars := self._error_bars.take(estimate.header):
            row = with_error_bars(row, error_bars)
        self.answer(time)
        full = len(self._estimates) >= _PART_LENGTH and not self.options.lossless
        if full or (self._estimates and time <= self._estimates[-1].time):
            self._save()
            self._part += self._saved > 0
            self._estimates, self._saved = [], 0
        self._estimates.append(row)

    def flush(self) -> None:
        self._save()
        if self.options.lossless and not any(row.valid for row in self._estimates):
            self.fail(InputError("Nobody was seen in the clip. Give one that shows a person."))

    def work(self) -> None:
        super().work()
        if self.failure:
            return
        self.drain()
        if self.options.lossless and len(self._estimates) > self._saved:
            self.warn("The replay was cut short, so the result lacks the end of the clip.")
        self._save()

    def _save(self) -> None:
        """Write the present part, if it has new rows and shows a person."""
        if len(self._estimates) == self._saved or not any(row.valid for row in self._estimates):
            return
        folder = self._folder / f"part-{self._part}" if self._part > 1 else self._folder
        trajectory = Trajectory.stack(self._estimates)
        if kind := kind_in(trajectory.scene):
            trajectory = replace(trajectory, blows=find_blows(trajectory, kind))
        try:
            save_trajectory(folder / FILE_NAME, trajectory)
        except InputError as error:
            self.fail(error)
        else:
            self._saved = len(self._estimates)
            self.get_logger().info(f"Wrote {self._saved} frames to {folder / FILE_NAME}.")
