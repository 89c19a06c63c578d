"""Which networks are fitted, and within what limits."""

from annealith.generators.cells.medium import Films, Struts
from annealith.generators.evidence.judge import Judge
from annealith.generators.families import StartFamily
from annealith.generators.interface import Contender, StartGenerator
from annealith.generators.kinds import MaterialKind
from annealith.generators.level_sets.fit import ROUGHNESS, LevelSetFit, Range

# A load or surface tension evens a network out, so lumps and roughness need strong evidence.
_CELLS = {
    "spread": Range(0.15, 0, 0.5, 0.06),
    "core": Range(0.55, 0, 0.85, 0.15),
    "swelling": Range(0.0, 0, 0.25, 0.06, pull=1.5),
    "warp": Range(0.1, 0, 0.45, 0.06),
    **{
        name: each.scaled(0.5)._replace(pull=2.0)
        for name, each in ROUGHNESS.items()
        if name != "coarsest"
    },
}
_MODELS = {
    StartFamily.STRUTS_AND_PLATES: (
        Struts,
        {
            "plates": Range(0.4, 0, 1, 0.18),
            "smoothing": Range(0.15, 0.04, 0.6, 0.08),
            "nodes": Range(0.1, 0, 1, 0.15),
        },
    ),
    StartFamily.FILMS: (Films, {"borders": Range(0.25, 0.02, 1, 0.08)}),
}
FLAT_DOUBT = 1.4  # the walls of cells that are pressed flat are layers


class CellGenerator(StartGenerator):
    """Struts and films, which are the sparser phase."""

    def contenders(self, judge: Judge, kind: MaterialKind) -> list[Contender]:
        families = _MODELS if kind == MaterialKind.NETWORK else ()
        return [fit for family in families for fit in self.forced(judge, family)]

    def forced(self, judge: Judge, family: StartFamily) -> list[Contender]:
        model, ranges = _MODELS[family]
        doubt = FLAT_DOUBT if judge.evidence.is_stacked else 1
        return [LevelSetFit(judge, model(inside=judge.evidence.is_sparse), _CELLS | ranges, doubt)]

    def warm_up(self) -> None:
        Struts(inside=True).warm_up()


GENERATOR = CellGenerator()
