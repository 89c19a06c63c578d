"""Which grains and particles are fitted, and within what limits."""

from dataclasses import replace

from annealith.generators.evidence.judge import Judge
from annealith.generators.families import StartFamily
from annealith.generators.grains.medium import Grains, LooseGrains, SeparateParticles
from annealith.generators.interface import Contender, StartGenerator
from annealith.generators.kinds import MaterialKind
from annealith.generators.level_sets.fit import ROUGHNESS, LevelSetFit, Range

# The guesses are plain, smooth grains. A parameter that the evidence leaves open stays near them.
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
    **ROUGHNESS,
}


def _held(name: str, guess: float, low: float, high: float) -> dict[str, Range]:
    return {name: RANGES[name]._replace(guess=guess, low=low, high=high)}


_OVERLAPPING = _held("core", 0, 0, 0) | _held("flattening", 0, 0, 0)
_PACKED = _held("core", 0.6, 0.45, 0.8)
_REPELLING = _held("core", 0.5, 0.4, 0.8) | _held("flattening", 0, 0, 1)
# Whether the grains are the phase of interest, and the limits.
_FORCED = {
    StartFamily.OVERLAPPING_GRAINS: (False, _OVERLAPPING),
    StartFamily.PACKED_GRAINS: (False, _PACKED | _held("flattening", 0, 0, 0)),
    StartFamily.COMPACTED_GRAINS: (False, _PACKED | _held("flattening", 0.5, 0.3, 1)),
    StartFamily.OVERLAPPING_PARTICLES: (True, _OVERLAPPING),
    StartFamily.REPELLING_PARTICLES: (True, _REPELLING),
}
# Long or flat grains could pass for pieces of fibre or of wall, which have families of their own.
_COMPACT = RANGES | _held("elongation", 0.15, 0, 0.8)
_SEPARATE = {name: each for name, each in RANGES.items() if name not in ("rounding", "rods")}
_SEPARATE |= _held("core", 0.45, 0.1, 0.8) | _held("flattening", 0.1, 0, 1)
# Grains rest on one another, and cannot do so if they fill less than this.
_LOOSEST_PACK = 0.3
LOOSE_DOUBT = 1.4
_DENSEST_PACK = 0.7  # grains that are only poured fill less
_THROATS = 0.15  # more connects a rock's pores better, and makes them less like the images'


class GrainGenerator(StartGenerator):
    """The regions of the granular model. Either phase may be the grains."""

    def contenders(self, judge: Judge, kind: MaterialKind) -> list[Contender]:
        if kind == MaterialKind.PARTICLES:
            return self.forced(judge, StartFamily.SEPARATE_PARTICLES)
        if kind == MaterialKind.GRAINS:
            return [_granular(judge, inside=side) for side in (False, True)]
        sides = (False, True) if kind == MaterialKind.AUTO else ()
        return [LevelSetFit(judge, Grains(inside=side), RANGES) for side in sides]

    def forced(self, judge: Judge, family: StartFamily) -> list[Contender]:
        if family == StartFamily.SEPARATE_PARTICLES:
            media = [SeparateParticles(inside=side) for side in (False, True)]
            return [LevelSetFit(judge, medium, _SEPARATE) for medium in media]
        inside, limits = _FORCED[family]
        return [LevelSetFit(judge, Grains(inside=inside), RANGES | limits)]

    def warm_up(self) -> None:
        Grains(inside=False, core=0.5).warm_up()


GENERATOR = GrainGenerator()


class _RockFit(LevelSetFit):
    """A pack whose pores have been closed up by pressure or cement, which spare the channels.

    Sections show too few of those throats to fit them, so they are widened afterwards.
    """

    @property
    def medium(self) -> Grains:
        fitted = super().medium
        assert isinstance(fitted, Grains)
        return replace(fitted, throats=_THROATS)


def _granular(judge: Judge, *, inside: bool) -> Contender:
    packed = Grains(inside=inside)
    share = packed.share(judge.evidence.profile)
    if share < _LOOSEST_PACK:
        return LevelSetFit(judge, LooseGrains(inside=inside), _COMPACT, LOOSE_DOUBT)
    return (_RockFit if share > _DENSEST_PACK else LevelSetFit)(judge, packed, _COMPACT)
