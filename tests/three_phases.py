"""Generated volumes of several phases."""

import numpy as np
from scipy import ndimage

from annealith.structure.microstructure import Microstructure

NAMES = ("Pore", "Nickel", "Zirconia")


def gaussian_field(shape, width, seed):
    """Of mean 0 and variance 1; the variance of its slope is 1 / (2 width²)."""
    noise = np.random.default_rng(seed).standard_normal(shape)
    field = ndimage.gaussian_filter(noise, width, mode="wrap")
    return (field - field.mean()) / field.std()


def electrode(shape=(20, 22, 24), width=1.5, seed=0, **options):
    """Pores cut from one field, and the solid divided by another."""
    first, second = (gaussian_field(shape, width, 2 * seed + n) for n in range(2))
    labels = np.where(first < -0.4, 0, 1 + (second > 0))
    return Microstructure(labels, **{"phases": NAMES} | options)


def layers(thicknesses, across=(5, 6), **options):
    """One layer for each label, stacked along axis 0."""
    column = np.repeat(np.arange(len(thicknesses)), thicknesses)
    return Microstructure(np.tile(column[:, None, None], (1, *across)), **options)
