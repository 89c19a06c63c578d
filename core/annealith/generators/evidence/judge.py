"""Scoring trial slices against the evidence."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from annealith.generators.evidence.evidence import Evidence, misfit
from annealith.generators.evidence.morphology import Trait
from annealith.generators.progress import CHOOSING, Trial
from annealith.support.arrays import BoolArray
from annealith.support.jobs import Progress
from annealith.support.threads import parallel_map

T = TypeVar("T")

_FINAL_DRAWS = 4
_SHOWN_SIDE = 1024


class Judge:
    """Scores trial slices, and keeps the closest one to show."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self.done = 0.0
        """The share of the choice that is made."""
        self._shared: dict[object, Any] = {}
        self._lowest = math.inf
        self._closest: BoolArray | None = None

    def shared(self, make: Callable[[Evidence, bool], T], option: bool) -> T:
        """``make(evidence, option)``, made once for all the contenders that need it."""
        if (make, option) not in self._shared:
            self._shared[make, option] = make(self.evidence, option)
        return cast(T, self._shared[make, option])

    def misfits(
        self, draw: Callable[[int], BoolArray], count: int = _FINAL_DRAWS
    ) -> dict[Trait, float]:
        """The misfit of the mean of several draws, in each trait."""
        drawn = parallel_map(draw, range(count))
        found = parallel_map(self.evidence.residuals, drawn)
        means = {trait: np.mean([each[trait] for each in found], axis=0) for trait in found[0]}
        misfits = {trait: misfit(mean) for trait, mean in means.items()}
        self.consider(sum(misfits.values()), drawn[0])
        return misfits

    def consider(self, score: float, slices: BoolArray) -> None:
        """Show one of these slices from now on, if none has had a lower score."""
        if score < self._lowest:
            stride = self.evidence.stride
            samples = np.arange(min(len(slices[0]) * stride, _SHOWN_SIDE)) // stride
            self._lowest, self._closest = score, slices[0][np.ix_(samples, samples)]

    def progress(self) -> Progress:
        """What to yield between trials."""
        if self._closest is None:
            return Progress(CHOOSING, self.done)
        return Trial(CHOOSING, self.done, image=self._closest)
