"""Turning a run's frames into small copies that another thread may show."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from annealith.annealing.progress import Frame
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array, FloatArray
from annealith.support.jobs import Job, Progress, relayed

T = TypeVar("T")

_MOST_HISTORY_POINTS = 400


@dataclass(frozen=True, eq=False, kw_only=True)
class LiveFrame(Progress):
    """A Frame without its volume. ``history`` has rows of (seconds, energy) up to this one."""

    slices: tuple[Array, ...]
    energy: float
    seconds: float
    r: FloatArray
    s2: FloatArray
    target_s2: FloatArray
    history: FloatArray
    temperature: float | None = None
    acceptance: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class RunSource(Progress):
    """Comes before the first frame of a run: the first of its sections, if it has any."""

    section: Microstructure | None


def viewing_axis(section: Microstructure | None) -> int:
    """The axis across which a volume's slice lies as ``section`` does."""
    return 0 if section is None or section.plane is None else section.plane.normal


def middle_slice(volume: Array, axis: int = 0) -> tuple[Array]:
    return (np.moveaxis(volume, axis, 0)[volume.shape[axis] // 2] if volume.ndim == 3 else volume,)


def outer_faces(volume: Array) -> tuple[Array, ...]:
    """The top, front and right faces of a volume, each as seen from outside."""
    if volume.ndim == 2:
        return (volume,)
    return volume[0], volume[:, -1, :], volume[:, ::-1, -1]


def watched(
    job: Job[T],
    *,
    cut: Callable[[Array], tuple[Array, ...]] = middle_slice,
    on_frame: Callable[[Frame], object] | None = None,
) -> Job[T]:
    """``job``, with each Frame replaced by a LiveFrame. ``on_frame`` sees the original."""
    history: list[tuple[float, float]] = []

    def reword(progress: Progress) -> Progress:
        if not isinstance(progress, Frame):
            return progress
        if on_frame is not None:
            on_frame(progress)
        if len(history) >= _MOST_HISTORY_POINTS:
            history[:] = _thinned(history)
        history.append((progress.seconds, progress.energy))
        return LiveFrame(
            progress.stage,
            progress.done,
            slices=tuple(part.copy() for part in cut(progress.volume)),
            energy=progress.energy,
            seconds=progress.seconds,
            r=progress.r,
            s2=progress.s2.copy(),
            target_s2=progress.target_s2,
            history=np.array(history),
            temperature=progress.temperature,
            acceptance=progress.acceptance,
        )

    return relayed(job, reword)


def _thinned(history: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """At most half as many points, spread evenly in time."""
    seconds = np.array(history)[:, 0]
    wanted = np.linspace(seconds[0], seconds[-1], _MOST_HISTORY_POINTS // 2)
    return [history[index] for index in np.unique(np.searchsorted(seconds, wanted))]
