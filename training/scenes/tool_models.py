"""Random models of each kind of tool, along x from the handle end at 0 to the head's end point."""

from collections.abc import Callable

import numpy as np

from hoi_estimation.model.arrays import Floats
from hoi_estimation.model.tool import Tool
from training.scenes.mesh import Mesh, box, join, lathe, rod, sheet, tube
from training.scenes.paints import dyed, rubber, steel, wood

_Random = np.random.Generator


def _shaft(start: float, end: float, radius: float, paint: Floats, sides: int = 10) -> Mesh:
    return rod((start, 0, 0), (end, 0, 0), radius, paint, sides)


def _handle_paint(rng: _Random) -> Floats:
    return wood(rng) if rng.random() < 0.6 else dyed(rng, 0.3)


def _barbell(rng: _Random, tool: Tool) -> list[Mesh]:
    metal, sleeve = steel(rng), tool.length * rng.uniform(0.16, 0.2)
    half = [_shaft(0, sleeve, 0.025, metal), _shaft(sleeve, sleeve + 0.03, 0.037, metal)]
    radius, place, coloured = tool.end_radii[0], sleeve, rng.random() < 0.5
    thickness = rng.uniform(0.025, 0.075)
    for _ in range(int(np.clip(tool.mass / 35 + rng.uniform(0, 1.5), 1, sleeve / thickness - 1))):
        paint = dyed(rng, 0.2) if coloured else (rubber if rng.random() < 0.7 else steel)(rng)
        outer = place - thickness + 0.003
        half.append(_shaft(outer, place, radius, paint, 28))
        # A rim, a ring of lettering and a hub, each standing a little proud of the last.
        marks = [(0.88, paint * 0.75), (0.72, paint), (rng.uniform(0.2, 0.4), steel(rng))]
        for layer, (share, mark) in enumerate(marks, 1):
            half.append(
                _shaft(outer - layer / 1500, place + layer / 1500, share * radius, mark, 20)
            )
        if rng.random() < 0.6:
            for angle in rng.uniform(0, 6) + np.add.outer((0, np.pi), np.arange(4) * 0.3).ravel():
                spot = 0.6 * radius * np.array([np.cos(angle), np.sin(angle)])
                size = (thickness + 0.002, 0.11 * radius, 0.11 * radius)
                half.append(box(((outer + place) / 2, *spot), size, (0.85, 0.85, 0.85, 0)))
        place -= thickness
        radius *= rng.choice([1, 1, rng.uniform(0.55, 0.9)])
    half.append(_shaft(place - 0.035, place, 0.04, dyed(rng, 0.3)))
    other = join(half).moved(np.diag([-1.0, 1, -1]), (tool.length, 0, 0))
    return [*half, other, _shaft(0.01, tool.length - 0.01, 0.0145, metal)]


def _hammer(rng: _Random, tool: Tool) -> list[Mesh]:
    half, radius = rng.uniform(0.07, 0.105), rng.uniform(0.032, 0.047)
    paint = steel(rng) if rng.random() < 0.7 else dyed(rng, 0.3)
    taper = rng.choice([0.85, 0.85, 1, 0.3])
    profile = [(0, taper * radius), (0.2, radius), (0.8, radius), (1, 0.85 * radius)]
    head = lathe(
        (tool.length, 0, half), (tool.length, 0, -half), profile, paint, rng.choice([4, 8])
    )
    parts = [head, _shaft(0, tool.length, rng.uniform(0.014, 0.019), _handle_paint(rng))]
    if rng.random() < 0.4:
        parts.append(_shaft(-0.001, rng.uniform(0.15, 0.35), 0.02, rubber(rng)))
    if rng.random() < 0.3:
        parts.append(_shaft(tool.length - 0.14, tool.length, 0.023, dyed(rng)))
    return parts


