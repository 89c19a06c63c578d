"""Selecting the medium that suits the evidence, with the reason in plain words."""

import numpy as np

from annealith.generators.evidence.evidence import Evidence
from annealith.generators.evidence.judge import Judge
from annealith.generators.evidence.outline import bend_counts
from annealith.generators.families import StartFamily, all_generators, generator_of
from annealith.generators.fits import FittedStart
from annealith.generators.interface import Medium, Proposal
from annealith.support.jobs import Job

# Misfits for each value compared.
_WITHIN_NOISE = 0.25  # leaves the remaining families nothing to explain
_POOR_MISFIT = 2.5

_PLAIN_FIELD_MARGIN = 1.15  # the simplest family keeps a near tie


def fit_start(evidence: Evidence, family: StartFamily) -> Job[FittedStart]:
    """The best medium of a family that the user asked for."""
    medium = yield from generator_of(family).fit(family, Judge(evidence))
    source = "the images" if evidence.traits else "S2"
    note = f"{_opening(family, medium, evidence)}, as you asked, with shapes fitted to {source}."
    return FittedStart(family, medium, note)


def choose_start(evidence: Evidence) -> Job[FittedStart]:
    """The medium of any family whose slices look most like the evidence."""
    judge = Judge(evidence)
    if not evidence.traits:
        family = StartFamily.GAUSSIAN
        medium = yield from generator_of(family).fit(family, judge)
        note = f"{_opening(family, medium, evidence)}: the images are too small to choose by."
        return FittedStart(family, medium, note)
    proposals: list[Proposal] = []
    for generator in all_generators():
        proposals += yield from generator.propose(judge)
        best = min(proposals, key=lambda proposal: proposal.misfit)
        if best.misfit <= _WITHIN_NOISE * evidence.size:
            break
    plain = next(each for each in proposals if each.family == StartFamily.GAUSSIAN)
    if plain.misfit <= _PLAIN_FIELD_MARGIN * best.misfit:
        best = plain
    note = f"{_opening(best.family, best.medium, evidence)}. {_reason(best, plain)}"
    if best.misfit > _POOR_MISFIT * evidence.size:
        note += " No start resembles the images closely, so treat the connectivity with care."
    return FittedStart(best.family, best.medium, note)


def warm_up() -> None:
    """Compile the kernels that choose and build a start, or load them from the cache."""
    for generator in all_generators():
        generator.warm_up()
    tiles = np.ones((1, 8, 8), bool)
    bend_counts(tiles, tiles)


def _opening(family: StartFamily, medium: Medium, evidence: Evidence) -> str:
    opening, width = f"The run started from {family.description}", medium.width(evidence.profile)
    return opening if width is None else f"{opening} (about {width:.0f} pixels across)"


def _reason(best: Proposal, plain: Proposal) -> str:
    if best is plain:
        return "No other family that was tried gave slices clearly more like the images."
    gains = {trait: plain.misfits[trait] - misfit for trait, misfit in best.misfits.items()}
    first, second, *_ = sorted(gains, key=lambda trait: -gains[trait])
    traits = f"{first.value} and {second.value}" if gains[second] > 0 else first.value
    return (
        f"Of the families tried, its slices look most like the images, above all in {traits}: "
        f"its misfit is {best.misfit / plain.misfit:.0%} of a plain random field's."
    )
