"""A sampled two-point function."""

from dataclasses import dataclass

import numpy as np

from annealith.descriptors.binning import bin_of
from annealith.support.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Correlation:
    """A two-point function, sampled at true distances.

    Parameters
    ----------
    r : array of float, shape (n,)
        Distances in pixels, which rise from ``r[0] = 0``.
    s2 : array of float, shape (n,)
        The chance that two points so far apart both lie in the phase.
    pairs : array of float, shape (n,), optional
        The pairs of sites behind each value; None for a table.

    Examples
    --------
    >>> Correlation(np.array([0, 1, 9]), np.array([0.5, 0.375, 0.25])).f.tolist()
    [1.0, 0.5, 0.0]
    """

    r: FloatArray
    s2: FloatArray
    pairs: FloatArray | None = None

    @property
    def volume_fraction(self) -> float:
        """S2(0)."""
        return float(self.s2[0])

    @property
    def f(self) -> FloatArray:
        """The scaled autocovariance ``(S2 - phi^2) / (phi (1 - phi))``: the paper's Eq. (17)."""
        phi = self.volume_fraction
        return (self.s2 - phi**2) / (phi * (1 - phi))

    @property
    def correlation_length(self) -> float:
        """The distance in pixels at which f first falls to 1/e; the last one if it never does."""
        f = self.f
        below = np.flatnonzero(f <= 1 / np.e)
        if len(below) == 0:
            return float(self.r[-1])
        crossing = [below[0], below[0] - 1]
        return float(np.interp(1 / np.e, f[crossing], self.r[crossing]))

    def binned(self) -> "Correlation":
        """The same data with one value for each bin ``round(r)``, at the bin's mean distance."""
        _, bins = np.unique(bin_of(self.r), return_inverse=True)
        weights = np.ones(len(self.r)) if self.pairs is None else self.pairs
        totals = np.bincount(bins, weights).astype(float)
        return Correlation(
            np.bincount(bins, weights * self.r) / totals,
            np.bincount(bins, weights * self.s2) / totals,
            None if self.pairs is None else totals,
        )
