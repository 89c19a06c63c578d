"""Fitting the granular family to 2D evidence."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from annealith.generators.evidence.evidence import misfit, robust_weights
from annealith.generators.grains.medium import Grains
from annealith.generators.grains.trials import GrainTrials
from annealith.support.arrays import BoolArray, FloatArray
from annealith.support.threads import parallel_map, thread_count

_DESIGN = linalg.hadamard(16)[:, 1:]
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


# The guesses are plain, smooth grains. A parameter that the evidence leaves open stays near them.
# Roughness can imitate any shape but closes throats at random, so it needs the most evidence.
RANGES = {
    "spread": Range(0.25, 0, 0.7, 0.09),
    "core": Range(0.45, 0, 0.85, 0.18),
    "elongation": Range(0.15, 0, 2.2, 0.25, pull=1.0),
    "rods": Range(0.6, 0, 1, 0.3),
    "angularity": Range(0.15, 0, 1, 0.2),
    "flattening": Range(0.1, -0.5, 1, 0.12),
    "rounding": Range(0.1, 0, 0.6, 0.07),
    "warp": Range(0.15, 0, 0.45, 0.07),
    "patchiness": Range(0.8, 0, 1.6, 0.25),
    "finest": Range(0.015, 0, 0.5, 0.008),
    "fine": Range(0.015, 0, 0.5, 0.018, pull=1.0),
    "coarse": Range(0.0, 0, 0.5, 0.02, pull=1.5),
    "coarsest": Range(0.0, 0, 0.5, 0.02, pull=1.0),
}
_ROUGHNESS = ("finest", "fine", "coarse", "coarsest")


class GrainFit:
    """Gauss-Newton steps on a noisy model.

    A round tries sixteen media that differ in every parameter at once, in an orthogonal design.
    A plane through their residuals gives the slopes with far less noise than one change at a
    time would, and no lucky draw can trap the fit. Parameters are held in units of their steps.
    """

    def __init__(
        self, trials: GrainTrials, *, particles: bool, ranges: Mapping[str, Range] = RANGES
    ) -> None:
        self._trials = trials
        self._particles = particles
        self._names = list(ranges)
        guess, low, high, self._steps, self._pulls = np.array(list(ranges.values())).T
        self._guess, self._low, self._high = (part / self._steps for part in (guess, low, high))
        self._centre = self._guess
        fraction = trials.evidence.profile.volume_fraction
        share = fraction if particles else 1 - fraction
        # About the spacing of round grains that fill this share and have this much surface.
        self._spacing = trials.evidence.mean_period * share ** (2 / 3) * (1 - share) ** 0.2
        self._spacing_slopes = np.zeros(len(ranges))
        self._rounds: list[tuple[FloatArray, FloatArray]] = []
        self._rng = np.random.default_rng(0)
        self.misfit = math.inf
        """The misfit that the last plane predicts for ``grains``."""

    @property
    def grains(self) -> Grains:
        """The best medium so far."""
        return self._grains(self._centre)

    def improve(self, width: float) -> Iterator[tuple[float, BoolArray]]:
        """Take one step, after trying media ``width`` steps away.

        Yields the misfit and the slices of each trial.
        """
        count = len(self._names)
        design = self._rng.permutation(_DESIGN, axis=1)[:, :count] * self._rng.choice(
            [-1, 1], count
        )
        points = np.clip(self._centre + width * design, self._low, self._high)
        trials = list(zip(points, self._rng.integers(2**32, size=len(points)), strict=True))
        outcomes, batch = [], 2 * thread_count()
        for done in range(0, len(trials), batch):
            for outcome, slices in parallel_map(self._try, trials[done : done + batch]):
                outcomes.append(outcome)
                yield misfit(outcome[1:]), slices
        self._rounds.append((points, np.array(outcomes)))
        slopes = self._slopes()
        here = np.mean(outcomes, axis=0) + slopes @ (self._centre - points.mean(axis=0))
        move = self._move(here[1:], slopes[1:])
        there = here + slopes @ move
        self._centre = np.clip(self._centre + move, self._low, self._high)
        self._spacing, self._spacing_slopes = math.exp(there[0]), slopes[0]
        self.misfit = misfit(there[1:])

    def _try(self, trial: tuple[FloatArray, int]) -> tuple[FloatArray, BoolArray]:
        """The log of the spacing that suits a medium followed by its residuals, and its slices."""
        point, seed = trial
        spacing, slices = self._trials.draw(self._grains(point), seed)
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

    def _grains(self, point: FloatArray) -> Grains:
        values = dict(zip(self._names, (point * self._steps).tolist(), strict=True))
        roughness = tuple(values.pop(name) for name in _ROUGHNESS)
        spacing = self._spacing * math.exp(self._spacing_slopes @ (point - self._centre))
        return Grains(
            particles=self._particles,
            spacing=float(np.clip(spacing, *self._trials.spacings)),
            blurs=self._trials.blurs,
            roughness=roughness,
            **values,
        )
