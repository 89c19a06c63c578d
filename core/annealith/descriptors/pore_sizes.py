"""Pore sizes: how far the points of a phase lie from the other phase."""

from functools import reduce

import numpy as np
from scipy import ndimage

from annealith.descriptors.windows import Images, Masks, as_phase, observed, share
from annealith.support.arrays import BoolArray, FloatArray


def pore_sizes(
    image: Images, *, mask: Masks = None, periodic: bool = False, reach: int
) -> FloatArray:
    """F[r]: the share of the phase's pixels around which a ball of radius ``r`` fits.

    The ball is a disc in 2D. Only balls wholly inside the image and its mask are tried, so the edge
    biases nothing.

    Parameters
    ----------
    image : array of bool, shape (z, y, x) or (y, x), or a sequence of them
        Non-zero in the phase. The counts of several images are pooled.
    mask : array of bool, or a sequence of them, optional
        True where the image was observed: one for each image, or one for all.
    periodic : bool
        Whether opposite faces join, as those of a reconstruction do.
    reach : int
        The largest radius, in pixels.

    Returns
    -------
    array of float, shape (reach + 1,)
        F[0] is 1. F is 0 at radii where no ball can be tried.

    Examples
    --------
    >>> pore_sizes(np.pad(np.ones((3, 3)), 2), reach=2).round(2).tolist()
    [1.0, 0.11, 0.0]
    """
    fits, tried = np.zeros(reach + 1), np.zeros(reach + 1)
    for phase, seen in observed(image, mask):
        radius = _clearance(phase, reach, periodic)[phase]
        room = np.full(len(radius), reach + 1.0)
        if seen is not None:
            room = _clearance(seen, reach, periodic)[phase]
        if not periodic:
            room = np.minimum(room, _edge_clearance(phase)[phase])
        fits += _count_beyond(np.minimum(radius, room), reach)
        tried += _count_beyond(room, reach)
    return share(fits, tried)


def mean_pore_size(image: BoolArray) -> float | None:
    """The mean distance in pixels from the phase to the interface; None if there is none."""
    phase = as_phase(image)
    if phase.all() or not phase.any():
        return None
    # Distances are taken a plane at a time: scipy would hold several whole arrays for them.
    nearest = ndimage.distance_transform_edt(phase, return_distances=False, return_indices=True)
    total = 0.0
    for index, plane in enumerate(phase):
        steps = nearest[:, index, plane].astype(float)
        steps[0] -= index
        steps[1:] -= np.nonzero(plane)
        total += np.sqrt(np.square(steps).sum(axis=0)).sum()
    # The interface lies half a pixel short of the nearest centre in the other phase.
    return float(total / np.count_nonzero(phase) - 0.5)


def _clearance(image: BoolArray, reach: int, periodic: bool) -> FloatArray:
    """The distance to the nearest pixel that is not set; exact up to ``reach``."""
    if image.all():
        return np.full(image.shape, reach + 1.0)
    if not periodic:
        return ndimage.distance_transform_edt(image)
    margins = [min(reach, side // 2) for side in image.shape]
    wrapped = np.pad(image, [(margin, margin) for margin in margins], mode="wrap")
    centre = tuple(slice(m, m + side) for m, side in zip(margins, image.shape, strict=True))
    return ndimage.distance_transform_edt(wrapped)[centre]


def _edge_clearance(image: BoolArray) -> np.ndarray:
    ramps = (np.minimum(np.arange(side), np.arange(side)[::-1]) + 1 for side in image.shape)
    return reduce(np.minimum.outer, ramps)


def _count_beyond(distances: FloatArray, reach: int) -> np.ndarray:
    """How many distances exceed each of 0..reach."""
    counts = np.bincount(np.ceil(distances).astype(np.intp), minlength=reach + 2)
    return np.cumsum(counts[::-1])[::-1][1 : reach + 2]
