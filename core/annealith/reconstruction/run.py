"""One run from start to result, whichever method anneals."""

import math
import threading
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from annealith.annealing.fast.engine import BYTES_PER_VOXEL
from annealith.annealing.progress import EnergyFloor, Frame, StopReason
from annealith.annealing.settings import Method, Settings, draw_seed
from annealith.descriptors.periodic import shell_s2
from annealith.generators.fits import StartFits
from annealith.reconstruction.result import Reconstruction, named_after_sections
from annealith.reconstruction.stages import Account, run_stages
from annealith.reconstruction.starting import matches_patterns
from annealith.structure.lattice import Lattice
from annealith.structure.microstructure import Microstructure, StructureLike, as_structure
from annealith.support.arrays import BoolArray, Shape, shape_text
from annealith.support.compile_time import compile_time
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Stopped, finish
from annealith.support.memory import require_memory
from annealith.support.threads import single_threaded_blas
from annealith.target.floor import energy_floor
from annealith.target.target import Target

# The classic annealers and the extra terms are imported where they are used: the default run
# has no time to spare for them.


def reconstruct(target: Target, shape: Shape, *, seed: int | None = None) -> Reconstruction:
    """Build a periodic volume whose S2 is the target's, by lowering the paper's Eq. (1).

    This is ``anneal`` with its defaults, run to the end.

    Parameters
    ----------
    target : Target
        What to match.
    shape : tuple of int
        The sides of the periodic box in sites, as (z, y, x) or (y, x).
    seed : int, optional
        The same seed gives the same volume. None draws a fresh one.

    Returns
    -------
    Reconstruction
        The volume, with its energy and the seed that was used.

    Raises
    ------
    InputError
        If the box does not fit in memory, or cannot hold both phases.

    Examples
    --------
    >>> result = reconstruct(Target(0.25, parse_model("debye(a=2)")), (24, 24, 24), seed=1)
    >>> result.structure.volume_fraction, result.energy < 1e-6
    (0.25, True)
    """
    return finish(anneal(target, Settings(shape=tuple(shape), seed=seed)))


def anneal(
    target: Target,
    settings: Settings,
    *,
    sections: Sequence[StructureLike] = (),
    initial: BoolArray | None = None,
    stop: threading.Event | None = None,
    fits: StartFits | None = None,
) -> Job[Reconstruction]:
    """A run as a job, which can be watched, paused and stopped.

    Time spent paused, or compiling and loading kernels, does not count.

    Parameters
    ----------
    target : Target
        What to match.
    settings : Settings
        The box, seed and method.
    sections : sequence of Microstructure, Segmentation or array of bool
        The images behind the target: they choose the start, and give the patterns and the extra
        terms.
    initial : array of bool, optional
        A volume to continue from, with the box's shape and the target's volume fraction. It is
        copied.
    stop : threading.Event, optional
        Setting it ends the run with the volume so far.
    fits : StartFits, optional
        Give the same one to several runs from the same sections, and the start is fitted once.

    Yields
    ------
    Progress
        First an ``EnergyFloor``, and a ``Frame`` after each step once there is a volume.

    Returns
    -------
    Reconstruction
        The volume, with its energy from exact pair counts.

    Raises
    ------
    InputError
        If the inputs do not fit together, or the box does not fit in memory.
    Stopped
        If ``stop`` is set before there is a volume.

    Examples
    --------
    >>> job = anneal(PRESETS["sandstone"].target, Settings(shape=(48, 48), seed=1, threshold=1e-3))
    >>> finish(job).stop_reason
    <StopReason.THRESHOLD: 'threshold'>
    """
    sources = tuple(map(as_structure, sections))
    _check(target, settings, sources, initial)
    if settings.seed is None:
        settings = replace(settings, seed=draw_seed())
    clock, account, history = _Clock(), Account(), list[tuple[float, float]]()
    frame, reason = None, None
    with single_threaded_blas:
        floor = lowest_energy(target, settings)
        with clock:
            yield EnergyFloor("Preparing", energy_floor=floor)
        with closing(run_stages(target, settings, sources, initial, fits, account)) as engine:
            while reason is None:
                try:
                    progress = next(engine)
                except StopIteration as end:
                    reason = end.value
                    break
                if isinstance(progress, Frame):
                    history.append((clock.seconds, progress.energy))
                    done = _share_done(history[0][1], progress.energy, floor, settings.threshold)
                    done = done if progress.done is None else progress.done
                    progress = frame = replace(progress, seconds=clock.seconds, done=done)
                with clock:
                    yield progress
                if stop is not None and stop.is_set():
                    reason = StopReason.USER
                elif frame is not None and clock.seconds > (settings.max_seconds or math.inf):
                    reason = StopReason.LIMIT
        if frame is None:
            raise Stopped
        final = _recounted(frame.volume, target, settings)
    missed = settings.method != Method.ORTHOGONAL and final.energy > settings.threshold
    if reason == StopReason.THRESHOLD and missed:
        reason = StopReason.PLATEAU
    if settings.method == Method.ORTHOGONAL:
        account.notes.append(
            f"Along the sampled directions the energy is {frame.energy:.3g}; "
            "the reported energy covers all directions."
        )
    result = Reconstruction(
        volume=final.volume,
        energy=final.energy,
        energy_floor=floor,
        stop_reason=reason,
        seconds=clock.seconds,
        settings=settings,
        r=final.r,
        s2=final.s2,
        target_s2=final.target_s2,
        history=np.array(history),
        pixel_size_um=target.pixel_size_um,
        notes=tuple(account.notes),
        sections=sources,
        start=account.start,
        start_note=account.start_note,
        start_is_unlike=account.start_is_unlike,
    )
    is_named = bool(sources) and len(sources[0].phases) == target.phases
    return named_after_sections(result) if is_named else result


