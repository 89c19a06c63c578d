"""A run made for watching: it starts from noise, and lingers where the structure changes."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from annealith.annealing.settings import Settings
from annealith.project.analysis import Analysis, analyse
from annealith.project.project import Project
from annealith.reconstruction.result import Reconstruction
from annealith.support.jobs import Job, Progress
from annealith_app.window.running.live import LiveFrame, outer_faces, watched

# Small enough for a frame to take less time to compute than it is shown for.
_LONGEST_SIDES = {2: 400, 3: 128}
_OPENING_SECONDS = 1.5
_FRAME_SECONDS = 0.4
# A frame in which this share of the sites changed is shown for the whole of that time.
_LIVELY_SHARE = 0.01
_MOST_SECONDS = 30.0
_NAP_SECONDS = 0.03


@dataclass(frozen=True, kw_only=True)
class Opening(Progress):
    """What is about to be shown."""

    settings: Settings
    pixel_size_um: float | None


@dataclass
class Pace:
    """How many times faster than usual to go. The window changes it while the job runs."""

    speed: float = 1.0


def paced_run(
    make_project: Callable[[], Project], previous: Analysis | None, pace: Pace
) -> Job[Reconstruction]:
    """A fresh run in a box of a size for watching. It yields an Opening, then LiveFrames."""
    from annealith.annealing.classic.engine import random_volume
    from annealith.reconstruction.run import anneal

    analysis = analyse(make_project(), previous, advice=False)
    target, chosen = analysis.required_target(), analysis.project.settings
    shape = tuple(min(side, _LONGEST_SIDES[len(chosen.shape)]) for side in chosen.shape)
    settings = replace(
        chosen,
        shape=shape,
        seed=None,
        max_seconds=_MOST_SECONDS,
        match_lineal_path=False,
        match_clusters=False,
    )
    yield Opening("", settings=settings, pixel_size_um=analysis.pixel_size_um)
    noise = random_volume(shape, target.volume_fraction, np.random.default_rng())
    run = anneal(target, settings, initial=noise)
    last: LiveFrame | None = None
    with closing(watched(run, cut=outer_faces)) as frames:
        while True:
            try:
                progress = next(frames)
            except StopIteration as end:
                return end.value
            yield progress
            if isinstance(progress, LiveFrame):
                seconds = _OPENING_SECONDS if last is None else _seconds_for(last, progress)
                yield from _linger(seconds, pace)
                last = progress


def _seconds_for(before: LiveFrame, after: LiveFrame) -> float:
    changed = float(np.mean(before.slices[0] != after.slices[0]))
    return _FRAME_SECONDS * min(1.0, math.sqrt(changed / _LIVELY_SHARE))


def _linger(seconds: float, pace: Pace) -> Job[None]:
    """Wait in short naps, so that closing and a change of pace take effect at once."""
    while seconds > 0:
        time.sleep(min(_NAP_SECONDS, seconds / pace.speed))
        seconds -= _NAP_SECONDS * pace.speed
        yield Progress("")
