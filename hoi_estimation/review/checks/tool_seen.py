"""A tool that was asked for, but is not there."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.formats.config.tool_file import has_box
from hoi_estimation.review.finding import Finding
from hoi_estimation.review.limits import LIMITS
from hoi_estimation.review.record import Record


def tool_seen(record: Record) -> Iterator[Finding]:
    """Any tool is missed now and then, so this judges the clip as a whole."""
    trajectory, name = record.trajectory, record.trajectory.scene.tool
    if name == "none" or not trajectory.tracked.any():
        return
    confidence = np.array([seen.endpoints.confidence for seen in record.observations])
    seen = confidence.max(axis=1) > LIMITS.sure_end
    if has_box(trajectory.scene):  # It shows only while it is carried.
        if not trajectory.contact_on_tool.any():
            yield Finding(
                "tool_not_seen",
                trajectory.valid,
                "No box was seen to be carried in {where}, so the hands bear nothing. If one is, "
                "say when with --contacts.",
            )
    elif seen[trajectory.tracked].mean() < LIMITS.tool_seen:
        yield Finding(
            "tool_not_seen",
            trajectory.valid & ~seen,
            f"The tool ({name}) was asked for but not seen in {{where}}. Its place and its load "
            "are guesses: check --tool, or give --endpoints.",
        )