def check_memory(target: Target, settings: Settings) -> None:
    """Raise InputError if the run would not fit in the free memory."""
    what = f"A {shape_text(settings.shape)} volume"
    per_voxel = BYTES_PER_VOXEL * (1 if target.axes is None else 2)
    require_memory(per_voxel * math.prod(settings.shape), what)
    if settings.method != Method.FAST:
        from annealith.annealing.classic.engine import classic_memory

        require_memory(classic_memory(target, settings), what)
    if settings.has_extra_terms:
        from annealith.annealing.terms.refine import refine_memory

        require_memory(refine_memory(target, settings), what)


def lowest_energy(target: Target, settings: Settings) -> float:
    """The lower bound on the energy that a run with these settings reports."""
    if settings.lattice == Lattice.TRIANGULAR:
        from annealith.annealing.classic.floor import triangular_floor

        return triangular_floor(target, settings.shape)
    # The energy of several phases includes each one's own.
    singles = [part for labels, part in target.parts.items() if len(labels) == 1]
    return sum(energy_floor(each, settings.shape) for each in singles or [target])


def warm_up() -> None:
    """Compile the default annealer's kernels, or load them from the cache."""
    from annealith.annealing.patterns import warming
    from annealith.generators import selection

    unreachable = Target(0.3, lambda r: np.exp(-r / 2))
    with compile_time.ahead_of_need():
        finish(anneal(unreachable, Settings(shape=(16, 16), seed=0, threshold=0)))
        selection.warm_up()
        warming.warm_up()


class _Clock:
    """Seconds since it was made, less the time spent compiling or inside ``with`` blocks."""

    def __init__(self) -> None:
        self._origin = self._paused_at = compile_time.working_time()

    @property
    def seconds(self) -> float:
        return compile_time.working_time() - self._origin

    def __enter__(self) -> None:
        self._paused_at = compile_time.working_time()

    def __exit__(self, *error: object) -> None:
        self._origin += compile_time.working_time() - self._paused_at


def _check(
    target: Target,
    settings: Settings,
    sections: Sequence[Microstructure],
    initial: BoolArray | None,
) -> None:
    check_memory(target, settings)
    size, box = math.prod(settings.shape), shape_text(settings.shape)
    wanted = round(target.volume_fraction * size)
    if not 0 < wanted < size:
        raise InputError(
            f"A {box} box is too small to hold both phases at a volume fraction of "
            f"{target.volume_fraction:.3g}."
        )
    target.check_dimensions(len(settings.shape))
    if target.parts or matches_patterns(target, settings, sections):
        from annealith.annealing.patterns.engine import pattern_memory

        require_memory(pattern_memory(settings.shape, target.phases), f"A {box} volume")
    if initial is not None and initial.shape != tuple(settings.shape):
        raise InputError(f"The volume to continue is {shape_text(initial.shape)}, not {box}.")
    if target.parts:
        from annealith.reconstruction.phases import check_phases

        return check_phases(target, settings, sections, initial)
    if settings.has_extra_terms:
        from annealith.annealing.terms.refine import check_terms

        check_terms(settings, sections)
    if initial is not None and np.count_nonzero(initial) != wanted:
        raise InputError("The volume to continue does not have the target's volume fraction.")


def _recounted(volume: BoolArray, target: Target, settings: Settings) -> Frame:
    """The energy as it is defined, from exact pair counts."""
    if target.parts:
        from annealith.reconstruction.phases import recounted_pairs

        return recounted_pairs(volume, target)
    if settings.lattice == Lattice.TRIANGULAR:
        from annealith.annealing.classic.engine import lattice_frame

        return lattice_frame(volume, target, settings.lattice)
    shells = target.shells(volume.shape)
    s2, goal = shell_s2(volume, shells).s2, target.binned(shells)
    energy = float(np.sum((s2 - goal) ** 2))
    return Frame(
        "Finished", volume=volume, energy=energy, r=shells.distances, s2=s2, target_s2=goal
    )


def _share_done(first: float, energy: float, floor: float, threshold: float) -> float:
    """How far the energy has come towards the lowest it can go, on a logarithmic scale."""
    goal = max(floor, threshold, 1e-15)
    if min(first, energy) <= goal:
        return 1.0
    return max(0.0, math.log(first / energy) / math.log(first / goal))
