"""Matching the source's lineal path and cluster function in a volume whose S2 is matched."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from annealith.annealing.classic.engine import classic_memory
from annealith.annealing.progress import Engine, Frame, StopReason
from annealith.annealing.settings import Settings
from annealith.annealing.terms.descent import POOL_SITES, descend
from annealith.annealing.terms.s2_constraint import S2Spring
from annealith.annealing.terms.term_counts import Terms, measure_terms
from annealith.structure.lattice import Lattice
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import BoolArray
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Progress
from annealith.target.target import Target

_SOFT = 0.025
_TIGHTENED = (0.1, 0.4, 1.6, 6, 25, 100, 100, 100)
_SLACK = 1.1
_SURFACE_PER_ROUND = 0.25
_FEWEST_POOLS = 16
_MOST_ROUNDS = 32
_PLATEAU_RATIO = 0.95  # over three rounds
_ENOUGH = 0.025  # of the starting error, which leaves a sixth of the distance between the curves


def check_terms(settings: Settings, sections: Sequence[Microstructure]) -> None:
    """Raise InputError if the settings ask for an extra term that cannot be had."""
    if not (settings.match_lineal_path or settings.match_clusters):
        return
    if not sections:
        raise InputError("Matching the lineal path or the cluster function needs a source image.")
    if settings.lattice != Lattice.SQUARE:
        raise InputError(
            "The lineal path and the cluster function can be matched only on the square lattice."
        )


def refine_memory(target: Target, settings: Settings) -> int:
    """Bytes at the peak: the pair count of the classic annealers, and the slices."""
    return classic_memory(target, settings) + 8 * math.prod(settings.shape)


def refine(
    volume: BoolArray,
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    rng: np.random.Generator,
) -> Engine:
    """Lower the extra terms, changing the C-contiguous ``volume`` in place.

    A spring holds S2 meanwhile, and is tightened at the end until the energy is nearly back.
    Annealing on S2 alone would be quicker, but cuts the thin bridges that C2 rests on.
    Frames, one after each round, report the energy of S2 alone.
    """
    check_terms(settings, sections)
    yield Progress("Counting pairs")
    held = S2Spring(volume, target, settings, rng)
    start = frame = held.frame("Preparing the extra terms")
    yield start
    # The lineal path goes first, alone: it needs many moves, and C2 makes each of them costly.
    steps = {}
    if settings.match_lineal_path:
        steps["Matching the lineal path"] = replace(settings, match_clusters=False)
    if settings.match_clusters:
        steps["Matching the clusters"] = settings
    terms = None
    for label, chosen in steps.items() if held.one_move > 0 else ():
        earlier, terms = terms, (yield from measure_terms(volume, target, chosen, sections))
        if earlier is not None:
            terms.keep_weights(earlier)
        errors = [terms.error]
        while not _finished(errors):
            frame = yield from _round(held, terms, _SOFT, label)
            errors.append(terms.error)

    reached = start.energy <= settings.threshold
    allowed = settings.threshold if reached else _SLACK * start.energy
    for stiffness in _TIGHTENED:
        if terms is None or frame.energy <= allowed:
            break
        held.aim((start.target_s2 if reached else start.s2) - frame.s2)
        frame = yield from _round(held, terms, stiffness, "Restoring S2")
    return StopReason.THRESHOLD if frame.energy <= settings.threshold else StopReason.PLATEAU


def _round(held: S2Spring, terms: Terms, stiffness: float, label: str) -> Job[Frame]:
    volume = held.chain.volume
    # At a stiffness of 1, a move's own drift costs about as much as it can gain in the terms.
    s2 = held.weighted(stiffness * terms.counts.scale.max() * volume.size / held.one_move)
    faces = sum(np.count_nonzero(np.diff(volume, axis=axis)) for axis in range(volume.ndim))
    for _ in range(max(_FEWEST_POOLS, int(faces * _SURFACE_PER_ROUND / POOL_SITES))):
        descend(held.chain, s2, terms)
        yield Progress(label)
    frame = held.frame(label)
    yield frame
    return frame


def _finished(errors: list[float]) -> bool:
    """Whether to stop, given the terms' error at the start and after each round."""
    stalled = len(errors) > 3 and errors[-1] > _PLATEAU_RATIO * errors[-4]
    return stalled or errors[-1] <= _ENOUGH or len(errors) > _MOST_ROUNDS
