"""The tool is rigid; and a balanced one, such as a barbell, is held level and about its middle.

Seen end-on, the image says nothing of a bar's depth or of where the hands are along it.
"""

from collections.abc import Iterator

import numpy as np

from hoi_estimation.estimation import supports as s
from hoi_estimation.estimation import unknowns as u
from hoi_estimation.estimation.nodes import Nodes
from hoi_estimation.estimation.residual import Blocks, Residual

# Standard deviations in m.
_STRETCH, _OFF_CENTRE, _UNEVEN_ENDS = 0.002, 0.03, 0.06
_OFF_BALANCE = np.array([[[0, 0, 1, 0, 0, -1, 0, 0]], [[0, 0, 0, 0, 0, 0, 0.5, 0.5]]])


def tool_shape(nodes: Nodes) -> Iterator[Residual]:
    """The distance between the ends against the scene's tool length."""
    tool, layout = nodes.setup.tool, nodes.layout
    assert tool
    axis = nodes.ends[1:-1, 1:] - nodes.ends[1:-1, :1]
    length = np.maximum(np.linalg.norm(axis, axis=2, keepdims=True), 1e-9)

    def jacobian() -> Blocks:
        by_ends = (np.concatenate([-axis, axis], axis=2) / length)[:, :, None]
        return [(layout.at(0, u.ENDS), by_ends), (layout.scene(u.TOOL_LENGTH), -np.ones(1))]

    yield Residual(length - nodes.unknowns.scene[u.TOOL_LENGTH], 1 / _STRETCH, jacobian)

    if tool.symmetric and tool.grip == "fixed":
        tool_part = nodes.unknowns.configurations[1:-1, u.ENDS.start :]
        error = np.tensordot(tool_part, _OFF_BALANCE, (1, 2)) - [[0], [tool.centre_of_mass]]
        weight = np.ones_like(error) * [[1 / _UNEVEN_ENDS], [tool.length / _OFF_CENTRE]]
        weight[:, 1] *= nodes.supports[1:, s.GRIPS][:, :2].all(axis=1, keepdims=True)
        yield Residual(error, weight, lambda: [(layout.at(0, u.ENDS), _OFF_BALANCE)], huber=1.5)
