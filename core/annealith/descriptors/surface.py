"""How much interface there is."""

import math
from collections.abc import Sequence

import numpy as np

from annealith.descriptors.windows import Images, Masks, observed
from annealith.support.arrays import BoolArray


def neighbour_pairs(image: BoolArray, axis: int, *, periodic: bool) -> tuple[BoolArray, BoolArray]:
    """Each pixel that has a next one along ``axis``, and that next one."""
    if periodic:
        return image, np.roll(image, -1, axis)
    before = (slice(None),) * (axis % image.ndim)
    return image[(*before, slice(None, -1))], image[(*before, slice(1, None))]


def crossing_density(
    image: Images, *, mask: Masks = None, periodic: bool = False, axes: Sequence[int] | None = None
) -> float:
    """The share of neighbouring pixel pairs along ``axes`` that lie in different phases."""
    crossings = pairs = 0
    for phase, seen in observed(image, mask):
        for axis in range(phase.ndim) if axes is None else axes:
            differ = np.not_equal(*neighbour_pairs(phase, axis, periodic=periodic))
            if seen is None:
                pairs += differ.size
            else:
                both_seen = np.logical_and(*neighbour_pairs(seen, axis, periodic=periodic))
                differ &= both_seen
                pairs += int(np.count_nonzero(both_seen))
            crossings += int(np.count_nonzero(differ))
    return crossings / pairs if pairs else 0.0


def specific_surface(image: Images, *, mask: Masks = None, periodic: bool = False) -> float:
    """Interface area per volume in 3D, or length per area in 2D.

    With P crossings per pixel along the axes, these are 2 P and pi P / 2. That is the smooth
    interface of an isotropic medium; counting voxel faces would overstate it by half.

    Parameters
    ----------
    image : array of bool, shape (z, y, x) or (y, x), or a sequence of them
        Non-zero in the phase. The counts of several images are pooled.
    mask : array of bool, or a sequence of them, optional
        True where the image was observed: one for each image, or one for all.
    periodic : bool
        Whether opposite faces join, as those of a reconstruction do.

    Returns
    -------
    float
        In units of 1 / pixel.

    Examples
    --------
    >>> layers = np.indices((6, 6, 6))[0] < 3
    >>> round(specific_surface(layers, periodic=True), 3)
    0.222
    """
    dimensions = observed(image, mask)[0][0].ndim
    factor = 2 if dimensions == 3 else math.pi / 2
    return factor * crossing_density(image, mask=mask, periodic=periodic)
