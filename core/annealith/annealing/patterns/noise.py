"""A start that needs no model of the material: patterns annealed from noise, coarse to fine."""

import math

import numpy as np

from annealith.annealing.patterns.histograms import PatternEvidence
from annealith.annealing.patterns.sweeper import Sweeper
from annealith.support.arrays import IntArray, LabelArray, Shape
from annealith.support.jobs import Job, Progress

STAGE = "Growing patterns from noise"

_SITES_A_LENGTH = 1.0  # at the coarsest pitch, in a correlation length
_SMALLEST_SIDE = 16
_FIRST_LEVEL = (200, 0.5)  # sweeps, and the temperature at which they begin
_LATER_LEVELS = (60, 0.3)
_LAST_TEMPERATURE = 0.02


def patterns_from_noise(
    evidence: PatternEvidence, shape: Shape, rng: np.random.Generator
) -> Job[LabelArray]:
    """A periodic volume with exact fractions, whose patterns are right down to every second pixel.

    ``anneal_patterns`` then does the finest scale, as for any other start.
    """
    yield Progress(STAGE)
    labels, pitch = None, _coarsest_pitch(evidence, shape)
    while True:
        box = tuple(max(round(side / pitch), min(side, 2)) for side in shape)
        wanted = evidence.targets.site_counts(math.prod(box))
        sweeps, heat = _FIRST_LEVEL if labels is None else _LATER_LEVELS
        labels = _noise(box, wanted, rng) if labels is None else _resized(labels, box)
        sweeper = Sweeper(labels, evidence.goal(pitch), wanted, rng)
        if pitch == 1 and (sweeps, heat) == _LATER_LEVELS:
            break
        for temperature in np.geomspace(heat, _LAST_TEMPERATURE, sweeps).tolist():
            for _ in sweeper.sweep(temperature):
                yield Progress(STAGE)
        if pitch == 1:
            break
        pitch //= 2
    sweeper.balance(_LAST_TEMPERATURE)
    return labels


def _coarsest_pitch(evidence: PatternEvidence, shape: Shape) -> int:
    """A power of two at which the features are about a site wide, and the box still has room."""
    widest = min(
        evidence.targets.correlation_length / _SITES_A_LENGTH,
        sorted(shape)[-2] / _SMALLEST_SIDE,
        evidence.widest_pitch,
    )
    return 2 ** int(math.log2(max(widest, 1)))


def _noise(box: Shape, wanted: IntArray, rng: np.random.Generator) -> LabelArray:
    return rng.permutation(np.repeat(np.arange(len(wanted), dtype=np.uint8), wanted)).reshape(box)


def _resized(labels: LabelArray, box: Shape) -> LabelArray:
    for axis, (old, new) in enumerate(zip(labels.shape, box, strict=True)):
        labels = labels.take((2 * np.arange(new) + 1) * old // (2 * new), axis)
    return labels
