"""Which lamellae are fitted, and within what limits."""

import numpy as np

from annealith.generators.evidence.judge import Judge
from annealith.generators.families import StartFamily
from annealith.generators.interface import Contender, StartGenerator
from annealith.generators.kinds import MaterialKind
from annealith.generators.lamellae.medium import Lamellae
from annealith.generators.level_sets.fit import ROUGHNESS, LevelSetFit, Range
from annealith.generators.level_sets.orientations import as_tensor

_RANGES = {
    "colony": Range(2.2, 0.8, 8, 0.6, pull=0.3),
    "spread": Range(0.15, 0, 0.6, 0.07),
    "warp": Range(0.08, 0, 0.45, 0.05),
    # The level runs from -1 to 1 across a lamella, which is steeper than in a grain.
    **{name: each.scaled(4) for name, each in ROUGHNESS.items()},
}
_STACKED = {
    "alignment": Range(1.5, 0.7, 5, 0.35, pull=0.3),
    "order": Range(0.6, 0, 4, 0.4, pull=0.3),
    "patchiness": Range(0.4, 0, 1.6, 0.3),
}


class LamellaGenerator(StartGenerator):
    """Lamellae that face the way the interface does. Both phases are alike."""

    def contenders(self, judge: Judge, kind: MaterialKind) -> list[Contender]:
        return self.forced(judge, StartFamily.LAMELLAE) if kind == MaterialKind.LAYERS else []

    def forced(self, judge: Judge, family: StartFamily) -> list[Contender]:
        normals = judge.evidence.normals
        ranges = _RANGES | (_STACKED if judge.evidence.is_stacked else {})
        return [LevelSetFit(judge, Lamellae(inside=True, normals=as_tensor(normals)), ranges)]

    def warm_up(self) -> None:
        Lamellae(inside=True, normals=as_tensor(np.eye(3))).warm_up()


GENERATOR = LamellaGenerator()
