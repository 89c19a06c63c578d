"""Names for array types. Axes are (plane, row, column) in 3D and (row, column) in 2D."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BoolArray = NDArray[np.bool_]
FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
LabelArray = NDArray[np.uint8]
Shape = tuple[int, ...]


def shape_text(shape: Shape) -> str:
    """A shape as users type it, such as ``160x160x160``."""
    return "x".join(str(side) for side in shape)
