"""Work and sport with a long tool, right-handed."""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from hoi_estimation.model.body import Body
from hoi_estimation.model.tool import Tool
from training.scenes.script import FIRMLY, Script


def _worker(
    rng: np.random.Generator, body: Body, tool: Tool, anchor: float, stagger: float
) -> Script:
    """Both hands on the tool, with the left foot `stagger` metres ahead of the right."""
    script, width = Script(body, tool, anchor), rng.uniform(0.16, 0.25)
    script.start(left_foot=(stagger / 2, width, 0), right_foot=(-stagger / 2, -width, 0))
    script.start(held=1, toe_out=rng.uniform(8, 22), round=rng.uniform(0.25, 0.5))
    script.start(arm=(25, 10, 30), elbow=40)
    return script


def _bent(lean: float, knee: float) -> dict[str, Any]:
    return {"lean": lean, "knee": knee, "thigh": 0.7 * knee}


def hammer_blow(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Raise a sledgehammer over the shoulder, slide the hands together and strike the ground."""
    script = _worker(rng, body, tool, 0.06, rng.uniform(0.15, 0.45))
    tilt, high, low = rng.uniform(8, 35), rng.uniform(-0.2, 0.05), rng.uniform(0.5, 0.62)
    slide, pace = rng.uniform(0.45, 0.7), rng.uniform(0.95, 1.25)
    struck = {"grip": (0.42, 0, low), "aim": (0, 0, script.grounded(low), 0), "guided": FIRMLY,
              "right_place": 0.2, "arm": (55, 5, 30), "elbow": 20, "twist": 0,
              **_bent(rng.uniform(45, 60), rng.uniform(35, 55))}  # fmt: skip
    script.start(**struck, left_place=0.06)
    for _ in range(2):
        script.to(0.24)
        script.to(0.6 * pace, grip=(0.26, 0.08, 0.92), aim=(-35, tilt, 12, 0), guided=1, twist=-18,
                  right_place=slide, **_bent(15, 20), arm=(15, 15, 30), elbow=60)  # fmt: skip
        behind = (0, tilt, rng.uniform(115, 140), 0)
        script.to(0.5 * pace, grip=(0.3, -0.1, 1.5 + high), aim=behind, right_place=0.6 * slide,
                  twist=-30, **_bent(-3, 12), arm=(85, 25, 10), elbow=85)  # fmt: skip
        script.to(0.24 * pace, grip=(0.4, -0.05, 1.62 + high), aim=(0, tilt / 2, 88, 0), twist=-10,
                  right_place=0.22, **_bent(6, 16), arm=(115, 10, 20), elbow=50)  # fmt: skip
        script.strike(0.36 * pace, **struck)
    script.to(0.4)
    return script


def dig(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Drive a spade to the ground, lever it, lift and throw."""
    script = _worker(rng, body, tool, 0.03, rng.uniform(0.25, 0.5))
    steep, pace = rng.random(), rng.uniform(0.9, 1.3)
    height = min(0.7 + 0.35 * steep, 0.9 * tool.length / script.scale)
    x, y, azimuth = 0.05 + 0.22 * steep, -0.27 + 0.12 * steep, rng.uniform(12, 30)
    down = script.grounded(height)
    ready = {"grip": (x - 0.08, y, height + 0.2), "aim": (azimuth, 0, down, 0), "twist": -25,
             **_bent(25 - 12 * steep, 22), "left_place": 0.42 / tool.length}  # fmt: skip
    script.start(**ready, right_place=0.03, right_arm=(-15, 30, 20), right_elbow=80)
    for _ in range(2):
        script.strike(0.4 * pace, grip=(x, y, height), guided=FIRMLY, **_bent(42 - 22 * steep, 32))
        script.to(0.2)
        # The blade stays where it is while the handle comes down.
        lever = script.grounded(0.62)
        back = 0.97 * tool.length / script.scale * np.diff(np.cos(np.radians([down, lever])))[0]
        grip = (
            x - back * np.cos(np.radians(azimuth)),
            y - back * np.sin(np.radians(azimuth)),
            0.62,
        )
        script.to(0.5 * pace, grip=grip, aim=(azimuth, 0, lever, 0), **_bent(55, 52))
        script.to(0.55 * pace, grip=(0, -0.3, 0.85), aim=(azimuth, 0, -12, 0), **_bent(28, 28),
                  left_place=0.52 / tool.length, guided=1)  # fmt: skip
        throw = (rng.uniform(25, 70), 0, rng.uniform(-12, 15), rng.uniform(-70, 10))
        script.to(0.45 * pace, grip=(0.28, -0.18, 0.98), aim=throw, twist=5, **_bent(15, 18))
        script.to(0.6 * pace, **ready)
    return script


def mow(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Sweep a scythe, or any long tool, from right to left just over the ground."""
    script = _worker(rng, body, tool, 0.04, rng.uniform(-0.3, 0.05))
    height = min(rng.uniform(0.98, 1.15), 0.78 * tool.length / script.scale)
    arc, pace = rng.uniform(35, 55), rng.uniform(0.35, 0.5)

    def turned(angle: float, clearance: float) -> dict[str, Any]:
        grip = Rotation.from_euler("z", angle, degrees=True).apply((0.2, 0.22, height))
        aim = (angle - 42, 0, script.grounded(height, clearance), 0)
        return {"grip": grip, "aim": aim, "twist": 0.9 * angle, "centre": (0.05, angle / 900, 1)}

    script.start(**turned(-arc, 0.08), **_bent(rng.uniform(18, 35), rng.uniform(18, 35)))
    script.start(left_place=0.04, right_place=rng.uniform(0.48, 0.58) / tool.length)
    script.start(left_arm=(-5, 35, 30), left_elbow=85, guided=3)
    for _ in range(2):
        for angle, clearance in ((0, 0.03), (arc, 0.07), (0, 0.12), (-arc, 0.08)):
            script.to(pace, **turned(angle, clearance))
    return script


def golf_swing(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Address, backswing, strike and finish, towards the left."""
    script = _worker(rng, body, tool, 0.05, 0)
    tilt, size = 90 + script.grounded(0.8, 0.04), rng.uniform(0.7, 1.0)
    plane = Rotation.from_euler("ZX", (90, 0.75 * tilt), degrees=True)

    def swung(arms: float, club: float, twist: float) -> dict[str, Any]:
        reach = 0.56 - 0.12 * min(abs(arms) / 110, 1) ** 2
        arm = reach * np.array([np.sin(np.radians(arms)), 0, -np.cos(np.radians(arms))])
        hub = (
            0.14 - 0.07 * min(abs(arms) / 110, 1),
            0,
            0.8 + 0.56 * np.cos(np.radians(0.75 * tilt)),
        )
        return {
            "grip": hub + plane.apply(arm) * (0.75, 1, 1),
            "aim": (90, tilt, club - 90, 0),
            "twist": twist,
            "arm": (35 + 0.5 * abs(arms), 0, 30),
            "elbow": 15 + 0.4 * abs(arms),
        }

    script.start(**swung(0, 0, 0), **_bent(35, 24), left_place=0.05)
    script.start(right_place=0.05 + 0.085 / tool.length)
    script.to(0.3)
    script.to(0.45, **swung(-55 * size, -95 * size, -45 * size))
    script.to(0.45, **swung(-125 * size, -245 * size, -85 * size))
    script.to(0.2, **swung(-65 * size, -140 * size, -35 * size))
    script.to(0.12, **swung(5, 0, 15), centre=(0.05, 0.03, 1))
    script.to(0.12, **swung(65 * size, 110 * size, 55 * size), right_heel=15)
    script.to(0.4, **swung(125 * size, 240 * size, 95 * size), **_bent(12, 14), right_heel=45,
              right_toe_out=-25, centre=(0.05, 0.09, 1))  # fmt: skip
    script.to(0.4)
    return script


def bat_swing(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """A level swing from behind the right shoulder."""
    script, height = _worker(rng, body, tool, 0.06, 0), rng.uniform(0.95, 1.15)
    pace = 0.9 + 0.2 * tool.mass
    script.start(foot=(0, rng.uniform(0.24, 0.34), 0), **_bent(18, 30), twist=-35)
    script.start(left_place=0.06, right_place=0.06 + 0.09 / tool.length, elbow=90)
    script.start(grip=(0.24, -0.22, 1.3), aim=(-140, 0, rng.uniform(45, 75), 0))
    script.to(0.6, grip=(0.18, -0.3, 1.35), aim=(-160, 0, 50, 0), twist=-50)
    script.to(0.24 * pace, grip=(0.33, -0.16, height + 0.05), aim=(-105, 0, 15, 0), twist=-10)
    script.to(0.12 * pace, grip=(0.45, 0.1, height), aim=(0, 0, -12, 0), twist=35, elbow=35)
    script.to(0.12 * pace, grip=(0.3, 0.38, height + 0.1), aim=(95, 0, 5, 0), twist=65,
              right_heel=25)  # fmt: skip
    script.to(0.4 * pace, grip=(0, 0.36, 1.35), aim=(205, 0, 35, 0), twist=85, elbow=85, lean=5,
              right_heel=40, right_toe_out=-25, centre=(0.05, 0.06, 1))  # fmt: skip
    script.to(0.5)
    return script


def handle(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Move a tool about in front of the body, in two hands or one."""
    first = rng.uniform(tool.handle[0], np.mean(tool.handle) - 0.1)
    second = min(first + rng.uniform(0.2, 0.55) / tool.length, tool.handle[1])
    script = _worker(rng, body, tool, (first + second) / 2, rng.uniform(-0.3, 0.3))
    script.start(right_place=first, left_place=second)
    if tool.mass < 2.5 and rng.random() < 0.3:
        script.start(right_held=0, right_arm=(0, 10, 10), right_elbow=20)

    def somewhere() -> dict[str, Any]:
        grip = rng.uniform((0.3, -0.15, 0.85), (0.45, 0.15, 1.55))
        lowest = max(script.grounded(grip[2], 0.05), -60)
        aim = (rng.uniform(30, 110), 0, rng.uniform(lowest, 70), rng.uniform(-60, 60))
        lean = 45 * max(1.25 - grip[2], 0)
        return {"grip": grip, "aim": aim, "twist": 0.4 * (aim[0] - 90), **_bent(lean, 10 + lean)}

    script.start(**somewhere())
    for _ in range(3):
        script.to(rng.uniform(0.6, 1.1), **somewhere())
    return script
