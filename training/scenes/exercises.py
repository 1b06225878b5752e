"""Motions with empty hands."""

from typing import Any

import numpy as np

from hoi_estimation.model.body import Body
from training.scenes.script import Script

_STANDING = {"lean": 0, "thigh": 3, "knee": 6, "heel": 0}
_ARMS_UP = {"arm": (165, 20, 20), "elbow": 12}


def _gesture(rng: np.random.Generator) -> dict[str, Any]:
    """Arms anywhere, often as if they held something."""
    arms = rng.uniform((-15, 5, -30, 5), (rng.choice([20, 90, 175]), 50, 60, 125), (2, 4))
    left, right = arms[0], arms[rng.integers(2)]
    return {"left_arm": left[:3], "left_elbow": left[3], "right_arm": right[:3],
            "right_elbow": right[3]}  # fmt: skip


def _stander(rng: np.random.Generator, body: Body, support: str = "none") -> Script:
    script = Script(body, support=support)
    script.start(foot=(0, rng.uniform(0.09, 0.2), 0), toe_out=rng.uniform(0, 18))
    return script


def idle(rng: np.random.Generator, body: Body) -> Script:
    """Stand, bend, squat or rise on the toes, with hands that are still for a while."""
    script = _stander(rng, body)
    script.start(**_gesture(rng))
    for _ in range(2):
        script.to(rng.uniform(0.6, 1.4))
        depth = rng.uniform(0.3, 1)
        stances: list[dict[str, Any]] = [
            {"twist": rng.uniform(-40, 40), "centre": (0.05, rng.uniform(-0.07, 0.07), 1)},
            {"lean": 40 * depth, "thigh": 90 * depth, "knee": 120 * depth},
            {"lean": 90 * depth, "thigh": 20, "knee": 20},
            {"heel": 20 + 15 * depth, "centre": (0.16, 0, 1)},
        ]
        stance = _STANDING | {"centre": (0.05, 0, 1)} | stances[rng.integers(len(stances))]
        script.to(rng.uniform(0.8, 1.2), **stance, **_gesture(rng))
    return script


def kneel(rng: np.random.Generator, body: Body) -> Script:
    """Go down on one knee and rise again."""
    script, stride = _stander(rng, body), rng.uniform(0.8, 0.95)
    script.start(right_foot=(-stride, -0.1, 0), right_toe_out=0, **_gesture(rng))
    up = {"right_kneeling": 0, "right_heel": 40, "right_thigh": -20, "right_knee": 30,
          "left_thigh": 40, "left_knee": 40, "lean": 8, "centre": (-0.25, 0, 1)}  # fmt: skip
    down = {"right_kneeling": 1, "right_heel": 78, "right_thigh": -8, "right_knee": 98,
            "left_thigh": 88, "left_knee": 95, "lean": rng.uniform(0, 35)}  # fmt: skip
    script.start(**up)
    script.to(0.9, **down)
    script.to(rng.uniform(0.6, 1.2), **_gesture(rng))
    script.to(0.9, **up)
    return script


def kneel_on_both(rng: np.random.Generator, body: Body) -> Script:
    """Kneel upright, then lean onto the hands or sit back."""
    script = _stander(rng, body)
    script.start(toe_out=0, heel=80, kneeling=1, thigh=5, knee=108, **_gesture(rng))
    script.start(centre=(0.52, 0, 0.58), hand=(rng.uniform(1.0, 1.15), 0.2, 0.02))
    script.to(rng.uniform(0.4, 0.9), **_gesture(rng))
    if rng.random() < 0.6:
        script.to(1.0, lean=82, thigh=12, knee=112, supported=1, arm=(80, 10, 20), elbow=10,
                  centre=(0.68, 0, 0.4))  # fmt: skip
    else:
        script.to(1.0, lean=25, thigh=50, knee=148, centre=(0.4, 0, 0.4), **_gesture(rng))
    script.to(1.0)
    return script


def push_up(rng: np.random.Generator, body: Body) -> Script:
    """Push away from the ground, a box or a wall."""
    height = rng.choice([0.02, rng.uniform(0.4, 1.0), rng.uniform(1.15, 1.35)], p=[0.25, 0.5, 0.25])
    script = _stander(rng, body, "none" if height < 0.1 else "box" if height < 1.1 else "wall")
    lean = float(np.interp(height, (0, 0.5, 1, 1.35), (70, 48, 25, 12)))
    ahead = float(np.interp(height, (0, 0.5, 1, 1.35), (1.45, 1.38, 1.05, 0.85)))
    away = {"lean": lean, "thigh": -lean + 5, "arm": (75, 15, 20), "elbow": 15}
    script.start(**away, round=0, toe_out=0, heel=max(1.3 * lean - 25, 0), supported=1)
    script.start(hand=(ahead, rng.uniform(0.2, 0.32), height), centred=(0, 1, 0))
    script.start(centre=(0.95 * np.sin(np.radians(lean)), 0, 0.95 * np.cos(np.radians(lean))))
    for _ in range(2):
        script.to(rng.uniform(0.6, 1), lean=lean + 12, thigh=-lean - 8, arm=(10, 40, 10), elbow=100)
        script.to(rng.uniform(0.6, 1), **away)
    return script


