"""What a run of three and more phases does differently: its limits, its curves and its energy."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from annealith.annealing.patterns.engine import anneal_patterns
from annealith.annealing.patterns.histograms import PatternEvidence
from annealith.annealing.progress import Engine, Frame
from annealith.annealing.settings import Method, Settings
from annealith.descriptors.cross_correlation import label_pairs, label_sets, pairs_from_sets
from annealith.descriptors.periodic import shell_s2
from annealith.generators.fits import StartFits
from annealith.generators.phases.start import phases_start
from annealith.generators.start import Start
from annealith.reconstruction.starting import built_start
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array, FloatArray, LabelArray, Shape, shape_text
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Progress, relayed
from annealith.target.target import Target


def check_method(target: Target, settings: Settings) -> None:
    """Raise InputError if the settings ask for something that takes two phases only."""
    count = target.phases
    if settings.method != Method.FAST:
        raise InputError(f"The paper's annealers take two phases, and these are {count}.")
    if settings.has_extra_terms:
        raise InputError(f"The lineal path and C2 are matched for two phases, not for {count}.")


def check_phases(
    target: Target, settings: Settings, sections: Sequence[Microstructure], initial: Array | None
) -> None:
    """Raise InputError if these inputs cannot give a run of three or more phases."""
    count = target.phases
    check_method(target, settings)
    if not sections or any(len(section.phases) != count for section in sections):
        raise InputError(f"A run of {count} phases needs the sections that show them.")
    wanted = target.site_counts(math.prod(settings.shape))
    if not wanted.all():
        raise InputError(f"A {shape_text(settings.shape)} box is too small for all {count} phases.")
    if initial is not None and not np.array_equal(_counts(initial, count), wanted):
        raise InputError("The volume to continue does not have the target's volume fractions.")


def start_phases(
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    fits: StartFits | None,
    rng: np.random.Generator,
) -> Job[Start]:
    """The labels that the run starts from. The settings' start is that of the skeleton."""

    def skeleton(part: Target, selected: Sequence[Microstructure]) -> Job[Start]:
        return built_start(part, settings, selected, fits, rng)

    return phases_start(target, settings.shape, rng, sections, skeleton)


def anneal_phases(
    labels: LabelArray,
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    rng: np.random.Generator,
    *,
    apart: Collection[int] = (),
    loose: Collection[int] = (),
    thorough: bool = False,
) -> Engine:
    """Anneal on every S_ij, and on the patterns of ``sections`` if the settings allow."""
    shown = sections if settings.patterns else ()
    evidence = PatternEvidence(shown, target, labels.ndim)
    engine = anneal_patterns(
        labels,
        evidence,
        rng,
        apart=apart,
        loose=loose,
        threshold=settings.threshold,
        thorough=thorough,
    )

    def with_pairs(progress: Progress) -> Progress:
        return _pair_frame(progress, target) if isinstance(progress, Frame) else progress

    return (yield from relayed(engine, with_pairs))


def pair_targets(target: Target, shape: Shape) -> FloatArray:
    """The target of each bin, for one pair of labels after another."""
    shells = target.shells(shape)
    by_set = {labels: part.binned(shells) for labels, part in target.parts.items()}
    return pairs_from_sets(by_set, target.fractions).ravel()


def _pair_frame(frame: Frame, target: Target) -> Frame:
    """A frame that holds the S2 of each set of labels, with every S_ij in their place."""
    sets = label_sets(target.phases)
    r = frame.r[: len(frame.r) // len(sets)]
    fractions = target.site_counts(frame.volume.size) / frame.volume.size
    s2, goal = (
        pairs_from_sets(dict(zip(sets, rows.reshape(len(sets), -1), strict=True)), shares).ravel()
        for rows, shares in ((frame.s2, fractions.tolist()), (frame.target_s2, target.fractions))
    )
    r = np.tile(r, len(label_pairs(target.phases)))
    return replace(frame, r=r, s2=s2, target_s2=goal, energy=float(np.sum((s2 - goal) ** 2)))


def recounted_pairs(labels: Array, target: Target) -> Frame:
    """Every S_ij and their energy, from exact pair counts."""
    shells, structure = target.shells(labels.shape), Microstructure(labels)
    sets = label_sets(target.phases)
    frame = Frame(
        "Finished",
        volume=labels,
        energy=0.0,
        r=np.tile(shells.distances, len(sets)),
        s2=np.concatenate([shell_s2(structure.where(each), shells).s2 for each in sets]),
        target_s2=np.concatenate([target.parts[each].binned(shells) for each in sets]),
    )
    return _pair_frame(frame, target)


def _counts(labels: Array, phases: int) -> list[int]:
    return [int(np.count_nonzero(labels == label)) for label in range(phases)]
