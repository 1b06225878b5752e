"""Free flight as a clock: a body that touches nothing falls at g, if the frame rate is right.

It is read from the keypoints, since the estimate obeys gravity whatever the pictures show.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hoi_estimation.model.contacts import CONTACT_ROWS
from hoi_estimation.model.observation import Observation
from hoi_estimation.model.points import KEYPOINT_NAMES
from hoi_estimation.model.skeleton import GRAVITY, REFERENCE_HEIGHT
from hoi_estimation.perception.crop import pixels_per_metre
from hoi_estimation.review.finding import Finding
from hoi_estimation.review.limits import LIMITS
from hoi_estimation.review.record import Record
from hoi_estimation.review.stretches import runs

_SHARES = {"ear": 7, "shoulder": 24, "elbow": 5, "wrist": 3, "hip": 36, "knee": 17, "ankle": 8}
"""Percent of the body's mass that each pair of keypoints stands for."""
_WEIGHTS = np.array([_SHARES.get(name.split("_")[-1], 0) / 200 for name in KEYPOINT_NAMES])


@dataclass(frozen=True)
class Flight:
    """Frames without contact, and how the centre of mass falls in them, in g."""

    first: int
    last: int
    seconds: float
    fall: float
    error: float
    """The standard error of `fall`."""

    @property
    def curved(self) -> bool:
        """Whether the path is an arc, by four standard errors."""
        return self.fall > 4 * self.error

    @property
    def plausible(self) -> bool:
        """Whether gravity can explain it, or else a contact that was missed for a moment."""
        if not self.curved and self.seconds < LIMITS.missed_contact:
            return True
        return (
            LIMITS.slowest_fall - 3 * self.error < self.fall < LIMITS.fastest_fall + 3 * self.error
        )


def flights(observations: Sequence[Observation], height: float) -> list[Flight]:
    """Every flight of a person `height` m tall that is long enough to measure."""
    airborne = np.array(
        [
            seen.keypoints.confidence[_WEIGHTS > 0].all()
            and seen.contacts.fixed[CONTACT_ROWS].sum() < 0.5
            for seen in observations
        ]
    )
    found = []
    for first, last in runs(airborne):
        keypoints = [seen.keypoints for seen in observations[first : last + 1]]
        time = np.array([points.time for points in keypoints])
        if len(time) < LIMITS.fewest_flight_frames or np.diff(time).min() <= 0:
            continue
        scale = np.median([pixels_per_metre(points) for points in keypoints])
        rows = np.array([points.pixels[:, 1] @ _WEIGHTS for points in keypoints])
        # drop = a t^2 + b t + c, so the fall is 2 a.
        drop = rows / scale * height / REFERENCE_HEIGHT
        parabola, covariance = np.polyfit(time - time.mean(), drop, 2, cov=True)
        fall, error = 2 / GRAVITY * parabola[0], 2 / GRAVITY * np.sqrt(covariance[0, 0])
        found.append(Flight(first, last, float(np.ptp(time)), float(fall), float(error)))
    return found


def free_flight(record: Record) -> Iterator[Finding]:
    """Flights that gravity cannot explain, with the frame rate at which it would."""
    every = flights(record.observations, record.trajectory.scene.height)
    resting = record.trajectory.support_states.max(axis=1)  # The recogniser knows of no supports.
    odd = [f for f in every if not (f.plausible or resting[f.first : f.last + 1].mean() > 0.5)]
    if not odd:
        return
    flags = np.zeros(len(record.time), bool)
    for flight in odd:
        flags[flight.first : flight.last + 1] = True
    clearest = max(odd, key=lambda flight: flight.fall / (flight.error + 1e-9))
    remedy = "A support was not recognised: give --contacts. For slow motion, give --fps."
    if clearest.curved:
        rate = 1 / np.median(np.diff(record.time)) / np.sqrt(clearest.fall)
        remedy = f"If the frame rate is wrong or slowed down, give --fps (about {rate:.0f})."
    yield Finding(
        "gravity",
        flags,
        f"Free flight in {{where}} contradicts gravity: the body falls at {clearest.fall:.2f} g. "
        + remedy,
    )
