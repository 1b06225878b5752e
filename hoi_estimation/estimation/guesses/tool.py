"""Tool attitudes to start from, given where the hands are.

One image leaves open whether the head points towards the camera or away. So each of four starts
leans a different way, and takes the smoothest sequence of directions that fits hands and image.
"""

import numpy as np

from hoi_estimation.estimation.problem.knots import Knots
from hoi_estimation.estimation.problem.supports import now
from hoi_estimation.estimation.problem.unknowns import TOOL_LENGTH, ZOOM
from hoi_estimation.model.arrays import Floats, Indices
from hoi_estimation.model.contacts import HANDS
from hoi_estimation.model.kinetics import SITE_POINTS


def _sphere(count: int) -> Floats:
    """Unit vectors, evenly spread along a Fibonacci spiral."""
    z, turn = np.linspace(-1, 1, 2 * count + 1)[1::2], np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])


_DIRECTIONS = _sphere(300)
_ANGLES = np.arccos(np.clip(_DIRECTIONS @ _DIRECTIONS.T, -1, 1)).astype(np.float32)
_LEANINGS = np.array([[0, 0, 1], [0, 0, -1], [0, 1, 0], [0, -1, 0]])
"""In the camera's frame: away, towards, down, up."""
# Standard deviations, wide enough for the spacing of the directions.
_IN_IMAGE, _OFF_AXIS = 0.12, 0.15
"""In m: of an end from its endpoint, and of a hand from the tool's axis."""
_TURN_RATE = 8.0
"""In rad/s."""
_USUAL = 5.0
"""The gain of lying along the tool prior's direction."""


def guess_tool(knots: Knots) -> list[Floats]:
    """Up to four different (T, 8) sequences of ends and places of the hands."""
    tool, evidence, scene = knots.setup.tool, knots.evidence, knots.unknowns.scene
    assert tool
    length = scene[TOOL_LENGTH]
    hands = knots.points(SITE_POINTS, knots.now)[:, HANDS]
    held = now(knots.supports.on_tool)[:, HANDS]
    share = held + 1e-3
    centre = (share[..., None] * hands).sum(axis=1) / share.sum(axis=1, keepdims=True)
    # The cost of each direction in each frame: the hands off its line, the image, and the prior.
    offsets = (hands - centre[:, None]) * held[..., None]
    along = offsets @ _DIRECTIONS.T
    cost = ((offsets**2).sum(axis=2)[..., None] - along**2).sum(axis=1) / _OFF_AXIS**2

    first, last = tool.handle
    # Where along the handle the hands' middle may be. A balanced tool is held about its own.
    places = np.linspace(first, last, 7)[
        [3] if tool.symmetric and tool.grip == "fixed" else slice(1, 6)
    ]
    misfit = np.array([_misfit(knots, centre, place, length) for place in places])
    cost += misfit.min(axis=0)
    directions = knots.cameras.turned(_DIRECTIONS).swapaxes(1, 2)
    usual = np.diff(evidence.usual_ends, axis=1) @ evidence.camera_from_view.swapaxes(1, 2)
    if not tool.one_handed:
        cost -= _USUAL * (usual / length @ directions)[:, 0]
    leanings = (_LEANINGS @ directions).swapaxes(0, 1)
    guesses: dict[bytes, Floats] = {}
    for leaning in leanings:
        path, rows = _smoothest(cost - leaning / 2, evidence.step_before), np.arange(len(knots))
        place, axis = places[misfit[:, rows, path].argmin(axis=0)], length * _DIRECTIONS[path]
        start = centre - place[:, None] * axis
        hand_places = np.clip(place[:, None] + along[rows, :, path] / length, first, last)
        guesses[path.tobytes()] = np.hstack([start, start + axis, hand_places])
    return list(guesses.values())


def _misfit(knots: Knots, centre: Floats, place: float, length: float) -> Floats:
    """(T, D): the robust image error of a tool held at a place, in each direction."""
    evidence, scene, tool = knots.evidence, knots.unknowns.scene, knots.setup.tool
    ends = centre[:, None, None] + length * np.array([[-place], [1 - place]]) * _DIRECTIONS[:, None]
    seen = knots.cameras.seen(ends.reshape(len(ends), -1, 3)).reshape(ends.shape)
    image = np.exp(scene[ZOOM]) * seen[..., :2] / np.maximum(seen[..., 2:], 0.1)

    def misfit(image: Floats) -> Floats:
        distance = np.linalg.norm(image - evidence.endpoints[:, None], axis=3)
        distance /= _IN_IMAGE * evidence.magnification[:, None, None]
        return 3 * (evidence.endpoint_confidence[:, None] * np.log1p(distance**2)).sum(axis=2)

    either = tool and tool.symmetric
    return np.minimum(misfit(image), misfit(image[:, :, ::-1])) if either else misfit(image)


def _smoothest(cost: Floats, steps: Floats) -> Indices:
    """Viterbi's path through the directions."""
    total, came_from = cost[0], []
    for row, step in zip(cost[1:], steps[1:], strict=True):
        options = _ANGLES * np.float32(1 / (_TURN_RATE * step)) + total.astype(np.float32)
        came_from.append(options.argmin(axis=1))
        total = row + options[np.arange(len(row)), came_from[-1]] - total.min()
    path = [total.argmin()]
    for choices in reversed(came_from):
        path.append(choices[path[-1]])
    return np.array(path[::-1])
