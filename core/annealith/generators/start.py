"""Choosing and building the structure that a run starts from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annealith.generators.families import StartFamily, generator_of
from annealith.generators.fits import FittedStart, StartFits
from annealith.generators.profile import Profile, radial_profile
from annealith.generators.progress import CHOOSING
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array, Shape
from annealith.support.jobs import Job, Progress
from annealith.target.target import Target

_NO_IMAGE = (
    ". S2 alone does not say how the phase connects, and there was no image to choose a start by."
)


@dataclass(frozen=True, eq=False)
class Start:
    """A periodic volume with exactly the target's fraction. ``note`` says why this family."""

    volume: Array
    family: StartFamily
    note: str


def make_start(
    target: Target,
    shape: Shape,
    rng: np.random.Generator,
    *,
    family: StartFamily = StartFamily.AUTOMATIC,
    sections: Sequence[Microstructure] = (),
    fits: StartFits | None = None,
) -> Job[Start]:
    """Build a start of the given family, or of the one that looks most like ``sections``."""
    profile = radial_profile(target, shape)
    fits = StartFits() if fits is None else fits
    fit = yield from _fitted(target, profile, shape, family, sections, fits)
    return Start((yield from fit.medium.build(profile, shape, rng)), fit.family, fit.note)


def _fitted(
    target: Target,
    profile: Profile,
    shape: Shape,
    family: StartFamily,
    sections: Sequence[Microstructure],
    fits: StartFits,
) -> Job[FittedStart]:
    reason = ", as you asked."
    if family == StartFamily.AUTOMATIC and not sections:
        family, reason = StartFamily.GAUSSIAN, _NO_IMAGE
    if family != StartFamily.AUTOMATIC and (medium := generator_of(family).ready_made(family)):
        return FittedStart(family, medium, f"The run started from {family.description}{reason}")

    # A run from a formula has no time to spare for importing these.
    from annealith.generators.evidence.evidence import Evidence
    from annealith.generators.selection import choose_start, fit_start

    yield Progress(CHOOSING)
    evidence = Evidence(target, profile, shape, sections)
    key = (family, evidence.fingerprint)
    if (fit := fits.find(key)) is None:
        automatic = family == StartFamily.AUTOMATIC
        fit = yield from (choose_start(evidence) if automatic else fit_start(evidence, family))
        fits.keep(key, fit)
    return fit
