"""Trying the cuts. Each follows from S2 alone, so there is nothing to fit."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from annealith.generators.cuts.medium import CUTS, Cut
from annealith.generators.families import StartFamily
from annealith.generators.gaussian import fit_spectrum
from annealith.generators.interface import Medium, Proposal, StartGenerator
from annealith.support.arrays import BoolArray
from annealith.support.jobs import Job

if TYPE_CHECKING:  # a run from a formula has no time to spare for importing these
    from annealith.generators.evidence.evidence import Evidence
    from annealith.generators.evidence.judge import Judge


class CutGenerator(StartGenerator):
    """The five cuts."""

    def ready_made(self, family: StartFamily) -> Medium:
        return CUTS[family]

    def baseline(self, judge: Judge) -> Job[list[Proposal]]:
        """The plain field, and the best of the others."""
        drawers = {family: _drawer(cut, judge.evidence) for family, cut in CUTS.items()}
        first = {}
        for family, draw in drawers.items():
            yield judge.progress()
            first[family] = sum(judge.misfits(draw, 1).values())
        plain, *others = first
        proposals = []
        for family in (plain, min(others, key=first.__getitem__)):
            yield judge.progress()
            misfits = judge.misfits(drawers[family])
            proposals.append(Proposal(CUTS[family], misfits))
        return proposals


GENERATOR = CutGenerator()


def _drawer(cut: Cut, evidence: Evidence) -> Callable[[int], BoolArray]:
    response = cut.response(evidence.profile.volume_fraction)
    spectra = {m: fit_spectrum(m, evidence.profile, response) for m in set(evidence.waves)}

    def draw(seed: int) -> BoolArray:
        rng = np.random.default_rng(seed)
        return evidence.cut(np.array([cut.level(m, spectra[m], rng) for m in evidence.waves]))

    return draw
