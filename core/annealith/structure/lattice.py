"""The lattices on which a 2D array can be laid out."""

import math
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from annealith.support.arrays import Array, FloatArray, IntArray

ROW_SPACING = math.sqrt(3) / 2


class Lattice(StrEnum):
    """How the sites of an array lie in space.

    On the triangular lattice, site (row, column) lies at x = column + row / 2, y = row * sqrt(3) /
    2: the box is a rhombus and each pixel a hexagon with six neighbours.
    """

    SQUARE = "square"
    TRIANGULAR = "triangular"

    def positions(self, indices: Sequence[Array]) -> tuple[FloatArray, ...]:
        """Cartesian coordinates in pixels of ``indices``, which hold one array for each axis."""
        if self == Lattice.SQUARE:
            return tuple(np.asarray(index, float) for index in indices)
        row, column = indices
        return row * ROW_SPACING, column + row / 2

    def axes(self, ndim: int) -> IntArray:
        """A row of ``ndim`` indices for each line that joins nearest neighbours: one step."""
        if self == Lattice.SQUARE:
            return np.eye(ndim, dtype=np.int64)
        return np.array([[1, 0], [0, 1], [1, -1]], np.int64)

    def diagonals(self, ndim: int) -> IntArray:
        """Likewise for second neighbours, in ``ndim`` dimensions: face diagonals in 3D."""
        if self == Lattice.TRIANGULAR:
            return np.array([[1, 1], [2, -1], [1, -2]], np.int64)
        axes = self.axes(ndim)
        pairs = [(first, second) for second in range(ndim) for first in range(second)]
        return np.array([axes[a] + sign * axes[b] for a, b in pairs for sign in (1, -1)])