def _spade(rng: _Random, tool: Tool) -> list[Mesh]:
    long, half = rng.uniform(0.25, 0.34), rng.uniform(0.08, 0.135)
    paint, metal = _handle_paint(rng), steel(rng) if rng.random() < 0.75 else dyed(rng, 0.3)
    neck, pointed = tool.length - long, rng.choice([0.05, rng.uniform(0.2, 0.5)])
    along, across = np.meshgrid(np.linspace(0, 1, 5), np.linspace(-1, 1, 9), indexing="ij")
    x = neck + long * along * (1 - pointed * np.abs(across) ** 1.7)
    blade = np.stack([x, half * across, rng.uniform(0.01, 0.045) * across**2], axis=-1)
    parts = [sheet(blade, metal), _shaft(neck - rng.uniform(0.1, 0.22), neck + 0.06, 0.021, metal)]
    grip, start = rng.choice(["D", "T", "plain"], p=[0.5, 0.2, 0.3]), 0.0
    if grip == "D":
        loop = [(0.15, 0), (0.07, 0.055), (0, 0.06), (0, -0.06), (0.07, -0.055), (0.15, 0)]
        parts.append(tube(np.pad(loop, ((0, 0), (0, 1))), 0.012, dyed(rng, 0.2)))
        start = 0.13
    elif grip == "T":
        parts.append(rod((0, -0.06, 0), (0, 0.06, 0), 0.016, paint))
    return [*parts, _shaft(start, neck, rng.uniform(0.015, 0.02), paint)]


def _scythe(rng: _Random, tool: Tool) -> list[Mesh]:
    paint = wood(rng) if rng.random() < 0.7 else steel(rng)
    along = np.linspace(0, 1, 13)
    # The snath bends only below the hands, which hold the straight line between its ends.
    bend = rng.uniform(-0.07, 0.07) * np.sin(np.pi * np.clip(2 * along - 1, 0, 1)) ** 2
    snath = np.column_stack([along * tool.length, 0 * along, bend])
    parts = [tube(snath, rng.uniform(0.014, 0.02), paint)]
    for place in (0.04 * tool.length, rng.uniform(0.48, 0.58)):
        tip = (place, *rng.uniform((-0.08, 0.06), (0.08, 0.14)))
        parts.append(rod((place, 0, 0), tip, 0.015, wood(rng)))
    # The blade lies level when the snath slopes down by 45 degrees.
    back = np.array([-1, 0, -1]) / np.sqrt(2)
    long, sweep, wide = rng.uniform((0.5, 0.1, 0.06), (0.85, 0.3, 0.13))
    spine = snath[-1] + np.outer(along, (0, long, 0)) + np.outer(sweep * along**2.3, back)
    edge = spine + np.outer(wide * (1 - along) ** 0.6, back)
    metal = steel(rng)
    return [*parts, sheet(np.stack([spine, edge]), metal), tube(spine, 0.006, metal * 0.7)]


def _club(rng: _Random, tool: Tool) -> list[Mesh]:
    radius = rng.choice([0.018, rng.uniform(0.025, 0.045)])
    profile = np.array([(0, 0.4), (0.25, 0.9), (0.65, 1), (0.9, 0.75), (1, 0.3)]) * (1, radius)
    head = lathe((tool.length, 0.01, 0), (tool.length + 0.03, -0.09, 0), profile, steel(rng))
    grip = _shaft(0, 0.27, 0.012, rubber(rng) if rng.random() < 0.7 else dyed(rng))
    return [head, grip, _shaft(0.1, tool.length, rng.uniform(0.005, 0.008), steel(rng))]


def _bat(rng: _Random, tool: Tool) -> list[Mesh]:
    barrel, swell = rng.uniform(0.027, 0.035), rng.uniform(0.55, 0.75)
    profile = [(0, 0.024), (0.02, 0.013), (0.3, 0.015), (swell, barrel), (0.98, barrel), (1, 0.02)]
    bat = lathe((0, 0, 0), (tool.length, 0, 0), profile, _handle_paint(rng))
    return [bat, _shaft(0.02, rng.uniform(0.05, 0.28), 0.016, dyed(rng))]


def _stick(rng: _Random, tool: Tool) -> list[Mesh]:
    return [_shaft(0, tool.length, rng.uniform(0.01, 0.022), _handle_paint(rng))]


_MODELS: dict[str, Callable[[_Random, Tool], list[Mesh]]] = {
    "barbell": _barbell,
    "hammer": _hammer,
    "spade": _spade,
    "scythe": _scythe,
    "club": _club,
    "bat": _bat,
    "stick": _stick,
}


def random_tool_model(rng: _Random, tool: Tool) -> Mesh:
    """A model of the tool's kind and length."""
    return join(_MODELS[tool.name](rng, tool))
