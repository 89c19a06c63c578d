"""The medium that suits the evidence, and the reason in plain words."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annealith.generators.contest import STAGE, Candidate, compare_families, fit_family
from annealith.generators.cuts import CUTS, Cut
from annealith.generators.evidence import Evidence
from annealith.generators.families import StartFamily
from annealith.generators.grains import Grains, grain_start
from annealith.generators.outline import bend_counts
from annealith.generators.profile import Profile
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Shape
from annealith.support.jobs import Job, Progress, finish
from annealith.target.target import Target

_REMEMBERED = 16
_POOR_MISFIT = 2.5  # for each measured value


@dataclass(frozen=True)
class Recipe:
    """A medium that can be built in any box."""

    family: StartFamily
    medium: Cut | Grains
    note: str


# Further seeds and sizes of one material reuse the answer.
_recipes: dict[tuple[StartFamily, bytes], Recipe] = {}
_lock = threading.Lock()


def find_recipe(
    target: Target,
    profile: Profile,
    shape: Shape,
    family: StartFamily,
    sections: Sequence[Microstructure],
) -> Job[Recipe]:
    """Fit a granular ``family``, or choose among all families if it is automatic."""
    yield Progress(STAGE)
    evidence = Evidence(target, profile, shape, sections)
    key = (family, evidence.fingerprint)
    if recipe := _recipes.get(key):
        return recipe
    recipe = yield from (
        _choose(evidence) if family == family.AUTOMATIC else _fit(evidence, family)
    )
    with _lock:
        _recipes[key] = recipe
        if len(_recipes) > _REMEMBERED:
            del _recipes[next(iter(_recipes))]
    return recipe


def warm_up() -> None:
    """Compile the kernels that choose and build a start, or load them from the cache."""
    grains = Grains(particles=False, spacing=4, blurs=(1, 2, 3, 4), core=0.5)
    volume = finish(grain_start(grains, 0.3, (8, 8, 8), (1, 1, 1), np.random.default_rng(0)))
    bend_counts(volume, np.ones_like(volume))


def _fit(evidence: Evidence, family: StartFamily) -> Job[Recipe]:
    grains = yield from fit_family(evidence, family)
    source = "the images" if evidence.traits else "S2"
    note = f"{_opening(family, grains, evidence)}, as you asked, with shapes fitted to {source}."
    return Recipe(family, grains, note)


def _choose(evidence: Evidence) -> Job[Recipe]:
    if not evidence.traits:
        family = StartFamily.GAUSSIAN
        opening = _opening(family, CUTS[family], evidence)
        return Recipe(family, CUTS[family], f"{opening}: the images are too small to choose by.")
    best, plain = yield from compare_families(evidence)
    note = f"{_opening(best.family, best.medium, evidence)}. {_reason(best, plain)}"
    if best.misfit > _POOR_MISFIT * evidence.size:
        note += " No start resembles the images closely, so treat the connectivity with care."
    return Recipe(best.family, best.medium, note)


def _opening(family: StartFamily, medium: Cut | Grains, evidence: Evidence) -> str:
    opening = f"The run started from {family.description}"
    if isinstance(medium, Cut):
        return opening
    fraction, dimensions = evidence.profile.volume_fraction, evidence.dimensions
    share = fraction if medium.particles else 1 - fraction
    ball = math.pi / 4 if dimensions == 2 else math.pi / 6
    width = medium.spacing * (share / ball) ** (1 / dimensions)
    return f"{opening} (about {width:.0f} pixels across)"


def _reason(best: Candidate, plain: Candidate) -> str:
    if best is plain:
        return "No other family that was tried gave slices clearly more like the images."
    gains = {trait: plain.misfits[trait] - misfit for trait, misfit in best.misfits.items()}
    first, second, *_ = sorted(gains, key=lambda trait: -gains[trait])
    traits = f"{first.value} and {second.value}" if gains[second] > 0 else first.value
    return (
        f"Of the families tried, its slices look most like the images, above all in {traits}: "
        f"its misfit is {best.misfit / plain.misfit:.0%} of a plain random field's."
    )
