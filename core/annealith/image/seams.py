"""Removing the false layer that blur leaves between a dark and a bright phase.

Across such a border the grey passes through that of every phase between them. Left alone, the
middle phase would coat the others, and interface areas and triple lines would be far off.
"""

import numpy as np
from scipy import ndimage

from annealith.image.levels import sample_values
from annealith.image.modes import typical_greys
from annealith.image.relief import sample_tiles
from annealith.support.arrays import Array, LabelArray

_WIDEST = 5


def without_seams(classes: LabelArray, grey: Array, thresholds: tuple[float, ...]) -> LabelArray:
    """Share out each thin layer between a darker and a brighter class among those two."""
    levels = np.array(typical_greys(np.sort(sample_values(grey)), thresholds), np.float32)
    reach = _seam_reach(grey, float(levels[-1] - levels[0]))
    side = 2 * reach + 1
    darkest, brightest = (
        ndimage.minimum_filter(classes, side),
        ndimage.maximum_filter(classes, side),
    )
    seam = (darkest < classes) & (classes < brightest)
    for middle in range(1, len(thresholds)):
        own = classes == middle
        body = ndimage.maximum_filter(ndimage.minimum_filter(own, side), side)
        seam &= ~body
    low, high = darkest[seam], brightest[seam]
    result = classes.copy()
    result[seam] = np.where(grey[seam] > (levels[low] + levels[high]) / 2, high, low)
    return result


def _seam_reach(grey: Array, contrast: float) -> int:
    """Half the width, in pixels, over which the sharpest edges pass the middle greys."""
    tiles = sample_tiles(grey)[:4].astype(np.float32)
    if min(tiles.shape[1:]) < 2:
        return 1
    steepest = float(np.quantile(np.hypot(*np.gradient(tiles, axis=(1, 2))), 0.995))
    return int(np.clip(np.ceil(0.27 * contrast / steepest), 1, _WIDEST)) if steepest else 1
