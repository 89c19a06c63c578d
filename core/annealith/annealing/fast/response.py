"""How the bins respond together to a flip: the Gauss-Newton matrix."""

from functools import reduce

import numpy as np
from scipy.special import j0

from annealith.annealing.fast.bins import FastBins
from annealith.annealing.fast.sites import phase_around, sample_surface
from annealith.annealing.fast.state import State
from annealith.descriptors.binning import bin_of
from annealith.support.arrays import FloatArray

# An anisotropic covariance comes from so many sites for each bin, and between those as many as
# counting this many voxels allows. More make it less noisy, and each costs a pass over the range.
_SITES_PER_BIN = (4, 20)
_SAMPLED_VOXELS = 2e9
# The spectrum is merged into rings, at least this many up to pi. More resolve its peaks, in a
# larger table.
_FEWEST_RINGS = 128
# Lengths from this one on are merged, into at most so many groups a shell and as many as a table
# of (length, wave number) with this many entries allows. More follow the lattice more closely,
# for memory and a slower start.
_FIRST_MERGED_SHELL = 6
_MOST_GROUPS = 4
_LARGEST_TABLE = 4e6
# The variance that each displacement adds by itself. More keeps the step from chasing differences
# between neighbouring bins that the smooth shells get wrong; less trusts those shells further.
_WHITE_NOISE = 1e-4


class Response:
    """The covariance, over sites, of the change that flipping a site makes to the residual.

    Whole shells get it from the power spectrum, which is cheap and free of noise:
    ``C[b, c] = sum over k of P(k) s_b(k) s_c(k)``, with ``s_b`` the transform of shell b averaged
    over directions. The cones of an anisotropic target get it from a sample of surface sites.
    """

    def __init__(self, bins: FastBins) -> None:
        self._bins = bins
        if bins.isotropic:
            spacing = np.pi / max(2 * bins.shells.reach, _FEWEST_RINGS)
            waves = (2 * np.pi * np.arange(n // 2 + 1, dtype=np.float32) / n for n in bins.shape)
            squares = reduce(np.add.outer, ((wave / spacing) ** 2 for wave in waves))
            self._rings = np.rint(np.sqrt(squares)).astype(np.int32).ravel()
            self._transforms = _transforms(bins, spacing * np.arange(self._rings.max() + 1))

    def covariance(self, state: State, rng: np.random.Generator) -> FloatArray:
        bins = self._bins
        if bins.isotropic:
            return self.of_shells(state.power())
        sites, _ = sample_surface(state.voxels, rng)
        affordable = int(_SAMPLED_VOXELS / bins.sizes.sum())
        fewest, most = (each * bins.count for each in _SITES_PER_BIN)
        count = int(np.clip(affordable, fewest, most))
        sites = np.sort(rng.permutation(sites)[:count])
        around = phase_around(state.voxels, sites, bins)[:, :-1]
        around[:, 0] = state.voxels.reshape(-1)[sites]
        return self._roughened(np.cov(around * bins.pair_step, rowvar=False))

    def of_shells(self, power: FloatArray) -> FloatArray:
        """The covariance of whole shells, from a folded power spectrum."""
        rings = np.bincount(self._rings, power.ravel()) / float(self._bins.volume_size) ** 2
        return self._roughened((self._transforms * rings) @ self._transforms.T)

    def _roughened(self, covariance: FloatArray) -> FloatArray:
        """Lattice shells are rougher than spheres; this also keeps the matrix invertible."""
        return covariance + np.diag(_WHITE_NOISE * self._bins.pair_step**2 * self._bins.sizes)


def _transforms(bins: FastBins, waves: FloatArray) -> FloatArray:
    """Each bin's response to a unit wave of each wave number, averaged over its directions."""
    lengths, counts = bins.shells.classes
    index = np.searchsorted(bins.shell, bin_of(lengths))
    if bins.count > bins.shells.reach + 1:
        index[(lengths > 1) & (bin_of(lengths) == 1)] += 1
    # Long lengths are merged into a few groups per shell, as many as the table allows.
    per_shell = np.clip(_LARGEST_TABLE // (len(waves) * bins.count), 1, _MOST_GROUPS)
    merged = _FIRST_MERGED_SHELL + np.floor((lengths + 0.5) * per_shell)
    keys = np.where(bin_of(lengths) < _FIRST_MERGED_SHELL, lengths, merged)
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    sizes = np.bincount(group, counts)
    phases = np.outer(np.bincount(group, counts * lengths) / sizes, waves).astype(np.float32)
    means = np.sinc(phases / np.float32(np.pi)) if len(bins.shape) == 3 else j0(phases)
    starts = np.searchsorted(index[first], np.arange(bins.count))
    return np.add.reduceat(means * sizes[:, None], starts) * bins.pair_step[:, None]
