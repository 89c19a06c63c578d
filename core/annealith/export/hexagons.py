"""Drawing the triangular lattice, whose sites are hexagons, on ordinary pixels."""

import math

import numpy as np

from annealith.export.slabs import slabs
from annealith.structure.lattice import ROW_SPACING
from annealith.structure.microstructure import MOST_PHASES
from annealith.support.arrays import Array, FloatArray, IntArray, Shape

HEXAGON_HEIGHT = 2 / math.sqrt(3)
OUTSIDE = MOST_PHASES
# Eight by seven pixels are square to 1%, and give every hexagon the same 56 pixels.
PIXELS_ACROSS, PIXELS_DOWN = 8, 7


def nearest_sites(x: FloatArray, y: FloatArray) -> tuple[IntArray, IntArray]:
    """The (row, column) of the hexagon that holds each point, on the endless lattice."""
    above = np.floor(y / ROW_SPACING)
    rows = (above, above + 1)
    columns = [np.floor(x - row / 2 + 0.5) for row in rows]
    first, second = (
        (x - column - row / 2) ** 2 + (y - row * ROW_SPACING) ** 2
        for row, column in zip(rows, columns, strict=True)
    )
    upper = first <= second
    return np.where(upper, *rows).astype(int), np.where(upper, *columns).astype(int)


def site_numbers(shape: Shape, x: FloatArray, y: FloatArray) -> IntArray:
    """The flat index of the site at each point of the grid ``y`` by ``x``; -1 outside the box."""
    row, column = nearest_sites(x, y[:, None])
    inside = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
    return np.where(inside, row * shape[1] + column, -1)


def rhombus_size(shape: Shape) -> tuple[float, float]:
    """The (height, width) of the rectangle around all hexagons, in site spacings."""
    rows, columns = shape
    return (rows - 1) * ROW_SPACING + HEXAGON_HEIGHT, columns + (rows - 1) / 2


def draw_rhombus(image: Array, scale: float, outside: int = OUTSIDE) -> Array:
    """The labels at ``scale`` square pixels a site spacing, with ``outside`` around the box."""
    height, width = (max(1, round(side * scale)) for side in rhombus_size(image.shape))
    x = (np.arange(width) + 0.5) / scale - 0.5
    y = (np.arange(height) + 0.5) / scale - HEXAGON_HEIGHT / 2
    colours = np.append(image, np.uint8(outside))
    picture = np.empty((height, width), np.uint8)
    for part in slabs(height, width, items=2**18):
        picture[part] = colours[site_numbers(image.shape, x, y[part])]
    return picture


def draw_rectangle(image: Array) -> Array:
    """The periodic rhombus, wrapped into the rectangle of the same area.

    It has no outside to be mistaken for a phase, and the volume fraction is kept exactly.
    """
    rows, columns = image.shape
    x = (np.arange(columns * PIXELS_ACROSS) + 0.5) / PIXELS_ACROSS - 0.5
    y = ((np.arange(rows * PIXELS_DOWN) + 0.5) / PIXELS_DOWN - 0.5) * ROW_SPACING
    picture = np.empty((len(y), len(x)), image.dtype)
    for part in slabs(len(y), len(x), items=2**18):
        row, column = nearest_sites(x, y[part, None])
        picture[part] = image[row % rows, column % columns]
    return picture
