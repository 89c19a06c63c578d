"""A volume with its spectrum and S2, kept in step."""

import numpy as np

from annealith.annealing.fast.bins import FastBins
from annealith.support import transform
from annealith.support.arrays import BoolArray, FloatArray, IntArray


class State:
    """The volume being annealed. ``voxels`` is the same memory as a 3D uint8 array."""

    def __init__(self, volume: BoolArray, bins: FastBins) -> None:
        self.volume = volume
        self.voxels = transform.as_3d(volume.view(np.uint8))
        self.bins = bins
        self.fraction = np.count_nonzero(volume) / volume.size
        self._spectrum = np.empty(volume.shape, np.float32)
        self._scratch = np.empty(volume.shape, np.float32)
        self.keep(self.recount())

    @property
    def cost(self) -> float:
        """The weighted energy that the annealer lowers."""
        return float(self.residual @ self.residual)

    def recount(self) -> FloatArray:
        """S2 of the voxels as they are now. Follow it with ``keep``, or flip them back."""
        # Without the mean, single precision is good to about 1e-8.
        transform.forward(self._scratch, self.volume, self.fraction)
        s2 = self.bins.averages(transform.folded_power(self._scratch)) + self.fraction**2
        s2[0] = self.fraction
        return s2

    def keep(self, s2: FloatArray) -> None:
        """Accept the last recount."""
        self._spectrum, self._scratch = self._scratch, self._spectrum
        self.s2 = s2
        self.residual = self.bins.residual(s2)

    def flip(self, sites: IntArray) -> None:
        self.voxels.reshape(-1)[sites] ^= 1

    def power(self) -> FloatArray:
        """The folded power spectrum."""
        return transform.folded_power(self._spectrum)

    def convolve(self, values: FloatArray) -> FloatArray:
        """``sum_b values[b] * (h_b(x) - its mean)`` at every site; valid until the next recount."""
        transform.multiply(self._spectrum, self.bins.gains(values), self._scratch)
        transform.inverse(self._scratch)
        return transform.as_3d(self._scratch)
