"""Fitting grains and particles, and naming the region of the model in which a fit ends."""

import numpy as np

from annealith.generators.evidence.judge import Judge
from annealith.generators.families import StartFamily
from annealith.generators.grains.fit import RANGES, GrainFit, Range
from annealith.generators.grains.medium import Grains, grain_start
from annealith.generators.grains.trials import GrainTrials
from annealith.generators.interface import Medium, Proposal, StartGenerator
from annealith.support.jobs import Job, finish

_WIDTHS = (1.0, 0.9, 0.8, 0.7, 0.6)  # of each round of a fit
_HOPELESS = (1.8, 1.3, 1.0)  # a fit this many times worse than its rival ends after that round

# Where the continuous granular family changes its name.
_PACKED_CORE = 0.3
_COMPACTED = 0.2


def _held(name: str, guess: float, low: float, high: float) -> dict[str, Range]:
    return {name: RANGES[name]._replace(guess=guess, low=low, high=high)}


_OVERLAPPING = _held("core", 0, 0, 0) | _held("flattening", 0, 0, 0)
_LIMITS = {
    StartFamily.OVERLAPPING_GRAINS: _OVERLAPPING,
    StartFamily.PACKED_GRAINS: _held("core", 0.6, 0.45, 0.8) | _held("flattening", 0, 0, 0),
    StartFamily.COMPACTED_GRAINS: (
        _held("core", 0.6, 0.45, 0.8) | _held("flattening", 0.5, 0.3, 1)
    ),
    StartFamily.OVERLAPPING_PARTICLES: _OVERLAPPING,
    StartFamily.REPELLING_PARTICLES: _held("core", 0.5, 0.4, 0.8) | _held("flattening", 0, 0, 1),
}


class GrainGenerator(StartGenerator):
    """The five regions of the granular model."""

    def fit(self, family: StartFamily, judge: Judge) -> Job[Medium]:
        particles = family in (StartFamily.OVERLAPPING_PARTICLES, StartFamily.REPELLING_PARTICLES)
        trials, ranges = GrainTrials(judge.evidence), RANGES | _LIMITS[family]
        return (yield from _race([GrainFit(trials, particles=particles, ranges=ranges)], judge))

    def propose(self, judge: Judge) -> Job[list[Proposal]]:
        yield judge.progress(0.05)
        trials = GrainTrials(judge.evidence)
        fits = [GrainFit(trials, particles=side) for side in (False, True)]
        grains = yield from _race(fits, judge)
        yield judge.progress(0.95)
        misfits = judge.misfits(lambda seed: trials.draw(grains, seed)[1])
        return [Proposal(_family_of(grains), grains, misfits)]

    def warm_up(self) -> None:
        grains = Grains(particles=False, spacing=4, blurs=(1, 2, 3, 4), core=0.5)
        finish(grain_start(grains, 0.3, (8, 8, 8), (1, 1, 1), np.random.default_rng(0)))


GENERATOR = GrainGenerator()


def _race(fits: list[GrainFit], judge: Judge) -> Job[Grains]:
    for index, width in enumerate(_WIDTHS):
        for fit in fits:
            for score, slices in fit.improve(width):
                judge.consider(score, slices)
                yield judge.progress((index + 0.5) / len(_WIDTHS))
        limit = _HOPELESS[min(index, len(_HOPELESS) - 1)] * min(fit.misfit for fit in fits)
        fits = [fit for fit in fits if fit.misfit <= limit]
    return fits[0].grains


def _family_of(grains: Grains) -> StartFamily:
    overlapping = grains.core < _PACKED_CORE
    if grains.particles:
        return StartFamily.OVERLAPPING_PARTICLES if overlapping else StartFamily.REPELLING_PARTICLES
    if grains.flattening > _COMPACTED:
        return StartFamily.COMPACTED_GRAINS
    return StartFamily.OVERLAPPING_GRAINS if overlapping else StartFamily.PACKED_GRAINS
