"""Array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Flags = NDArray[np.bool_]
Indices = NDArray[np.integer[Any]]
Image = NDArray[np.uint8]
"""(height, width, 3): RGB, upright, with square pixels."""
