"""From an array of numbers to rows of cells."""

import numpy as np

from annealith.support.arrays import FloatArray
from annealith.target.tabular.cells import MOST_ROWS, Row, cell_text, too_large

_SYMMETRIC = 1e-3


def rows_of_table(values: FloatArray, name: str) -> list[Row]:
    """The rows of (row, column) values."""
    if len(values) > MOST_ROWS:
        raise too_large(name, f"{MOST_ROWS:,} rows")
    return [Row(line, tuple(map(cell_text, row))) for line, row in enumerate(values.tolist(), 1)]


def rows_of_map(values: FloatArray, origin: tuple[int, ...]) -> list[Row]:
    """The mean distance and value of each bin of a map, as far as its bins are whole.

    With distance 0 in a corner, a map wraps round as a transform leaves it, or is a quadrant.
    """
    if not any(origin) and _wraps(values):
        values, origin = np.fft.fftshift(values), tuple(side // 2 for side in values.shape)
    places = list(zip(origin, values.shape, strict=True))
    reach = min(max(index, side - 1 - index) for index, side in places)
    offsets = np.ix_(*(np.arange(side) - index for index, side in places))
    distances = np.sqrt(sum(offset**2 for offset in offsets)).ravel()
    bins = np.rint(distances).astype(int)
    r, s2 = (np.bincount(bins, each) / np.bincount(bins) for each in (distances, values.ravel()))
    curve = np.column_stack([r, s2])[: reach + 1]
    return [Row(0, ("r (px)", "value")), *rows_of_table(curve, "The map")]


def _wraps(values: FloatArray) -> bool:
    opposite = np.roll(np.flip(values), 1, range(values.ndim))
    return bool(np.abs(values - opposite).max() < _SYMMETRIC * values.max())
