"""Unbroken runs of pixels along an axis, from which lineal paths and chords follow."""

import numpy as np

from annealith.support.arrays import BoolArray, IntArray


def run_lengths(image: BoolArray, axis: int, *, periodic: bool) -> tuple[IntArray, int]:
    """The lengths of the runs along ``axis``, and the number of endless ones.

    A run is endless when it fills a periodic line; it is then not among the lengths.
    """
    lines = np.moveaxis(image, axis, -1)
    side = lines.shape[-1]
    padded = np.zeros((*lines.shape[:-1], side + 1), dtype=bool)
    padded[..., :side] = lines
    edges = np.flatnonzero(np.diff(padded.ravel(), prepend=False))
    starts, stops = edges[::2], edges[1::2]
    lengths = stops - starts
    if not periodic:
        return lengths, 0
    endless = lengths == side
    wraps = (lines[..., 0] & lines[..., -1]).ravel()[starts // (side + 1)] & ~endless
    first, last = wraps & (starts % (side + 1) == 0), wraps & (stops % (side + 1) == side)
    lengths[first] += lengths[last]
    return lengths[~(last | endless)], int(np.count_nonzero(endless))


def segment_counts(image: BoolArray, axis: int, reach: int, *, periodic: bool) -> IntArray:
    """How many segments of ``z + 1`` pixels along ``axis`` lie in the image, for z = 0..reach."""
    lengths, endless = run_lengths(image, axis, periodic=periodic)
    runs = np.bincount(lengths, minlength=reach + 2)
    at_least = np.cumsum(runs[::-1])[::-1]
    return np.cumsum(at_least[::-1])[::-1][1 : reach + 2] + endless * image.shape[axis]
