"""How the bins respond together to a flip: the Gauss-Newton matrix."""

from functools import reduce

import numpy as np
from scipy.special import j0

from annealith.annealing.fast.bins import FastBins
from annealith.annealing.fast.sites import phase_around, sample_surface
from annealith.annealing.fast.state import State
from annealith.descriptors.binning import bin_of
from annealith.support.arrays import FloatArray

_SAMPLED_VOXELS = 2e9  # the work allowed for counting around sampled sites
_LARGEST_TABLE = 4e6  # entries of (length, wave number) in the shells' transforms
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
            spacing = np.pi / max(2 * bins.shells.reach, 128)
            waves = (2 * np.pi * np.arange(n // 2 + 1, dtype=np.float32) / n for n in bins.shape)
            squares = reduce(np.add.outer, ((wave / spacing) ** 2 for wave in waves))
            self._rings = np.rint(np.sqrt(squares)).astype(np.int32).ravel()
            self._transforms = _transforms(bins, spacing * np.arange(self._rings.max() + 1))

    def covariance(self, state: State, rng: np.random.Generator) -> FloatArray:
        bins = self._bins
        if bins.isotropic:
            power = np.bincount(self._rings, state.power().ravel()) / float(bins.volume_size) ** 2
            covariance = (self._transforms * power) @ self._transforms.T
        else:
            sites, _ = sample_surface(state.voxels, rng)
            affordable = int(_SAMPLED_VOXELS / bins.sizes.sum())
            count = int(np.clip(affordable, 4 * bins.count, 20 * bins.count))
            sites = np.sort(rng.permutation(sites)[:count])
            around = phase_around(state.voxels, sites, bins)[:, :-1]
            around[:, 0] = state.voxels.reshape(-1)[sites]
            covariance = np.cov(around * bins.pair_step, rowvar=False)
        # Lattice shells are rougher than spheres; this also keeps the matrix invertible.
        return covariance + np.diag(_WHITE_NOISE * bins.pair_step**2 * bins.sizes)


def _transforms(bins: FastBins, waves: FloatArray) -> FloatArray:
    """Each bin's response to a unit wave of each wave number, averaged over its directions."""
    lengths, counts = bins.shells.classes
    index = np.searchsorted(bins.shell, bin_of(lengths))
    if bins.count > bins.shells.reach + 1:
        index[(lengths > 1) & (lengths < 1.5)] += 1
    # Long lengths are merged into a few groups per shell, as many as the table allows.
    per_shell = np.clip(_LARGEST_TABLE // (len(waves) * bins.count), 1, 4)
    keys = np.where(lengths < 5.5, lengths, 6 + np.floor((lengths + 0.5) * per_shell))
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    sizes = np.bincount(group, counts)
    phases = np.outer(np.bincount(group, counts * lengths) / sizes, waves).astype(np.float32)
    means = np.sinc(phases / np.float32(np.pi)) if len(bins.shape) == 3 else j0(phases)
    starts = np.searchsorted(index[first], np.arange(bins.count))
    return np.add.reduceat(means * sizes[:, None], starts) * bins.pair_step[:, None]
