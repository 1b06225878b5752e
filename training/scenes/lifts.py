"""Barbell lifts."""

from typing import Any

import numpy as np

from hoi_estimation.model.body import Body
from hoi_estimation.model.tool import Tool
from training.scenes.script import FIRMLY, Script

_UPRIGHT = {"lean": 0, "thigh": 3, "knee": 6}
_HANGING = {**_UPRIGHT, "grip": (0.13, 0, 0.8), "arm": (10, 10, 30), "elbow": 8}
_AT_KNEES = {"grip": (0.11, 0, 0.53), "lean": 58, "thigh": 30, "knee": 32, "arm": (50, 10, 30),
             "guided": 1}  # fmt: skip
_RACKED = {**_UPRIGHT, "lean": -4, "grip": (0.14, 0, 1.4), "arm": (35, 25, -10), "elbow": 140}
_OVERHEAD = {**_UPRIGHT, "grip": (0.03, 0, 2.0), "arm": (170, 20, 20), "elbow": 12}


def _lifter(rng: np.random.Generator, body: Body, tool: Tool, hands_apart: float) -> Script:
    script = Script(body, tool)
    half = min(hands_apart * script.scale / 2 / tool.length, tool.handle[1] - 0.5)
    script.start(aim=(90, 0, 0, 0), held=1, left_place=0.5 + half, right_place=0.5 - half)
    script.start(foot=(0, rng.uniform(0.12, 0.22), 0), toe_out=rng.uniform(5, 25))
    script.start(centre=(0.06, 0, 0.96), round=rng.uniform(0.05, 0.3))
    return script


def _on_floor(rng: np.random.Generator, script: Script) -> dict[str, Any]:
    assert script.tool
    sit = rng.uniform(0, 25)
    grip = (0.13, 0, script.tool.end_radii[0] / script.scale)
    return {"grip": grip, "lean": 78 - sit, "thigh": 55 + sit, "knee": 65 + 1.4 * sit,
            "arm": (65 - sit, 10, 30), "elbow": 8, "guided": FIRMLY}  # fmt: skip


def _squatting(rng: np.random.Generator, lean: float) -> dict[str, Any]:
    depth = rng.uniform(0.7, 1.1)
    return {"lean": lean * depth, "thigh": 85 * depth, "knee": 115 * depth}


def deadlift(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Bend to a bar on the floor, lift it and put it back."""
    script = _lifter(rng, body, tool, rng.uniform(0.5, 0.7))
    floor, pace = _on_floor(rng, script), rng.uniform(0.4, 0.65)
    script.start(**floor)
    if rng.random() < 0.4:
        script.start(held=0, lean=10, thigh=5, knee=10, arm=(10, 10, 10))
        script.to(0.9, held=1, **floor)
    script.to(0.3)
    script.to(pace, **_AT_KNEES)
    script.to(pace, **_HANGING)
    script.to(rng.uniform(0.1, 0.5))
    script.to(0.45, **_AT_KNEES)
    script.to(0.45, **floor)
    script.to(0.2)
    return script


def curl(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Curl the bar from the thighs to the chest."""
    script, pace = _lifter(rng, body, tool, rng.uniform(0.4, 0.6)), rng.uniform(0.4, 0.6)
    low = {**_HANGING, "arm": (5, 8, -5)}
    half_way = {"grip": (0.31, 0, 1.07), "elbow": 85, "lean": -3}
    script.start(**low)
    for key in (half_way, {"grip": (0.19, 0, 1.36), "elbow": 135}, half_way, low, {}):
        script.to(pace, **key)
    return script


def row(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Pull the bar to the belly, bent over."""
    script = _lifter(rng, body, tool, rng.uniform(0.5, 0.75))
    low = {**_AT_KNEES, "grip": (0.17, 0, 0.52), "elbow": 10}
    script.start(**low)
    for _ in range(2):
        script.to(rng.uniform(0.5, 0.8), grip=(0.09, 0, 0.83), arm=(-20, 30, 20), elbow=95)
        script.to(rng.uniform(0.6, 0.9), **low)
    return script


def back_squat(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Squat with the bar behind the neck."""
    script = _lifter(rng, body, tool, rng.uniform(0.7, 0.95))
    script.start(on_neck=1, guided=0, grip=(-0.05, 0, 1.44), arm=(-15, 45, -75), elbow=125, lean=8)
    script.to(rng.uniform(0.2, 0.6))
    script.to(rng.uniform(0.8, 1.3), **_squatting(rng, 42))
    script.to(rng.uniform(0.8, 1.3), **_UPRIGHT | {"lean": 8})
    script.to(0.4)
    return script


def press(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Press the bar from the shoulders to overhead."""
    script, pace = _lifter(rng, body, tool, rng.uniform(0.5, 0.8)), rng.uniform(0.35, 0.6)
    past_face = {"grip": (0.13, 0, 1.68), "arm": (95, 35, 0), "elbow": 95, "lean": -8}
    script.start(**_RACKED)
    for key in ({}, past_face, _OVERHEAD, {}, past_face, _RACKED):
        script.to(pace, **key)
    return script


def clean(rng: np.random.Generator, body: Body, tool: Tool) -> Script:
    """Pull the bar from the floor and catch it in a squat: on the shoulders, or overhead."""
    snatch = rng.random() < 0.35
    script = _lifter(rng, body, tool, rng.uniform(0.85, 1.0) if snatch else rng.uniform(0.55, 0.7))
    script.start(**_on_floor(rng, script))
    script.to(0.2)
    script.to(0.55, **_AT_KNEES)
    script.to(0.32, **_HANGING | {"grip": (0.15, 0, 0.88), "knee": 25, "thigh": 12}, heel=12)
    script.to(0.24, grip=(0.2, 0, 1.15), arm=(20, 60, 40), elbow=95, knee=50, thigh=30, heel=0)
    caught = _OVERHEAD | {"grip": (0.04, 0, 1.93)} if snatch else _RACKED
    if snatch:
        script.to(0.2, grip=(0.2, 0, 1.42), arm=(90, 50, 0), elbow=80, knee=75, thigh=50, lean=12)
    low = (0.06, 0, 1.58) if snatch else (0.16, 0, 1.06)
    script.to(0.48, **caught | {"grip": low, "lean": 22, "thigh": 72, "knee": 102})
    script.to(rng.uniform(0.8, 1.1), **caught)
    script.to(0.3)
    return script
