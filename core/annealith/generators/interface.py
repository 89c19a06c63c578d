"""What the folder of a start family offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from annealith.generators.families import StartFamily
from annealith.generators.profile import Profile
from annealith.support.arrays import BoolArray, Shape
from annealith.support.jobs import Job

if TYPE_CHECKING:
    from annealith.generators.evidence.judge import Judge
    from annealith.generators.evidence.morphology import Trait


class Medium(ABC):
    """A random medium whose parameters are settled, and which can fill any box."""

    @abstractmethod
    def build(self, profile: Profile, shape: Shape, rng: np.random.Generator) -> Job[BoolArray]:
        """A periodic volume with exactly the profile's fraction and nearly its S2."""

    def width(self, profile: Profile) -> float | None:
        """How many pixels across its grains or cells are, if it has any."""
        return None


@dataclass(frozen=True)
class Proposal:
    """A medium that a generator puts forward, and its misfit to the evidence in each trait."""

    family: StartFamily
    medium: Medium
    misfits: dict[Trait, float]

    @property
    def misfit(self) -> float:
        """The sum over the traits."""
        return sum(self.misfits.values())


class StartGenerator(ABC):
    """Makes the media of one family, or of several that share a model.

    Trials use fixed random numbers, so every seed of a run gets the same medium.
    """

    def ready_made(self, family: StartFamily) -> Medium | None:
        """The family's medium, if it follows from S2 with no trials."""
        return None

    @abstractmethod
    def fit(self, family: StartFamily, judge: Judge) -> Job[Medium]:
        """The medium of this family that best meets the judge's evidence."""

    @abstractmethod
    def propose(self, judge: Judge) -> Job[list[Proposal]]:
        """Its best media of any family, for the automatic choice."""

    @abstractmethod
    def warm_up(self) -> None:
        """Compile its kernels, or load them from the cache."""
