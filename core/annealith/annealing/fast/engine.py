"""The stages of the fast annealer, and when each gives way to the next."""

from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from annealith.annealing.fast.bins import FastBins
from annealith.annealing.fast.gauss_newton import Batch, swap_batch
from annealith.annealing.fast.near_bins import NearBins
from annealith.annealing.fast.pool import SurfacePool
from annealith.annealing.fast.response import Response
from annealith.annealing.fast.sites import sample_surface
from annealith.annealing.fast.state import State
from annealith.annealing.progress import Engine, Frame, StopReason
from annealith.support.arrays import BoolArray
from annealith.support.jobs import Progress
from annealith.target.target import Target

BYTES_PER_VOXEL = 20

_MARGIN = 0.95  # stop this far under the threshold, as S2 is followed in single precision
_DAMPING = 3e-3
_BATCHES_PER_RESPONSE = 4

_MOST_DESCENTS = 120
_PLATEAU_BATCHES = 4
_PLATEAU_RATIO = 0.8

_RESHAPES = 48
_RESHAPE_SHARES = (0.05, 0.002)  # of the surface sites, in the first and the last batch

_POOLS = (2, 40)
_POOLS_TIMES_VOXELS = 1e6  # a pool achieves less, the larger the box: fewer are tried
_POOL_SIZES = (128, 4096)
_FILLING_WORK = 6e8  # the voxels that filling a pool may count
_TRIALS_PER_MEMBER = 50
_POOL_HEAT = 0.03  # of a typical change in cost, so a target with a floor does not heat up
_POOL_RATIO = 0.985


def anneal_fast(
    volume: BoolArray, target: Target, threshold: float, rng: np.random.Generator, *, thorough: bool
) -> Engine:
    """Swap voxels of the C-contiguous ``volume`` in place until its S2 matches the target's.

    ``thorough`` adds a stage that reshapes the whole surface if the descent stalls.
    """
    annealer = _Annealer(volume, target, rng)
    stages = [("Swapping surface voxels", annealer.descend())]
    if thorough:
        stages.append(("Reshaping the surface", annealer.reshape()))
        stages.append(("Swapping surface voxels", annealer.descend()))
    stages.append(("Polishing", annealer.polish()))
    frame = annealer.frame("Starting")
    yield frame
    for label, steps in stages:
        while max(frame.energy, annealer.state.cost) > _MARGIN * threshold:
            stepped = next(steps, False)
            if stepped is None:
                yield Progress(label)
            elif stepped:
                frame = annealer.frame(label)
                yield frame
            else:
                break
    return StopReason.THRESHOLD if frame.energy <= threshold else StopReason.PLATEAU


class _Annealer:
    """Each stage is a generator that yields True after a step, and None at a pause within one."""

    def __init__(self, volume: BoolArray, target: Target, rng: np.random.Generator) -> None:
        self._rng = rng
        self._bins = FastBins(target, volume.shape)
        self._near = NearBins(self._bins)
        self._response = Response(self._bins)
        self._batches = 0
        self.state = State(volume, self._bins)

    def frame(self, stage: str) -> Frame:
        s2, goal = self._bins.shell_s2(self.state.s2), self._bins.shell_goal
        return Frame(
            stage,
            volume=self.state.volume,
            energy=float(np.sum((s2 - goal) ** 2)),
            r=self._bins.shells.distances,
            s2=s2,
            target_s2=goal,
        )

    def descend(self) -> Iterator[bool | None]:
        """Levenberg-Marquardt: keep the batches that help; trust the model as it proves right."""
        state, damping, limit = self.state, _DAMPING, np.inf
        costs = deque([np.inf] * _PLATEAU_BATCHES + [state.cost], _PLATEAU_BATCHES + 1)
        for _ in range(_MOST_DESCENTS):
            batch = yield from self._batch(damping, limit)
            swaps = len(batch.flipped) // 2
            fall = self._keep_if_better(batch) if swaps else 0.0
            if fall > 0.6 * batch.expected_fall > 0:
                damping, limit = max(damping / 3, 1e-6), max(limit, 2 * swaps)
            elif fall <= 0.25 * batch.expected_fall:
                damping, limit = min(damping * 3, 1), max(0.6 * swaps, 10)
            yield True
            costs.append(state.cost)
            if state.cost > _PLATEAU_RATIO * costs[0]:
                return

    def reshape(self) -> Iterator[bool | None]:
        """Shrinking batches from the whole surface, kept even when they overshoot.

        An overshoot lands in bins that the next batch mends easily, and the ground gained in
        the stubborn ones stays. The best volume seen is restored at the end.
        """
        state = self.state
        sample, weight = sample_surface(state.voxels, self._rng)
        best_cost, best = state.cost, np.packbits(state.volume)
        for share in np.geomspace(*_RESHAPE_SHARES, _RESHAPES):
            batch = yield from self._batch(
                _DAMPING, max(share * weight * len(sample), 1), wide=True
            )
            if len(batch.flipped) == 0:
                break
            state.keep(state.recount())
            if state.cost < best_cost:
                best_cost, best = state.cost, np.packbits(state.volume)
            yield True
        if state.cost > best_cost:
            self._restore(best)
            yield True

    def polish(self) -> Iterator[bool | None]:
        """Anneal one fresh pool after another, each from a little heat down to none."""
        state = self.state
        size = int(np.clip(_FILLING_WORK / self._bins.sizes.sum(), *_POOL_SIZES))
        heat = _POOL_HEAT
        for _ in range(int(np.clip(_POOLS_TIMES_VOXELS / state.volume.size, *_POOLS))):
            cost, before = state.cost, np.packbits(state.volume)
            pool = SurfacePool(state, size, self._rng)
            temperature = heat * pool.typical_rise()
            for share in (1, 0.3, 0):
                yield None
                pool.anneal(_TRIALS_PER_MEMBER * size, share * temperature)
            state.keep(state.recount())
            if state.cost > cost:
                self._restore(before)
            yield True
            if state.cost > _POOL_RATIO * cost:
                if heat == 0:
                    return
                heat = 0

    def _batch(
        self, damping: float, limit: float, *, wide: bool = False
    ) -> Generator[None, None, Batch]:
        if self._batches % _BATCHES_PER_RESPONSE == 0:
            self._covariance = self._response.covariance(self.state, self._rng)
        self._batches += 1
        return swap_batch(
            self.state,
            self._near,
            self._covariance,
            self._rng,
            damping=damping,
            limit=limit,
            wide=wide,
        )

    def _keep_if_better(self, batch: Batch) -> float:
        """Returns the fall in cost that the batch really gave."""
        s2 = self.state.recount()
        fall = self.state.cost - float(np.sum(self._bins.residual(s2) ** 2))
        if fall > 0:
            self.state.keep(s2)
        else:
            self.state.flip(batch.flipped)
        return fall

    def _restore(self, packed: np.ndarray) -> None:
        voxels = self.state.voxels
        voxels[...] = np.unpackbits(packed, count=voxels.size).reshape(voxels.shape)
        self.state.keep(self.state.recount())
