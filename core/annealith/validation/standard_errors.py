"""A descriptor's mean over the windows of each sample, and how far chance alone can move it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annealith.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class WindowValues:
    """One descriptor in the windows of a source or a volume, with a row of ``values`` for each.

    ``excess`` is each window's volume fraction minus that of the whole.
    """

    values: FloatArray
    weights: FloatArray
    excess: FloatArray


def estimate(samples: Sequence[WindowValues]) -> tuple[list[FloatArray], FloatArray]:
    """Each sample's mean, and the largest difference that chance makes between the first and
    the mean of the others.

    Most of the scatter among windows follows their volume fraction. A reconstruction copies the
    source's fraction, so that part is no noise in the comparison and is regressed out.
    """
    means, offsets, counts, deviations, excesses = [], [], [], [], []
    for sample in samples:
        weights = sample.weights if sample.weights.any() else np.ones(len(sample.weights))
        weights = weights / weights.mean()
        means.append(np.average(sample.values, axis=0, weights=weights))
        offsets.append(np.average(sample.excess, weights=weights))
        counts.append(len(weights))
        deviations.append(weights[:, None] * (sample.values - means[-1]))
        excesses.append(weights * (sample.excess - offsets[-1]))
    deviation, excess = np.concatenate(deviations), np.concatenate(excesses)[:, None]
    slope = (excess * deviation).sum(axis=0) / max(float((excess**2).sum()), 1e-12)
    freedom = max(sum(counts) - len(samples) - 1, 1)
    variance = ((deviation - excess * slope) ** 2).sum(axis=0) / freedom
    error = np.sqrt(variance * (1 / counts[0] + 1 / max(sum(counts[1:]), 1)))
    # Three standard errors, widened as Student's t is when few windows estimate them.
    chance = (3 + 10 / freedom) * error
    return [mean - offset * slope for mean, offset in zip(means, offsets, strict=True)], chance
