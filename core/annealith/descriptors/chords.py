"""Chords: the lengths that the interface cuts from lines through a phase."""

from collections.abc import Sequence

import numpy as np

from annealith.descriptors.run_lengths import segment_counts
from annealith.descriptors.surface import crossing_density
from annealith.descriptors.windows import Images, Masks, observed, share
from annealith.support.arrays import BoolArray, FloatArray


def chord_lengths(
    image: Images,
    *,
    mask: Masks = None,
    periodic: bool = False,
    reach: int,
    axes: Sequence[int] | None = None,
) -> FloatArray:
    """p[z]: the share of the phase's chords that are ``z`` pixels long.

    A chord that the edge cuts has no known length, and long chords are cut more often. So whole
    chords are counted per place where they could have been seen whole, which removes that bias.

    Parameters
    ----------
    image : array of bool, shape (z, y, x) or (y, x), or a sequence of them
        Non-zero in the phase. The counts of several images are pooled.
    mask : array of bool, or a sequence of them, optional
        True where the image was observed: one for each image, or one for all.
    periodic : bool
        Whether opposite faces join, as those of a reconstruction do.
    reach : int
        The longest chord counted, in pixels.
    axes : sequence of int, optional
        The array axes along which lines are laid and pooled; by default all.

    Returns
    -------
    array of float, shape (reach + 1,)
        The shares, which sum to less than 1 if some chords are longer than ``reach``.

    Examples
    --------
    >>> chord_lengths(np.array([[1, 0, 1, 1, 0]]), periodic=True, reach=2, axes=[1]).tolist()
    [0.0, 0.5, 0.5]
    """
    whole, places = np.zeros(reach + 1), np.zeros(reach + 1)
    for phase, seen in observed(image, mask):
        seen = np.ones_like(phase) if seen is None else seen
        for axis in range(phase.ndim) if axes is None else axes:
            whole += _whole_chords(phase, seen, axis, reach, periodic)
            # A chord of z pixels and its two ends make a segment of z + 2.
            places += segment_counts(seen, axis, reach + 1, periodic=periodic)[1:]
    chords_per_pixel = crossing_density(image, mask=mask, periodic=periodic, axes=axes) / 2
    return share(whole, places * chords_per_pixel)


def mean_chord(
    image: Images, *, mask: Masks = None, periodic: bool = False, axes: Sequence[int] | None = None
) -> float | None:
    """The mean chord in pixels, ``2 phi / crossings per pixel``; None if there is no interface."""
    crossings = crossing_density(image, mask=mask, periodic=periodic, axes=axes)
    if crossings == 0:
        return None
    windows = observed(image, mask)
    inside = sum(np.count_nonzero(phase) for phase, _ in windows)
    pixels = sum(phase.size if seen is None else np.count_nonzero(seen) for phase, seen in windows)
    return float(2 * inside / pixels / crossings)


def _whole_chords(
    phase: BoolArray, seen: BoolArray, axis: int, reach: int, periodic: bool
) -> np.ndarray:
    """The number of chords of each length whose two ends are both observed."""
    side = phase.shape[axis]
    phase, other = np.moveaxis(phase, axis, -1), np.moveaxis(seen & ~phase, axis, -1)
    if periodic:
        phase, other = np.tile(phase, 2), np.tile(other, 2)
    margin = [(0, 0)] * (phase.ndim - 1) + [(1, 1)]
    phase, other = np.pad(phase, margin), np.pad(other, margin).ravel()
    edges = np.flatnonzero(np.diff(phase.ravel()))
    before, last = edges[::2], edges[1::2]
    counted = other[before] & other[last + 1] & (before % phase.shape[-1] <= side)
    return np.bincount((last - before)[counted], minlength=reach + 1)[: reach + 1]
