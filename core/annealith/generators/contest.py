"""Trying the families on 2D slices, and keeping the one that looks most like the evidence.

The trials use fixed random numbers, so every seed of a run gets the same answer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from annealith.generators.cuts import CUTS, Cut
from annealith.generators.evidence import Evidence, misfit
from annealith.generators.families import StartFamily
from annealith.generators.gaussian import fit_spectrum
from annealith.generators.grain_fit import RANGES, GrainFit, Range
from annealith.generators.grain_trials import GrainTrials
from annealith.generators.grains import Grains
from annealith.generators.morphology import Trait
from annealith.generators.progress import Trial
from annealith.support.arrays import BoolArray
from annealith.support.jobs import Job, Progress
from annealith.support.threads import parallel_map

STAGE = "Choosing the starting structure"

_WIDTHS = (1.0, 0.9, 0.8, 0.7, 0.6)  # of each round of a fit
_HOPELESS = (1.8, 1.3, 1.0)  # a fit this many times worse than its rival ends after that round
_FINAL_DRAWS = 4
_SHOWN_SIDE = 1024
_WITHIN_NOISE = 0.25  # a misfit, for each value compared, that leaves grains nothing to explain
_PLAIN_FIELD_MARGIN = 1.15  # the simplest family keeps a near tie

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


@dataclass(frozen=True)
class Candidate:
    """A medium, and its misfit in each trait."""

    family: StartFamily
    medium: Cut | Grains
    misfits: dict[Trait, float]

    @property
    def misfit(self) -> float:
        """The sum over the traits."""
        return sum(self.misfits.values())


class _Judge:
    """Scores trial slices, and keeps the closest one to show."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._lowest = math.inf
        self._closest: BoolArray | None = None

    def misfits(self, draw: Callable[[int], BoolArray], count: int) -> dict[Trait, float]:
        """The misfit of the mean of several draws, in each trait."""
        drawn = parallel_map(draw, range(count))
        found = parallel_map(self._evidence.residuals, drawn)
        means = {trait: np.mean([each[trait] for each in found], axis=0) for trait in found[0]}
        misfits = {trait: misfit(mean) for trait, mean in means.items()}
        self.consider(sum(misfits.values()), drawn[0])
        return misfits

    def consider(self, score: float, slices: BoolArray) -> None:
        if score < self._lowest:
            stride = self._evidence.stride
            samples = np.arange(min(len(slices[0]) * stride, _SHOWN_SIDE)) // stride
            self._lowest, self._closest = score, slices[0][np.ix_(samples, samples)]

    def progress(self, done: float) -> Progress:
        if self._closest is None:
            return Progress(STAGE, done)
        return Trial(STAGE, done, image=self._closest)


def compare_families(evidence: Evidence) -> Job[tuple[Candidate, Candidate]]:
    """The best candidate, and the plain Gaussian one to set beside it."""
    judge, cuts = _Judge(evidence), []
    for family, cut in CUTS.items():
        yield judge.progress(0.0)
        draw = _cut_drawer(cut, evidence)
        cuts.append((Candidate(family, cut, judge.misfits(draw, 1)), draw))
    plain, *others = cuts
    finalists = []
    for candidate, draw in (plain, min(others, key=lambda entry: entry[0].misfit)):
        yield judge.progress(0.05)
        misfits = judge.misfits(draw, _FINAL_DRAWS)
        finalists.append(Candidate(candidate.family, candidate.medium, misfits))

    if min(candidate.misfit for candidate in finalists) > _WITHIN_NOISE * evidence.size:
        yield judge.progress(0.05)
        trials = GrainTrials(evidence)
        fits = [GrainFit(trials, particles=side) for side in (False, True)]
        grains = yield from _race(fits, judge)
        yield judge.progress(0.95)
        misfits = judge.misfits(lambda seed: trials.draw(grains, seed)[1], _FINAL_DRAWS)
        finalists.append(Candidate(_family_of(grains), grains, misfits))
    gaussian, best = finalists[0], min(finalists, key=lambda candidate: candidate.misfit)
    return gaussian if gaussian.misfit <= _PLAIN_FIELD_MARGIN * best.misfit else best, gaussian


def fit_family(evidence: Evidence, family: StartFamily) -> Job[Grains]:
    """The medium of a granular family that best meets the evidence."""
    particles = family in (StartFamily.OVERLAPPING_PARTICLES, StartFamily.REPELLING_PARTICLES)
    fit = GrainFit(GrainTrials(evidence), particles=particles, ranges=RANGES | _LIMITS[family])
    return (yield from _race([fit], _Judge(evidence)))


def _race(fits: list[GrainFit], judge: _Judge) -> Job[Grains]:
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


def _cut_drawer(cut: Cut, evidence: Evidence) -> Callable[[int], BoolArray]:
    response = cut.response(evidence.profile.volume_fraction)
    spectra = {m: fit_spectrum(m, evidence.profile, response) for m in set(evidence.modes)}

    def draw(seed: int) -> BoolArray:
        rng = np.random.default_rng(seed)
        return evidence.cut(np.array([cut.level(m, spectra[m], rng) for m in evidence.modes]))

    return draw
