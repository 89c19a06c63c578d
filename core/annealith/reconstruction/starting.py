"""The start of a run, as its settings ask for it."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from annealith.annealing.settings import Method, Settings
from annealith.generators.families import StartFamily
from annealith.generators.fits import FittedStart, StartFits
from annealith.generators.kinds import MaterialKind
from annealith.generators.start import Start, fit_start, make_start
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array, BoolArray, Shape
from annealith.support.jobs import Job
from annealith.target.target import Target


def matches_patterns(
    target: Target, settings: Settings, sections: Sequence[Microstructure]
) -> bool:
    """Whether a run anneals on patterns: only the fast method does, on what images gave."""
    is_wanted = settings.patterns and settings.method == Method.FAST
    return is_wanted and target.measured and len(sections) > 0


def fitted_start(
    target: Target, settings: Settings, sections: Sequence[Microstructure], fits: StartFits | None
) -> Job[FittedStart]:
    """The medium that a run with these settings starts from; of more phases, its skeleton's."""
    if target.parts:
        from annealith.generators.phases.start import building_order, skeleton_evidence
        from annealith.generators.phases.wedges import wedge_shares

        first = building_order(wedge_shares(sections))[0]
        target, sections = skeleton_evidence(target, settings.shape, sections, first)
    return fit_start(
        target,
        settings.shape,
        family=settings.start,
        kind=settings.kind,
        sections=sections,
        patterns=matches_patterns(target, settings, sections),
        fits=fits,
    )


def built_start(
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    fits: StartFits | None,
    rng: np.random.Generator,
) -> Job[Start]:
    """The volume that a run of two phases starts from."""
    return make_start(
        target,
        settings.shape,
        rng,
        family=settings.start,
        kind=settings.kind,
        sections=sections,
        patterns=matches_patterns(target, settings, sections),
        fits=fits,
        from_noise=partial(_from_noise, target, settings.shape, sections, rng)
        if sections
        else None,
    )


def labels_apart(volume: Array, settings: Settings) -> tuple[int, ...]:
    """The labels that a run must not fuse when it goes on from ``volume``."""
    if settings.kind != MaterialKind.PARTICLES and settings.start != StartFamily.SEPARATE_PARTICLES:
        return ()
    from annealith.descriptors.spanning import spanning_shares

    labels = range(int(volume.max()) + 1)
    return tuple(label for label in labels if not any(spanning_shares(volume == label)))


def _from_noise(
    target: Target, shape: Shape, sections: Sequence[Microstructure], rng: np.random.Generator
) -> Job[BoolArray]:
    from annealith.annealing.patterns.histograms import PatternEvidence
    from annealith.annealing.patterns.noise import patterns_from_noise

    evidence = PatternEvidence(sections, target, len(shape))
    return (yield from patterns_from_noise(evidence, shape, rng)).view(bool)
