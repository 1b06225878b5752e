"""Part of the person is outside the picture, or hidden."""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.model.arrays import Flags
from hoi_estimation.model.observation import GUESSED
from hoi_estimation.model.points import keypoint_pair
from hoi_estimation.perception.crop import at_border
from hoi_estimation.review.checks.squeezed import squeezed
from hoi_estimation.review.finding import Finding
from hoi_estimation.review.record import Record
from hoi_estimation.review.stretches import noticed_gaps, runs

_TRUNK_AND_LEGS = np.array([keypoint_pair(part) for part in ("shoulder", "hip", "knee", "ankle")])


def whole_body(record: Record) -> Iterator[Finding]:
    """One side may hide behind the other. Half of the body is lost when both are unseen."""
    assert record.camera
    keypoints = [seen.keypoints for seen in record.observations]
    pixels = np.array([points.pixels[_TRUNK_AND_LEGS] for points in keypoints])
    confidence = np.array([points.confidence[_TRUNK_AND_LEGS] for points in keypoints])
    outside = ((pixels < 0) | (pixels > record.camera.size)).any(axis=3)
    both_sides = _on_both_sides(outside | (confidence == 0))
    cut_off = (outside & (confidence > 0)).sum(axis=(1, 2)) > 1
    symptom = both_sides | cut_off | squeezed(record)
    out_of_frame = _persistent(record, symptom) | _entering_or_leaving(record)
    yield Finding(
        "out_of_frame",
        out_of_frame,
        "The person is partly out of frame or hidden in {where}. The unseen parts and their forces "
        "are guesses: film the whole body.",
    )
    yield Finding(
        "hidden",
        _persistent(record, _on_both_sides(confidence <= GUESSED)) & ~out_of_frame,
        "The legs or feet are hidden in {where}. They, the contacts and the forces are guesses: "
        "film the whole body, with nothing in front of it.",
    )


def _entering_or_leaving(record: Record) -> Flags:
    """The frames at the picture's edge that lead from or to a stretch without the person."""
    assert record.camera
    time, size, flags = record.time, record.camera.size, np.zeros(len(record.time), bool)
    absent = noticed_gaps(~record.trajectory.tracked, time) | ~record.trajectory.valid
    at_edge = [
        not k.found or at_border(k, size) for k in (o.keypoints for o in record.observations)
    ]
    for first, last in runs(absent | at_edge):
        flags[first : last + 1] = absent[first : last + 1].any()
    return flags & ~absent


def _on_both_sides(unseen: Flags) -> Flags:
    """(T,): whether some part is unseen on the left and on the right, from (T, parts, 2)."""
    return unseen.min(axis=2).max(axis=1)


def _persistent(record: Record, symptom: Flags) -> Flags:
    return record.lasting(symptom & record.trajectory.tracked)
