"""Cutting a source and its reconstructions into 2D windows of one size.

One size matters twice: clusters may join outside a window, so C2 depends on its size, and the
scatter among equal windows measures the sampling noise.
"""

import itertools
import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from annealith.structure.microstructure import Microstructure
from annealith.structure.slicing import slices_of
from annealith.support.arrays import Array, BoolArray, Shape
from annealith.validation.measures import Window

T = TypeVar("T")

_LARGEST_SIDE = 512
_PIXEL_BUDGET = 2_000_000
_FEWEST_WINDOWS, _MOST_WINDOWS = 12, 96


def slices(
    labels: Array, mask: BoolArray | None, normals: Sequence[int] | None = None
) -> list[Window]:
    """A 2D image itself, or every slice of a volume, as windows."""
    pieces = slices_of(Microstructure(labels, mask=mask), normals=normals)
    return [Window(piece.labels, piece.mask) for piece in pieces]


def window_shape(source: Sequence[Window], result: Sequence[Window]) -> Shape:
    """The largest window that fits in the result and divides the smallest source image evenly."""
    limits = np.minimum(np.min([plane.labels.shape for plane in result], axis=0), _LARGEST_SIDE)
    if len(result) == 1:
        # A lone slice has to yield several windows, or nothing would show the noise.
        limits = np.minimum(limits, (np.array(result[0].labels.shape) + 1) // 2)
    sides = np.min([plane.labels.shape for plane in source], axis=0) if source else limits
    return tuple(
        math.ceil(side / math.ceil(side / limit)) for side, limit in zip(sides, limits, strict=True)
    )


def cut_windows(planes: Sequence[Window], shape: Shape) -> list[Window]:
    """Windows that cover the planes, thinned evenly where there are more than are needed."""
    most = int(np.clip(_PIXEL_BUDGET // math.prod(shape), _FEWEST_WINDOWS, _MOST_WINDOWS))
    windows = []
    for plane in _thin([plane for plane in planes if plane.area], most):
        for part in itertools.product(*map(_spans, plane.labels.shape, shape)):
            mask = None if plane.mask is None else plane.mask[part]
            windows.append(Window(plane.labels[part], mask))
    # A scrap at the edge of a mask holds no long line or wide disc.
    enough = max(window.area for window in windows) / 4
    return _thin([window for window in windows if window.area >= enough], most)


def _spans(side: int, width: int) -> list[slice]:
    starts = np.linspace(0, side - width, math.ceil(side / width)).round().astype(int)
    return [slice(start, start + width) for start in starts]


def _thin(items: Sequence[T], most: int) -> list[T]:
    """At most ``most`` items, one from each equal stretch."""
    if len(items) <= most:
        return list(items)
    # A fixed place in each stretch could fall in step with the grid of windows.
    places = np.arange(most) + np.random.default_rng(0).random(most)
    return [items[index] for index in np.unique((places * len(items) / most).astype(int))]
