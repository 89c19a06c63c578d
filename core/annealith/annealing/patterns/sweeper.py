"""A volume with its bit planes and histograms, and sweeping it on all threads."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from annealith.annealing.patterns.bit_planes import HALO, pack
from annealith.annealing.patterns.histograms import PatternGoal
from annealith.annealing.patterns.moves import TERMS, UNIT, Ledger, Rules, sweep
from annealith.annealing.patterns.stencils import (
    PLANES,
    STRIDES,
    WINDOW_CODES,
    Stencil,
    coded_phases,
    count_in_box,
)
from annealith.support import transform
from annealith.support.arrays import FloatArray, IntArray, LabelArray
from annealith.support.threads import parallel_map, spans

_WEIGHTS = dict(zip(STRIDES, (2.0, 1.0, 1.0, 1.0), strict=True))
_JUNCTION_WEIGHT = 12.0  # these hold the area between each pair of phases
_TRIPLE_WEIGHT = 30.0  # and these the triple line, whose patterns are few
_TRIM_GAIN = 0.3  # the share of an error in those totals that one sweep adds to their trim
_MOST_TRIM = 0.2
_UNSEEN = 0.5  # of one pattern in the images: errors smaller than this count for less
_RAREST = 4.0  # patterns in a slab, likewise
_MOST_SLABS = 16
_SMALLEST_SLAB = 1 << 16  # sites; in fewer, a slab holds too few of the rare patterns
_SITES_AT_ONCE = 1 << 22  # between two yields
_SLACK = (30.0, 0.2)  # a pull is at its limit this far from its end, plus this share of its length
_SPRING = 0.1  # the force that holds a fraction, when a slab is some 1/30 of its root size off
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
        self._terms = goal.terms(box)
        size = len(coded_phases(goal.phases)) * TERMS * WINDOW_CODES + 3 * goal.phases**4
        self._goal, self._weights, self._floor = np.zeros(size), np.zeros(size), np.ones(size)
        self._active = 0
        for stencil, plane in self._terms:
            shares, counted = goal.histograms[stencil, plane]
            part = self._part(stencil, plane)
            self._goal[part] = shares * labels.size
            self._floor[part] = max(_UNSEEN * labels.size / counted, _RAREST * self._slabs)
            if stencil.phase is None:
                self._weights[part] = np.where(
                    stencil.variety > 2, _TRIPLE_WEIGHT, _JUNCTION_WEIGHT
                )
                self._active |= 1 << TERMS + plane
            else:
                self._weights[part] = _WEIGHTS[stencil.stride] / min(goal.phases - 1, 2)
                self._active |= 1 << 3 * STRIDES.index(stencil.stride) + plane
        self._trim = np.zeros(size)
        self._past_surplus = np.zeros(goal.phases, np.int64)
        self.travelled = 0.0
        self._recount()

    def histogram(self, stencil: Stencil, plane: int) -> IntArray:
        """The present count of each code."""
        return self._counts[self._part(stencil, plane)]

    @property
    def misfit(self) -> float:
        """The mean of ``distances``."""
        return float(np.mean([*self.distances().values()] or [0.0]))

    def distances(self) -> dict[tuple[Stencil, int], float]:
        """For each histogram, the share of its mixed patterns that would have to change."""
        found = {}
        for stencil, plane in self._terms:
            part = self._part(stencil, plane)
            mixed = stencil.variety > 1
            counts, goal = self._counts[part][mixed], self._goal[part][mixed]
            found[stencil, plane] = np.abs(counts - goal).sum() / max((counts + goal).sum(), 1)
        return found

    def sweep(
        self, temperature: float, pull: Pull | None = None, toll: float = 0.0
    ) -> Iterator[None]:
        """One sweep, which yields where the caller may stop. Every move costs ``toll`` as well.

        Afterwards ``travelled`` says how far it followed the ``pull``.
        """
        distance = pull.distance if pull else 0.0
        depth, height, _ = self._labels.shape
        slabs, rng = self._slabs, self._rng
        rules = self._rules(temperature, slabs, pull, toll)
        surplus = (self._surplus + self._past_surplus) // slabs
        ledgers = [self._ledger(rules, slabs, surplus, distance / slabs) for _ in range(slabs)]
        first = ledgers[0].gradients.astype(np.int64)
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
        self._trim_junctions()
        # A spring gives way to a steady force. Adding up what it gave leaves little to balance.
        self._past_surplus += self._surplus // 2

    def balance(self, temperature: float) -> None:
        """Make the number of sites of each label exact, by the cheapest moves that will do it."""
        depth, height, _ = self._labels.shape
        for attempt in range(_BALANCING_SWEEPS):
            if not self._surplus.any():
                return
            rules = self._rules(temperature * 3**attempt, 1)
            rules = rules._replace(balancing=True, spring=0.0)
            surplus = self._surplus.copy()
            ledger = self._ledger(rules, 1, surplus, 0.0)
            first = ledger.gradients.astype(np.int64)
            for planes in np.array_split(self._rng.permutation(depth), min(depth, 32)):
                if ledger.surplus.any():
                    self._visit(rules, ledger, planes, np.arange(height))
            self._book(ledger, rules, first, surplus)
            if rules.temperature > UNIT:  # forced this hard, a gradient may have overflowed
                self._recount()
        if self._surplus.any():
            self._relabel_at_random()

    def _trim_junctions(self) -> None:
        """Raise the goal of each interface and triple line that is short, and lower the others.

        Any histogram is left a little off its goal by the heat and by the other terms. Adding up
        the error removes that from these totals, which are what a user measures.
        """
        for stencil, plane in self._terms:
            if stencil.phase is None:
                part, kinds = self._part(stencil, plane), stencil.contents
                have, want = (np.bincount(kinds, x[part]) for x in (self._counts, self._goal))
                short = ((want - have) / (want + 1))[kinds] * (stencil.variety > 1)
                trim = self._trim[part] + _TRIM_GAIN * short.clip(-_MOST_TRIM, _MOST_TRIM)
                self._trim[part] = trim.clip(-_MOST_TRIM, _MOST_TRIM)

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
        self._counts = np.zeros(len(self._goal), np.int64)
        found = count_in_box(self._labels, [(each, PLANES[plane]) for each, plane in self._terms])
        for term, counts in zip(self._terms, found, strict=True):
            self._counts[self._part(*term)] = counts
        sites = [np.count_nonzero(self._labels == label) for label in range(self._phases)]
        self._surplus = np.array(sites, np.int64) - self._wanted

    def _part(self, stencil: Stencil, plane: int) -> slice:
        """Where a histogram lies in the tables."""
        coded = coded_phases(self._phases)
        if stencil.phase is None:
            start = len(coded) * TERMS * WINDOW_CODES + plane * stencil.codes
        else:
            term = coded.index(stencil.phase) * TERMS + 3 * STRIDES.index(stencil.stride) + plane
            start = term * WINDOW_CODES
        return slice(start, start + stencil.codes)

    def _rules(
        self, temperature: float, slabs: int, pull: Pull | None = None, toll: float = 0.0
    ) -> Rules:
        heat = temperature * UNIT
        curvatures = slabs * UNIT * self._weights / (self._counts + self._goal + self._floor)
        loose = math.sqrt(self._labels.size / slabs) / 30  # sites that a slab may gain or lose

        fields, distance, limit = pull or (np.empty(0, np.float32), 0.0, 0.0)
        return Rules(
            curvatures=np.maximum(np.rint(curvatures), 1).astype(np.int32),
            active=self._active,
            temperature=heat,
            toll=UNIT * toll,
            spring=UNIT * _SPRING / (2 + loose),
            joined=sum(1 << label for label in set(self.joined)),
            apart=sum(1 << label for label in set(self.apart)),
            fields=fields.reshape(len(fields), *self._labels.shape),
            field_spring=UNIT * limit / (_SLACK[0] + _SLACK[1] * abs(distance) / slabs),
            field_limit=UNIT * limit,
            balancing=False,
        )

    def _ledger(self, rules: Rules, slabs: int, surplus: IntArray, distance: float) -> Ledger:
        gradients = rules.curvatures * (self._counts - self._goal * (1 + self._trim)) / slabs
        return Ledger(
            gradients=gradients.astype(np.int32),
            surplus=surplus.copy(),
            travel=np.array([distance]),
            random=self._rng.integers(2**64, size=1, dtype=np.uint64),
        )

    def _book(self, ledger: Ledger, rules: Rules, gradients: IntArray, surplus: IntArray) -> None:
        """Add what a slab has changed since it had these ``gradients`` and this ``surplus``."""
        self._counts += (ledger.gradients - gradients) // rules.curvatures
        self._surplus += ledger.surplus - surplus
