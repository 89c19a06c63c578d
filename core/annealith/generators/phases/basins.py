"""Dividing a space into grains: the basins of a smooth field that is high inside them."""

import numpy as np

from annealith.support import transform
from annealith.support.arrays import FloatArray
from annealith.support.compiled import kernel


def spread_from_summits(height: FloatArray, values: FloatArray) -> None:
    """Give each site the one of ``values`` that lies at the summit of its periodic basin."""
    _spread(transform.as_3d(height), values.reshape(-1), np.zeros(height.size, np.bool_))


@kernel
def _uphill(height: FloatArray, site: int) -> int:
    depth, rows, columns = height.shape
    z, y, x = site // (rows * columns), site // columns % rows, site % columns
    best, top = site, height[z, y, x]
    for step in (-1, 1):
        for k, j, i in (
            ((z + step) % depth, y, x),
            (z, (y + step) % rows, x),
            (z, y, (x + step) % columns),
        ):
            if height[k, j, i] > top:
                best, top = (k * rows + j) * columns + i, height[k, j, i]
    return best


@kernel
def _spread(height: FloatArray, values: FloatArray, settled: np.ndarray) -> None:
    path = [0]
    for first in range(len(values)):
        path.clear()
        site = first
        while not settled[site]:
            settled[site] = True
            path.append(site)
            site = _uphill(height, site)
        for below in path:
            values[below] = values[site]
