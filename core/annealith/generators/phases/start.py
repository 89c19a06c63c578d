"""A start of several phases: a two-phase start for the skeleton, then one phase after another."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from annealith.generators.phases.division import divide
from annealith.generators.phases.wedges import wedge_shares
from annealith.generators.progress import CHOOSING
from annealith.generators.start import Start
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import FloatArray, Shape
from annealith.support.jobs import Job, Progress
from annealith.target.target import Target

TwoPhaseStart = Callable[[Target, Sequence[Microstructure]], Job[Start]]

# Midway between three equal wedges and a surface that runs straight through.
_STRAIGHT = (1 / 3 + 1 / 2) / 2


def phases_start(
    target: Target,
    shape: Shape,
    rng: np.random.Generator,
    sections: Sequence[Microstructure],
    two_phase_start: TwoPhaseStart,
) -> Job[Start]:
    """A periodic volume of labels with exactly the target's fractions."""
    yield Progress(CHOOSING)
    first, *others = building_order(wedge_shares(sections))
    counts, names = target.site_counts(math.prod(shape)), sections[0].phases
    skeleton = yield from two_phase_start(*skeleton_evidence(target, shape, sections, first))
    labels = np.where(skeleton.volume, np.uint8(first), np.uint8(others[-1]))
    family, note, unlike = skeleton.family, skeleton.note, skeleton.unlike
    apart = tuple(label for side in skeleton.apart for label in ([first] if side else others))
    del skeleton
    clauses = []
    for place, label in enumerate(others[:-1]):
        rest = (others[-1], *others[place:-1])
        division = yield from divide(labels, rest, label, int(counts[label]), target, rng)
        clauses.append(division.describe(names[label]))
    note = (
        f"{names[first]} was built first. {note} In the space that it left, {'; '.join(clauses)}."
    )
    return Start(labels, family, note, apart, unlike, loose=tuple(others[:-1]))


def skeleton_evidence(
    target: Target, shape: Shape, sections: Sequence[Microstructure], label: int
) -> tuple[Target, list[Microstructure]]:
    """The target and the sections of one label against all the others."""
    fraction = target.site_counts(math.prod(shape))[label] / math.prod(shape)
    part = replace(target.parts[label,], volume_fraction=float(fraction))
    return part, [section.select([label]) for section in sections]


def building_order(wedges: FloatArray) -> list[int]:
    """The labels in the order in which to place them, given ``wedge_shares``.

    A phase whose surface runs straight through the triple points came first. If there is none,
    grains of several kinds touch, and the narrowest wedge is the space between them. The others
    follow from the narrowest to the widest, which takes what is left.
    """
    order = np.argsort(wedges, kind="stable").tolist()
    return order[-1:] + order[:-1] if wedges.max() >= _STRAIGHT else order
