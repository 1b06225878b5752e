"""Who bears a person who sits or lies, on real clips: python -m benchmarks.supports [--online]"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import typer

from hoi_estimation import api
from hoi_estimation.model.contacts import HANDS, SOLES, SUPPORT_NAMES, TOES
from hoi_estimation.model.skeleton import GRAVITY
from training.data import data_folder


class Case(NamedTuple):
    """Times are in s of the whole clip, and model-labelled from the pictures."""

    name: str
    clip: str
    span: tuple[float, float]
    """What is estimated."""
    held: tuple[float, float]
    """What is scored."""


CASES = (
    Case("On a gym bench", "lab/sit_to_stand_video/video.mp4", (1.0, 3.5), (2.1, 2.9)),
    Case("On a park bench", "footage/moving/steps_up_and_sit.mp4", (8.6, 11.6), (10.2, 11.5)),
    Case("Cobra", "footage/everyday/yoga_floor.mp4", (2.7, 5.7), (3.75, 4.05)),
    Case("Forearm plank", "footage/everyday/plank.mp4", (0.0, 2.0), (0.0, 2.0)),
    Case("Held crouch", "footage/everyday/crouch.mp4", (2.0, 4.9), (3.0, 4.9)),
    Case("Push-ups", "footage/everyday/pushups.mp4", (6.5, 9.5), (6.5, 9.5)),
)


def main(online: bool = False, out: Path = Path("out/supports")) -> None:
    """Print the mean vertical force of each, in percent of body weight."""
    print("| | Feet | Hands | Supports |\n| --- | --- | --- | --- |")
    for case in CASES:
        folder, rest = case.clip.split("/", 1)
        options = api.Options(start=case.span[0], end=case.span[1], online=online, media=False)
        result = api.estimate(data_folder(folder) / rest, out / case.name, options=options)
        motion, (start, end) = result.trajectory, np.subtract(case.held, case.span[0])
        held = motion.valid & (motion.time >= start) & (motion.time <= end)
        percent = 100 / (motion.scene.mass * GRAVITY)
        contacts = percent * motion.contact_wrenches[held, :, 2].mean(axis=0)
        supports = percent * motion.support_forces[held, :, 2].mean(axis=0)
        found = np.flatnonzero(motion.support_states[held].any(axis=0)).tolist()
        named = ", ".join(f"{SUPPORT_NAMES[k].replace('_', ' ')} {supports[k]:.0f}" for k in found)
        feet, hands = contacts[np.r_[SOLES, TOES]].sum(), contacts[HANDS].sum()
        print(f"| {case.name} | {feet:.0f} | {hands:.0f} | {named or 'None'} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
