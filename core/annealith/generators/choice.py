"""Choosing and building the structure that a run starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annealith.generators.cuts import CUTS, cut_start
from annealith.generators.families import StartFamily
from annealith.generators.profile import radial_profile
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import BoolArray, Shape
from annealith.support.jobs import Job
from annealith.target.target import Target


@dataclass(frozen=True, eq=False)
class Start:
    """A periodic volume with exactly the target's fraction. ``note`` says why this family."""

    volume: BoolArray
    family: StartFamily
    note: str


def make_start(
    target: Target,
    shape: Shape,
    rng: np.random.Generator,
    *,
    family: StartFamily = StartFamily.AUTOMATIC,
    sections: Sequence[Microstructure] = (),
) -> Job[Start]:
    """Build a start of the given family, or of the one that looks most like ``sections``."""
    profile = radial_profile(target, shape)
    if family in CUTS:
        note = f"The run started from {family.description}, as you asked."
        return Start((yield from cut_start(CUTS[family], profile, shape, rng)), family, note)
    if family == StartFamily.AUTOMATIC and not sections:
        family = StartFamily.GAUSSIAN
        note = (
            f"The run started from {family.description}. S2 alone does not say how the phase "
            "connects, and there was no image to choose a start by."
        )
        return Start((yield from cut_start(CUTS[family], profile, shape, rng)), family, note)

    # A run from a formula has no time to spare for importing these.
    from annealith.generators.grains import Grains, grain_start
    from annealith.generators.recipe import find_recipe

    recipe = yield from find_recipe(target, profile, shape, family, sections)
    if isinstance(recipe.medium, Grains):
        job = grain_start(recipe.medium, target.volume_fraction, shape, profile.stretch, rng)
    else:
        job = cut_start(recipe.medium, profile, shape, rng)
    return Start((yield from job), recipe.family, recipe.note)
