"""The mean and spread of several reconstructions of one material."""

from collections.abc import Sequence

import numpy as np

from annealith.support.arrays import FloatArray


def mean_and_spread(curves: Sequence[FloatArray]) -> tuple[FloatArray, FloatArray | None]:
    """The mean of one curve per member, and their standard deviation (None for one member)."""
    return np.mean(curves, axis=0), np.std(curves, axis=0, ddof=1) if len(curves) > 1 else None
