"""What a sampler counts: the bins of its energy, and which displacements fall in each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product

import numpy as np

from annealith.annealing.settings import Method, Settings
from annealith.descriptors.binning import bin_of
from annealith.structure.lattice import Lattice
from annealith.support.arrays import Array, FloatArray, IntArray, Shape
from annealith.target.target import Target


@dataclass(frozen=True, eq=False)
class SamplerBins:
    """Each bin's mean distance ``r``, its number of displacements and its target S2.

    ``table()`` builds an array of the box's shape that gives each displacement's bin. It holds
    ``len(r)`` for those that are not counted, among them the zero displacement: a bin with
    ``r = 0`` holds the volume fraction, which no move changes.
    """

    r: FloatArray
    sizes: IntArray
    target_s2: FloatArray
    table: Callable[[], IntArray]


def sampler_bins(target: Target, settings: Settings) -> SamplerBins:
    """The bins of the energy that the chosen method minimises."""
    if settings.method == Method.ORTHOGONAL:
        return directional_bins(
            target, settings.shape, settings.lattice, diagonals=settings.classic.diagonals
        )
    return radial_bins(target, settings.shape, settings.lattice)


def radial_bins(target: Target, shape: Shape, lattice: Lattice) -> SamplerBins:
    """Lattice-point sampling: bin b holds every shortest displacement of rounded length b."""
    shells = target.shells(shape)
    if lattice == Lattice.SQUARE:
        table = partial(_square_table, shape, shells.reach)
        return SamplerBins(shells.distances, shells.sizes, target.binned(shells), table)

    offsets = _shortest_triangular(np.indices(shape), shape)
    lengths = np.hypot(*offsets)
    bins = bin_of(lengths).astype(np.int32)
    counted = bins <= shells.reach
    sizes = np.bincount(bins[counted])
    r = np.bincount(bins[counted], lengths[counted]) / sizes
    s2 = np.bincount(bins[counted], target.s2_at([part[counted] for part in offsets])) / sizes
    return SamplerBins(r, sizes, s2, lambda: np.where(counted & (bins > 0), bins, len(sizes)))


def directional_bins(
    target: Target, shape: Shape, lattice: Lattice, *, diagonals: bool
) -> SamplerBins:
    """Orthogonal sampling: a bin for each lag along each direction, starting at lag 0."""
    steps = list(lattice.axes(len(shape)))
    if diagonals:
        steps += list(lattice.diagonals(len(shape)))
    reach = target.shells(shape).reach
    offsets = np.concatenate([_lags(step, shape, lattice, reach) for step in steps]).T
    sides = np.array(shape)[:, None]
    positions = lattice.positions(list(offsets))
    r = np.linalg.norm(positions, axis=0)
    own_mirror_image = np.all(2 * offsets % sides == 0, axis=0)

    def table() -> IntArray:
        bins = np.full(shape, len(r), np.int32)
        for sign in (1, -1):
            bins[tuple(sign * offsets % sides)] = np.where(r > 0, np.arange(len(r)), len(r))
        return bins

    return SamplerBins(r, np.where(own_mirror_image, 1, 2), target.s2_at(positions), table)


def _lags(step: IntArray, shape: Shape, lattice: Lattice, reach: int) -> IntArray:
    """The multiples of a step that are within reach and are the shortest way across the box."""
    offsets = np.arange(reach + 1)[:, None] * step
    lengths = np.linalg.norm(lattice.positions(list(offsets.T)), axis=0)
    # Half-way across the box two oblique directions meet, and a pair may count only once.
    margin = int(np.count_nonzero(step) > 1)
    usable = np.all(2 * np.abs(offsets) + margin <= shape, axis=1) & (bin_of(lengths) <= reach)
    if lattice == Lattice.TRIANGULAR:
        shortest = np.hypot(*_shortest_triangular(offsets.T % np.array(shape)[:, None], shape))
        usable &= lengths < shortest + 1e-9
    return offsets[usable]


def _square_table(shape: Shape, reach: int) -> IntArray:
    steps = (np.minimum(np.arange(side), side - np.arange(side)) for side in shape)
    squares = reduce(np.add.outer, (step**2 for step in steps))
    bins = bin_of(np.sqrt(squares)).astype(np.int32)
    bins[(bins == 0) | (bins > reach)] = reach + 1
    return bins


def _shortest_triangular(indices: Array, shape: Shape) -> FloatArray:
    """The Cartesian components of each displacement's shortest periodic image."""
    rows, columns = shape
    # In a flat box, the shortest image can lie several periods up or down.
    periods = 1 + int(np.ceil(np.sqrt(columns / rows)))
    shortest = np.full(indices.shape, np.inf)
    for period, side in product(range(-periods, periods), (0, 1)):
        y, x = Lattice.TRIANGULAR.positions([indices[0] + period * rows, indices[1]])
        x = x % columns - side * columns
        shorter = x**2 + y**2 < np.sum(shortest**2, axis=0) - 1e-9
        shortest[:, shorter] = y[shorter], x[shorter]
    return shortest