def pull_up(rng: np.random.Generator, body: Body) -> Script:
    """Hang from a bar and pull up; sometimes on over it, to straight arms."""
    script, within_reach = _stander(rng, body, "bar"), rng.random() < 0.5
    bar = rng.uniform(1.95, 2.02) if within_reach else rng.uniform(2.2, 2.4)
    script.start(hand=(0.12, rng.uniform(0.2, 0.36), bar), arm=(60, 15, 10), elbow=50)
    hanging = {"centre": (0.12, 0, bar - 1.0), "centred": (1, 1, 0.99), **_ARMS_UP, "lean": 0}
    if within_reach:
        script.to(0.7, supported=1, **_ARMS_UP)
        script.to(0.2)
        script.to(0.6, **hanging, planted=0, thigh=rng.uniform(10, 50), knee=rng.uniform(85, 110))
    else:
        script.start(**hanging, supported=1, planted=0, heel=25)
        script.to(rng.uniform(0.5, 1), thigh=rng.uniform(0, 50), knee=rng.uniform(10, 90))
    pulled = {"centre": (0.04, 0, bar - 0.52), "arm": (35, 35, -10), "elbow": 130, "lean": -12}
    script.to(rng.uniform(0.6, 1.0), **pulled)
    if rng.random() < 0.35:
        script.to(
            0.4, centre=(0.04, 0, bar - 0.18), arm=(-35, 35, 40), elbow=115, lean=40, thigh=35
        )
        script.to(0.6, centre=(0.07, 0, bar + 0.1), arm=(20, 15, 30), elbow=15, lean=25, thigh=15)
    else:
        script.to(rng.uniform(0.7, 1.0), **hanging)
    script.to(0.4)
    return script


def vault(rng: np.random.Generator, body: Body) -> Script:
    """Lean on a rail or a box, and swing the legs over it to the left."""
    script, top = _stander(rng, body, rng.choice(["bar", "box"])), rng.uniform(0.7, 0.95)
    pace = rng.uniform(0.9, 1.2)

    def feet(x: float, y: float, z: float) -> dict[str, Any]:
        return {"left_foot": (x, y + 0.1, z), "right_foot": (x, y - 0.1, z)}

    script.start(left_hand=(0.55, 0.2, top), right_hand=(0.55, -0.12, top))
    script.start(**feet(0.1, 0.04, 0), centre=(0.16, 0.04, 0.94), centred=(0.99,) * 3, lean=8)
    script.to(0.6, supported=1, centre=(0.24, 0.04, 0.8), lean=45, thigh=40, knee=65,
              arm=(60, 10, 20), elbow=40)  # fmt: skip
    script.to(0.32 * pace, centre=(0.33, 0.07, 0.97), lean=35, thigh=5, knee=20, heel=30,
              arm=(40, 10, 20), elbow=15)  # fmt: skip
    script.to(0.28 * pace, centre=(0.42, 0.2, top + 0.24), **feet(0.12, 0.42, top - 0.3), lean=42,
              tip=18, thigh=50, knee=95, planted=0.95)  # fmt: skip
    script.to(0.28 * pace, centre=(0.58, 0.28, top + 0.3), **feet(0.6, 0.75, top + 0.05), lean=22,
              tip=38, thigh=75, knee=85, left_supported=0, left_arm=(40, 60, 0),
              heel=10)  # fmt: skip
    script.to(0.24 * pace, centre=(0.76, 0.22, top + 0.2), **feet(1.05, 0.45, top - 0.35), lean=0,
              tip=22, thigh=50, knee=50, right_arm=(-15, 25, 0))  # fmt: skip
    script.to(0.28, centre=(0.88, 0.18, 0.86), **feet(0.98, 0.22, 0), tip=8, thigh=35, knee=50,
              heel=0, planted=1)  # fmt: skip
    script.to(0.28, centre=(1.0, 0.22, 0.82), lean=20, tip=0, thigh=42, knee=65, supported=0,
              arm=(10, 20, 10))  # fmt: skip
    script.to(0.5, centre=(1.03, 0.22, 0.94), **_STANDING)
    return script


def jump(rng: np.random.Generator, body: Body) -> Script:
    """Dip, jump up or forward, and land."""
    script, ahead = _stander(rng, body), rng.choice([0, rng.uniform(0.2, 0.6)])
    crouch = {"lean": 38, "thigh": 55, "knee": 85, "heel": 0}
    script.start(centre=(0.05, 0, 0.955), centred=(1, 1, 1))
    script.to(0.3)
    script.to(0.5, centre=(0.08, 0, 0.74), **crouch, arm=(-30, 15, 0))
    script.to(0.28, centre=(0.13 + 0.25 * ahead, 0, 1.01), lean=8, thigh=5, knee=15, heel=30,
              arm=(rng.uniform(30, 130), 20, 10), elbow=40)  # fmt: skip
    script.fly(rng.uniform(0.32, 0.5), ahead, {"lean": 4}, arm=(35, 25, 10))
    script.to(0.24, centre=(0.1 + 1.1 * ahead, 0, 0.78), **crouch)
    script.to(0.6, centre=(0.05 + ahead, 0, 0.955), **_STANDING, arm=(0, 10, 10), elbow=15)
    return script
