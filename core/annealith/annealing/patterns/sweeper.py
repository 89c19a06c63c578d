"""A volume with its bit planes and histograms, and sweeping it on all threads."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from annealith.annealing.patterns.bit_planes import HALO, pack
from annealith.annealing.patterns.energy import PatternEnergy
from annealith.annealing.patterns.histograms import PatternGoal
from annealith.annealing.patterns.moves import UNIT, Ledger, Rules, sweep
from annealith.support import transform
from annealith.support.arrays import FloatArray, IntArray, LabelArray
from annealith.support.threads import parallel_map, spans

_MOST_SLABS = 16
_SMALLEST_SLAB = 1 << 16  # sites; in fewer, a slab holds too few of the rare patterns
_SITES_AT_ONCE = 1 << 22  # between two yields
_SLACK = (30.0, 0.2)  # a pull is at its limit this far from its end, plus this share of its length
# The force on a phase that has a site too many, times the root of the slab's size. A stiffer spring
# would refuse good moves until another had made room for them.
_SPRING = 3.0
# Times the temperature and the misfit. Less saves time, and leaves the coarse windows behind.
_HOPE = (2.0, 20.0)
_BALANCING_SWEEPS = 12


def never_cut(phases: int, dimensions: int) -> set[int]:
    """The labels whose connections can be kept. In a plane, to join one phase is to cut another."""
    return set(range(phases)) if dimensions == 3 else set()


class Pull(NamedTuple):
    """Draws a sweep to lower the sum of ``fields[label - 1]`` over the sites by ``distance``.

    A move gains at most ``limit`` times what it takes off that sum.
    """

    fields: FloatArray
    distance: float
    limit: float


class Sweeper:
    """Anneals the C-contiguous 2D or 3D ``labels`` in place towards ``goal`` and ``wanted`` sites.

    No move cuts a label of ``joined``, or fuses two pieces of a label of ``apart``.

    The box is cut into slabs that are too thick for a window to reach across. Every other slab is
    swept at once, each as if the others did as it does, so no slab needs to hear from another.
    """

    def __init__(
        self,
        labels: LabelArray,
        goal: PatternGoal,
        wanted: IntArray,
        rng: np.random.Generator,
        *,
        joined: Collection[int] = (),
        apart: Collection[int] = (),
    ) -> None:
        self.joined, self.apart = joined, apart
        self._labels = transform.as_3d(labels)
        self._phases, self._rng, self._wanted = goal.phases, rng, wanted
        box = self._labels.shape
        room = min(box[0] // HALO, labels.size // _SMALLEST_SLAB, _MOST_SLABS)
        self._slabs = 2 ** int(math.log2(room)) if room >= 4 else 1  # two would only take turns
        self.energy = PatternEnergy(goal, box, self._slabs)
        self._past_surplus = np.zeros(goal.phases, np.int64)
        self.travelled = 0.0
        self._recount()

    def sweep(
        self, temperature: float, pull: Pull | None = None, toll: float = 0.0
    ) -> Iterator[None]:
        """One sweep, which yields where the caller may stop. Every move costs ``toll`` as well.

        Afterwards ``travelled`` says how far it followed the ``pull``.
        """
        distance = pull.distance if pull else 0.0
        depth, height, _ = self._labels.shape
        slabs, rng = self._slabs, self._rng
        first, curvatures = self.energy.derivatives(slabs)
        rules = self._rules(curvatures, temperature, slabs, pull, toll)
        surplus = (self._surplus + self._past_surplus) // slabs
        ledgers = [self._ledger(first, surplus, distance / slabs) for _ in range(slabs)]
        turn = rng.integers(depth)
        planes = [
            (rng.permutation(np.arange(*span)) + turn) % depth for span in spans(depth, slabs)
        ]
        rows = np.arange(height)[:: rng.choice((-1, 1))]
        pieces = math.ceil(self._labels.size / 2 / _SITES_AT_ONCE)
        for parity in range(min(slabs, 2)):
            for piece in range(pieces):
                parallel_map(
                    lambda task: self._visit(rules, *task, rows),
                    [
                        (ledgers[slab], np.array_split(planes[slab], pieces)[piece])
                        for slab in range(parity, slabs, 2)
                    ],
                )
                yield
        for ledger in ledgers:
            self._book(ledger, rules, first, surplus)
        self.travelled = distance - sum(ledger.travel[0] for ledger in ledgers)
        self.energy.trim_junctions()
        # A spring gives way to a steady force. Adding up what it gave leaves little to balance.
        self._past_surplus += self._surplus // 2

    def balance(self, temperature: float) -> None:
        """Make the number of sites of each label exact, by the cheapest moves that will do it."""
        depth, height, _ = self._labels.shape
        for attempt in range(_BALANCING_SWEEPS):
            if not self._surplus.any():
                return
            first, curvatures = self.energy.derivatives(1)
            rules = self._rules(curvatures, temperature * 3**attempt, 1, None, 0.0)
            rules = rules._replace(balancing=True, spring=0.0)
            surplus = self._surplus.copy()
            ledger = self._ledger(first, surplus, 0.0)
            for planes in np.array_split(self._rng.permutation(depth), min(depth, 32)):
                if ledger.surplus.any():
                    self._visit(rules, ledger, planes, np.arange(height))
            self._book(ledger, rules, first, surplus)
            if rules.temperature > UNIT:  # forced this hard, a gradient may have overflowed
                self._recount()
        if self._surplus.any():
            self._relabel_at_random()

    def _visit(self, rules: Rules, ledger: Ledger, planes: IntArray, rows: IntArray) -> None:
        junctions = np.zeros((3, 4, 2), np.uint64) if self._phases > 2 else None
        order = planes.astype(np.uint64), rows.astype(np.uint64)
        sweep(self._labels, self._bits, rules, ledger, junctions, *order)

    def _relabel_at_random(self) -> None:
        """The last resort, for a phase that is absent or touches none that has sites to spare."""
        flat = self._labels.reshape(-1)
        spare = [
            self._rng.choice(np.flatnonzero(flat == label), count, replace=False)
            for label, count in enumerate(self._surplus)
            if count > 0
        ]
        lacking = np.repeat(np.arange(self._phases), np.maximum(-self._surplus, 0))
        flat[np.concatenate(spare)] = self._rng.permutation(lacking)
        self._recount()

    def _recount(self) -> None:
        self._bits = pack(self._labels, self._phases)
        self.energy.recount(self._labels)
        sites = [np.count_nonzero(self._labels == label) for label in range(self._phases)]
        self._surplus = np.array(sites, np.int64) - self._wanted

    def _rules(
        self, curvatures: IntArray, temperature: float, slabs: int, pull: Pull | None, toll: float
    ) -> Rules:
        fields, distance, limit = pull or (np.empty(0, np.float32), 0.0, 0.0)
        return Rules(
            curvatures=curvatures,
            active=self.energy.active,
            temperature=UNIT * temperature,
            toll=UNIT * toll,
            hope=UNIT * (_HOPE[0] * temperature + _HOPE[1] * self.energy.misfit),
            spring=UNIT * _SPRING / (60 + math.sqrt(self._labels.size / slabs)),
            joined=sum(1 << label for label in set(self.joined)),
            apart=sum(1 << label for label in set(self.apart)),
            fields=fields.reshape(len(fields), *self._labels.shape),
            field_spring=UNIT * limit / (_SLACK[0] + _SLACK[1] * abs(distance) / slabs),
            field_limit=UNIT * limit,
            balancing=False,
        )

    def _ledger(self, gradients: IntArray, surplus: IntArray, distance: float) -> Ledger:
        return Ledger(
            gradients=gradients.copy(),
            surplus=surplus.copy(),
            travel=np.array([distance]),
            random=self._rng.integers(2**64, size=1, dtype=np.uint64),
        )

    def _book(self, ledger: Ledger, rules: Rules, gradients: IntArray, surplus: IntArray) -> None:
        """Add what a slab has changed since it had these ``gradients`` and this ``surplus``."""
        self.energy.counts += (ledger.gradients.astype(np.int64) - gradients) // rules.curvatures
        self._surplus += ledger.surplus - surplus
