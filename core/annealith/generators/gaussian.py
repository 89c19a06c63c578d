"""The Gaussian start: a random field whose covariance gives the target after thresholding."""

import math
from statistics import NormalDist

import numpy as np

from annealith.generators.fields import WaveGroups, highest
from annealith.generators.least_squares import non_negative_fit
from annealith.generators.profile import Profile, radial_profile
from annealith.generators.progress import BUILDING
from annealith.support.arrays import BoolArray, FloatArray, Shape
from annealith.support.jobs import Job, Progress
from annealith.target.target import Target

# Finer kernels than these would scatter isolated voxels.
_NARROWEST_KERNEL = 0.8
_HIGHEST_BAND = 2.0

ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 1025)


def gaussian_start(target: Target, shape: Shape, rng: np.random.Generator) -> Job[BoolArray]:
    """A periodic volume with exactly the target's fraction and nearly its S2."""
    yield Progress(BUILDING)
    profile = radial_profile(target, shape)
    waves = WaveGroups(shape, profile.stretch)
    spectrum = fit_spectrum(waves, profile, cut_response(target.volume_fraction))
    yield Progress(BUILDING)
    field = waves.field(spectrum, rng)
    yield Progress(BUILDING)
    return highest(field, round(target.volume_fraction * math.prod(shape)))


def cut_response(fraction: float) -> FloatArray:
    """f of a thresholded field against ``arcsin`` of the field's correlation, from -1 to 1."""
    level = NormalDist().inv_cdf(fraction)
    middles = (ANGLES[1:] + ANGLES[:-1]) / 2
    response = np.concatenate([[0], np.cumsum(np.exp(-(level**2) / (1 + np.sin(middles))))])
    response -= response[len(response) // 2]
    return response / response[-1]


def fit_spectrum(waves: WaveGroups, profile: Profile, response: FloatArray) -> FloatArray:
    """The smooth, non-negative spectrum whose field best gives the profile through ``response``."""
    kernels = _kernels(waves, profile.reach)
    covariances = np.einsum("rk,kb->rb", waves.covariances(profile.r), kernels)
    slopes = np.gradient(response, ANGLES)
    angles = np.clip(np.interp(profile.f, response, ANGLES), -0.6, 1.55)
    # Errors are weighed as they will appear after the cut.
    weights = profile.weights * np.interp(angles, ANGLES, slopes) / np.cos(angles)
    weights = np.maximum(weights, 1e-3 * weights.max())
    # Fitting 1 - covariance leaves the variance to one firm row.
    firm = 10 * weights.max()
    matrix = np.vstack([weights[:, None] * (1 - covariances), np.full(kernels.shape[1], firm)])
    amounts = non_negative_fit(matrix, np.append(weights * (1 - np.sin(angles)), firm))
    return np.einsum("kb,b->k", kernels, amounts)


def _kernels(waves: WaveGroups, reach: float) -> FloatArray:
    """Spectra of unit variance, one a column: Gaussian blurs, and bands that oscillate."""
    k = waves.wavenumbers[:, None]
    blurs = np.geomspace(_NARROWEST_KERNEL, max(reach, 2), 24)
    centres = np.geomspace(min(2 / reach, 0.5), _HIGHEST_BAND, 40)
    widths = np.maximum(0.08 * centres, 1 / max(reach, 4))
    kernels = np.exp(-0.5 * np.hstack([k * blurs, (k - centres) / widths]) ** 2)
    variances = np.einsum("k,kb->b", waves.counts, kernels)
    if variances.max() < 1e-6:  # the box is too small for any smooth wave
        return np.ones_like(k) / waves.counts.sum()
    held = variances >= 1e-6
    return kernels[:, held] / variances[held]
