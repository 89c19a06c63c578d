"""Judging a threshold by the image's edges, and moving one that the histogram misplaced."""

import numpy as np
from scipy import ndimage

from annealith.image.relief import Relief
from annealith.support.arrays import FloatArray

_FOOT = 0.75  # of the steepest slope; lower takes in halos, higher loses dim particles
_SPARSE_STEEPNESS = 2.3  # times the slope at a threshold that only splits the background
_SMALLEST_PHASE = 0.002
_LARGEST_MINORITY = 0.4
_WIDE_SPREAD = 0.45  # of the contrast
_FLAT_SHARE = 0.3
_LEAST_MARGIN = 0.3


def sparse_threshold(relief: Relief, threshold: float) -> float | None:
    """The border of a sparse phase, if ``threshold`` only splits the background's own mottle."""
    if not 0.03 < relief.share_below(threshold) < 0.97:
        return None
    background = relief.quantile(0.5)
    mottle = relief.slope_at(threshold)
    if mottle > 1.8 * relief.slope_at(background):
        return None
    found = []
    for side in (-1, 1):
        foot, steepest = _foot(relief, background, side)
        below = relief.share_below(foot)
        share = 1 - below if side > 0 else below
        if steepest > _SPARSE_STEEPNESS * mottle and _SMALLEST_PHASE < share < _LARGEST_MINORITY:
            # Of dark halos and the bright particles in them, the particles stand out more.
            beyond = relief.values[side * (relief.values - foot) > 0]
            found.append((float(np.sum((beyond.astype(float) - background) ** 2)), foot))
    return max(found)[1] if found else None


def outline_threshold(relief: Relief, threshold: float) -> float | None:
    """The outline of a phase of many greys on an even background, if the image shows one.

    Particles with bright rims, and pores whose backs show, have no one grey. Halfway to their
    typical grey cuts off their dim parts.
    """
    below = relief.share_below(threshold)
    if not _SMALLEST_PHASE < min(below, 1 - below) < _LARGEST_MINORITY:
        return None
    side = 1 if below > 0.5 else -1
    minority = (relief.tiles > threshold) == (side > 0)
    low, background, high = np.quantile(relief.values[~minority[relief.inside]], [0.2, 0.5, 0.8])
    dim, typical, strong = np.quantile(_cores(relief, minority), [0.1, 0.5, 0.9])
    spread = strong - dim
    if spread < _WIDE_SPREAD * abs(typical - background) or spread < 3.5 * (high - low):
        return None
    foot, steepest = _foot(relief, float(background), side)
    is_even = relief.slope_at(float(background)) < 0.35 * steepest
    return foot if is_even and side * (threshold - foot) > 0 else None


def margin(relief: Relief, threshold: float) -> float:
    """How far the flat parts of both phases keep from ``threshold``, from 0 to 1.

    It is the nearest tenth's distance over the median distance: about 0.2 where the threshold
    cuts through one spread of greys, and near 1 between two clean phases. Edges play no part, so
    blur and fine detail do not lower it.
    """
    margins = []
    step = 1 + len(relief.values) // 2**19
    values, slopes = relief.values[::step], relief.slopes[::step]
    for side in (values > threshold, values <= threshold):
        if side.any():
            flat = slopes[side] <= np.quantile(slopes[side], _FLAT_SHARE)
            near, typical = np.quantile(np.abs(values[side][flat] - threshold), [0.1, 0.5])
            margins.append(float(near / typical) if typical else 0.0)
    return min(margins)


def is_poorly_separated(relief: Relief, threshold: float) -> bool:
    """Whether wide areas lie so near ``threshold`` that they could be either phase."""
    return margin(relief, threshold) < _LEAST_MARGIN


def _foot(relief: Relief, background: float, side: int) -> tuple[float, float]:
    """Going out from the background's grey: where edges get steep, and their steepest slope."""
    outward = side * (relief.greys - background) > 0
    greys, profile = relief.greys[outward][::side], relief.profile[outward][::side]
    if len(greys) == 0:
        return background, 0.0
    steepest = float(profile.max())
    first = int(np.argmax(profile >= _FOOT * steepest))
    step = slice(max(first - 1, 0), first + 1)
    return float(np.interp(_FOOT * steepest, profile[step], greys[step])), steepest


def _cores(relief: Relief, phase: np.ndarray) -> FloatArray:
    """The greys of the third of a phase that lies deepest in it, where blur matters least."""
    depth = np.stack([ndimage.distance_transform_cdt(tile) for tile in phase])
    counted = phase & relief.inside
    return relief.tiles[counted][depth[counted] >= np.quantile(depth[counted], 0.67)]
