"""The one rule that puts a distance into a bin."""

import numpy as np

from annealith.support.arrays import Array, IntArray


def bin_of(distances: Array) -> IntArray:
    """The bin ``round(r)`` of each distance ``r`` in pixels.

    No displacement on either lattice has a length that ends in a half, so only a table's
    distances can tie; those go to the even bin.

    >>> bin_of(np.sqrt([0, 1, 2, 3, 6, 7])).tolist()
    [0, 1, 1, 2, 2, 3]
    """
    return np.rint(distances).astype(np.int64)


def outer_edge(index: float) -> float:
    """The distance at which a bin gives way to the next."""
    return index + 0.5


def largest_square(index: int) -> int:
    """The largest whole squared distance that still lies in a bin."""
    return index * (index + 1)
