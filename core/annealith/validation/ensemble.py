"""Several reconstructions of one material: which belong together, and their mean and spread."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from annealith.reconstruction.result import Reconstruction
from annealith.support.arrays import FloatArray


def ensemble_of(
    result: Reconstruction, results: Sequence[Reconstruction]
) -> tuple[Reconstruction, ...]:
    """``result`` and those of ``results`` that differ from it only by their seed.

    A seed counts once, since a repeated or continued run is no independent sample.
    """
    by_seed = {
        other.seed: other
        for other in results
        if replace(other.settings, seed=result.settings.seed) == result.settings
        and np.array_equal(other.target_s2, result.target_s2)
        and other.pixel_size_um == result.pixel_size_um
    }
    return tuple((by_seed | {result.seed: result}).values())


def mean_and_spread(curves: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray | None]:
    """The mean of one curve per member, and their standard deviation (None for one member)."""
    return np.mean(curves, axis=0), np.std(curves, axis=0, ddof=1) if len(curves) > 1 else None
