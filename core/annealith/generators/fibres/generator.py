"""Which fibres are fitted, and within what limits."""

import numpy as np

from annealith.generators.evidence.judge import Judge
from annealith.generators.families import StartFamily
from annealith.generators.fibres.medium import Fibres
from annealith.generators.interface import Contender, StartGenerator
from annealith.generators.kinds import MaterialKind
from annealith.generators.level_sets.fit import ROUGHNESS, LevelSetFit, Range
from annealith.generators.level_sets.orientations import as_tensor

_RANGES = {
    "alignment": Range(1, 0.5, 3, 0.2),
    "ribbons": Range(0.2, 0, 1, 0.18),
    "spread": Range(0.15, 0, 0.6, 0.08),
    "curl": Range(0.15, 0, 0.7, 0.08),
    # A fibre's radius is small beside a grain's, so the same roughness is more of it.
    **{name: each.scaled(3) for name, each in ROUGHNESS.items()},
}
_LEAST_MATRIX = 0.25  # the denser phase may be the fibres if they leave this much room


class FibreGenerator(StartGenerator):
    """Fibres, whose directions are those in which the interface is least often crossed."""

    def contenders(self, judge: Judge, kind: MaterialKind) -> list[Contender]:
        return self.forced(judge, StartFamily.FIBRES) if kind == MaterialKind.FIBRES else []

    def forced(self, judge: Judge, family: StartFamily) -> list[Contender]:
        evidence = judge.evidence
        normals = as_tensor(evidence.normals)
        sides = {evidence.is_sparse: evidence.sparse_share}
        if evidence.sparse_share > _LEAST_MATRIX:
            sides[not evidence.is_sparse] = 1 - evidence.sparse_share
        return [
            LevelSetFit(judge, Fibres(inside=side, filling=share, normals=normals), _RANGES)
            for side, share in sides.items()
        ]

    def warm_up(self) -> None:
        Fibres(inside=True, filling=0.3, normals=as_tensor(np.eye(3) / 3)).warm_up()


GENERATOR = FibreGenerator()
