"""The stages of a run. The rarer ones are imported where they are used, to spare the default."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from annealith.annealing.fast.engine import anneal_fast
from annealith.annealing.progress import Engine, Frame
from annealith.annealing.settings import Method, Settings
from annealith.generators.families import StartFamily
from annealith.generators.fits import StartFits
from annealith.generators.start import Start
from annealith.reconstruction.starting import built_start, labels_apart, matches_patterns
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array, BoolArray
from annealith.target.target import Target


@dataclass
class Account:
    """What the stages have to tell, also when the run is stopped before they end."""

    notes: list[str] = field(default_factory=list)
    start: StartFamily | None = None
    start_note: str = ""
    start_is_unlike: bool = False

    def note_start(self, start: Start) -> None:
        self.notes.append(start.note)
        self.start, self.start_note, self.start_is_unlike = start.family, start.note, start.unlike


def run_stages(
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    initial: BoolArray | None,
    fits: StartFits | None,
    account: Account,
) -> Engine:
    """The start, the annealer that the settings ask for, and any extra terms, in turn."""
    rng = np.random.default_rng(settings.seed)
    if initial is not None:
        account.notes.append(
            "The run went on from an earlier volume, so its seed alone will not repeat it."
        )
    if target.parts:
        return (yield from _phase_stages(target, settings, sections, initial, fits, account, rng))
    if settings.method != Method.FAST:
        from annealith.annealing.classic.engine import anneal_classic

        if settings.method == Method.LATTICE_POINT and target.axes is not None:
            account.notes.append("Lattice-point sampling averages the target's directions.")
        engine = anneal_classic(target, settings, rng, initial=initial)
    elif initial is not None:
        volume = np.array(initial, bool, order="C")
        engine = _fast_engine(
            volume, target, settings, sections, rng, labels_apart(volume, settings), thorough=True
        )
    else:
        start = yield from built_start(target, settings, sections, fits, rng)
        account.note_start(start)
        # What is left of a measured target after the descent is its sampling noise.
        thorough = not target.measured
        engine = _fast_engine(
            start.volume, target, settings, sections, rng, start.apart, thorough=thorough
        )
    if not settings.has_extra_terms:
        return (yield from engine)

    from annealith.annealing.terms.refine import refine

    with closing(engine):
        for progress in engine:
            if isinstance(progress, Frame):
                volume = progress.volume
            yield progress
    return (yield from refine(volume, target, settings, sections, rng))


def _phase_stages(
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    initial: Array | None,
    fits: StartFits | None,
    account: Account,
    rng: np.random.Generator,
) -> Engine:
    from annealith.reconstruction.phases import anneal_phases, start_phases

    if initial is not None:
        labels = np.array(initial, np.uint8, order="C")
        apart = labels_apart(labels, settings)
        engine = anneal_phases(labels, target, settings, sections, rng, apart=apart, thorough=True)
        return (yield from engine)
    start = yield from start_phases(target, settings, sections, fits, rng)
    account.note_start(start)
    engine = anneal_phases(
        start.volume, target, settings, sections, rng, apart=start.apart, loose=start.loose
    )
    return (yield from engine)


def _fast_engine(
    volume: BoolArray,
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    rng: np.random.Generator,
    apart: tuple[int, ...],
    *,
    thorough: bool,
) -> Engine:
    """Anneal on patterns and S2 where there are patterns to match, and otherwise on S2 alone."""
    if matches_patterns(target, settings, sections):
        from annealith.annealing.patterns.engine import anneal_patterns
        from annealith.annealing.patterns.histograms import PatternEvidence

        evidence = PatternEvidence(sections, target, volume.ndim)
        if evidence.suits(volume.shape):
            labels, threshold = volume.view(np.uint8), settings.threshold
            engine = anneal_patterns(
                labels, evidence, rng, apart=apart, threshold=threshold, thorough=thorough
            )
            return (yield from engine)
    return (yield from anneal_fast(volume, target, settings.threshold, rng, thorough=thorough))
