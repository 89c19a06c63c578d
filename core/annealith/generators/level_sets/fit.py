"""Fitting a level set to 2D evidence."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, optimize

from annealith.generators.evidence.effort import Round
from annealith.generators.evidence.evidence import misfit, robust_weights
from annealith.generators.evidence.judge import Judge
from annealith.generators.interface import Contender, Proposal
from annealith.generators.level_sets.medium import LevelSet
from annealith.generators.level_sets.trials import SliceTrials
from annealith.support.arrays import BoolArray, FloatArray
from annealith.support.jobs import Job
from annealith.support.threads import parallel_map, thread_count

# Orthogonal designs of 8, 12 and 16 trials, a column a parameter (Plackett and Burman).
_TWELVE = np.vstack([linalg.circulant([1, 1, -1, 1, 1, 1, -1, -1, -1, 1, -1]), np.full(11, -1)])
_DESIGNS = (linalg.hadamard(8)[:, 1:], _TWELVE, linalg.hadamard(16)[:, 1:])
_LONGEST_MOVE = 2.5
_DAMPING = 0.5
_MEMORY = 0.5


class Range(NamedTuple):
    """A parameter's first guess, its limits, and a change that shows above the noise.

    Each step away from the guess counts as a residual of ``pull``.
    """

    guess: float
    low: float
    high: float
    step: float
    pull: float = 0.6

    def scaled(self, factor: float) -> "Range":
        """The same range in a unit that is ``factor`` times smaller."""
        guess, low, high, step = (factor * value for value in self[:4])
        return Range(guess, low, high, step, self.pull)


# Roughness can imitate any shape but closes throats at random, so it needs the most evidence.
ROUGHNESS = {
    "finest": Range(0.015, 0, 0.5, 0.008),
    "fine": Range(0.015, 0, 0.5, 0.018, pull=1.0),
    "coarse": Range(0.0, 0, 0.5, 0.02, pull=1.5),
    "coarsest": Range(0.0, 0, 0.5, 0.02, pull=1.0),
}


class LevelSetFit(Contender):
    """Gauss-Newton steps on a noisy model.

    A round tries 8 to 16 media that differ in every parameter at once, in an orthogonal design.
    A plane through their residuals gives the slopes with far less noise than one change at a
    time would, and no lucky draw can trap the fit. Parameters are held in units of their steps.
    """

    def __init__(
        self, judge: Judge, model: LevelSet[Any], ranges: Mapping[str, Range], doubt: float = 1.0
    ) -> None:
        self.doubt = doubt
        self._judge, self._trials = judge, judge.shared(SliceTrials, model.oriented)
        self._model = replace(model, blurs=self._trials.blurs)
        self._design = next(each for each in _DESIGNS if each.shape[1] >= len(ranges))
        self._names = list(ranges)
        guess, low, high, self._steps, self._pulls = np.array(list(ranges.values())).T
        self._guess, self._low, self._high = (part / self._steps for part in (guess, low, high))
        self._centre = self._guess
        share = model.share(judge.evidence.profile)
        self._spacing = model.likely_spacing(judge.evidence.mean_period, share)
        self._spacing_slopes = np.zeros(len(ranges))
        self._rounds: list[tuple[FloatArray, FloatArray]] = []
        self._rng = np.random.default_rng(0)
        self.misfit = math.inf

    @property
    def medium(self) -> LevelSet[Any]:
        return self._medium(self._centre)

    def proposal(self) -> Proposal:
        fitted = self._medium(self._centre)
        misfits = self._judge.misfits(lambda seed: self._trials.draw(fitted, seed)[1])
        return Proposal(self.medium, misfits, self.doubt)

    def improve(self, rules: Round) -> Job[None]:
        if rules.width == 0:
            self._glance()
            yield self._judge.progress()
            return
        count = len(self._names)
        design = self._rng.permutation(self._design, axis=1)[:, :count]
        design = design * self._rng.choice([-1, 1], count)
        points = np.clip(self._centre + rules.width * design, self._low, self._high)
        trials = list(zip(points, self._rng.integers(2**32, size=len(points)), strict=True))
        outcomes, batch = [], 2 * thread_count()
        for done in range(0, len(trials), batch):
            for outcome, slices in parallel_map(self._try, trials[done : done + batch]):
                outcomes.append(outcome)
                self._judge.consider(misfit(outcome[1:]), slices)
            yield self._judge.progress()
        self._rounds.append((points, np.array(outcomes)))
        slopes = self._slopes()
        here = np.mean(outcomes, axis=0) + slopes @ (self._centre - points.mean(axis=0))
        move = rules.gain * self._move(here[1:], slopes[1:])
        there = here + slopes @ move
        self._centre = np.clip(self._centre + move, self._low, self._high)
        self._spacing, self._spacing_slopes = math.exp(there[0]), slopes[0]
        self.misfit = misfit(there[1:])

    def _glance(self) -> None:
        tried = parallel_map(self._try, [(self._centre, seed) for seed in range(2)])
        outcome = np.mean([each for each, _ in tried], axis=0)
        self._spacing, self.misfit = math.exp(outcome[0]), misfit(outcome[1:])
        self._judge.consider(self.misfit, tried[0][1])

    def _try(self, trial: tuple[FloatArray, int]) -> tuple[FloatArray, BoolArray]:
        """The log of the spacing that suits a medium followed by its residuals, and its slices."""
        point, seed = trial
        spacing, slices = self._trials.draw(self._medium(point), seed)
        residuals = self._trials.evidence.residuals(slices)
        return np.concatenate([[math.log(spacing)], *residuals.values()]), slices

    def _slopes(self) -> FloatArray:
        """The change of each outcome with each parameter; earlier rounds count for less."""
        weights = np.sqrt(_MEMORY ** np.arange(len(self._rounds))[::-1])
        points, outcomes = (
            np.vstack([w * (t - t.mean(axis=0)) for w, t in zip(weights, tables, strict=True)])
            for tables in zip(*self._rounds, strict=True)
        )
        return np.linalg.lstsq(points, outcomes, rcond=1e-6)[0].T

    def _move(self, residuals: FloatArray, slopes: FloatArray) -> FloatArray:
        unit = np.eye(len(self._centre))
        weights = robust_weights(residuals)
        matrix = np.vstack([weights[:, None] * slopes, self._pulls * unit, _DAMPING * unit])
        wanted = [
            -weights * residuals,
            self._pulls * (self._guess - self._centre),
            np.zeros(len(unit)),
        ]
        lowest = np.maximum(self._low - self._centre, -_LONGEST_MOVE)
        highest = np.minimum(self._high - self._centre, _LONGEST_MOVE) + 1e-9
        return optimize.lsq_linear(matrix, np.concatenate(wanted), (lowest, highest), "bvls").x

    def _medium(self, point: FloatArray) -> LevelSet[Any]:
        values = dict(zip(self._names, (point * self._steps).tolist(), strict=True))
        roughness = tuple(values.pop(name, 0.0) for name in ROUGHNESS)
        spacing = self._spacing * math.exp(self._spacing_slopes @ (point - self._centre))
        return self._trials.spaced(replace(self._model, roughness=roughness, **values), spacing)
