"""Cracks as very flat spheroids that cross freely."""

import math
from dataclasses import dataclass

from annealith.generators.evidence.judge import Judge
from annealith.generators.families import StartFamily
from annealith.generators.grains.medium import Grains
from annealith.generators.interface import Contender, StartGenerator
from annealith.generators.kinds import MaterialKind
from annealith.generators.level_sets.fit import ROUGHNESS, LevelSetFit, Range
from annealith.generators.profile import Profile

_RANGES = {
    "spread": Range(0.25, 0, 0.7, 0.1),
    "elongation": Range(2.8, 2, 4.5, 0.3, pull=0.3),
    "angularity": Range(0.3, 0, 1, 0.25),
    "warp": Range(0.15, 0, 0.45, 0.07),
    **{name: ROUGHNESS[name] for name in ("finest", "fine", "coarse")},
}
_MOST_CRACKED = 0.25  # of the volume; beyond this, gaps are not thin


@dataclass(frozen=True, kw_only=True)
class Cracks(Grains):
    """Penny-shaped cracks that are ``exp(elongation)`` times as wide as they are thick."""

    elongation: float = 2.8
    rods: float = 0.0

    widest_spacing = 60

    def family(self, *, swapped: bool = False) -> StartFamily:
        return StartFamily.CRACKS

    def width(self, profile: Profile) -> None:
        return None

    def likely_spacing(self, mean_period: float, share: float) -> float:
        return float(0.6 * mean_period * share ** (2 / 3) * math.exp(2 * self.elongation / 3))


class CrackGenerator(StartGenerator):
    """Cracks are the sparser phase, of a rock or of any other solid."""

    def contenders(self, judge: Judge, kind: MaterialKind) -> list[Contender]:
        thin = judge.evidence.sparse_share < _MOST_CRACKED
        return self.forced(judge, StartFamily.CRACKS) if thin and kind == kind.GRAINS else []

    def forced(self, judge: Judge, family: StartFamily) -> list[Contender]:
        return [LevelSetFit(judge, Cracks(inside=judge.evidence.is_sparse), _RANGES)]


GENERATOR = CrackGenerator()
