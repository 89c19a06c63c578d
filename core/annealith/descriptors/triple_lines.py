"""The lines along which three phases meet, and the points where they cross a section.

Four voxels surround each edge of the lattice. The edge belongs to a triple line if a walk round
them passes through the three phases, and the sense of that walk gives it a direction. Directed
edges join head to tail into curves, whose staircase is smoothed away before they are measured.
"""

from typing import NamedTuple

import numpy as np

from annealith.structure.microstructure import MOST_PHASES
from annealith.support.arrays import Array, BoolArray, FloatArray, IntArray

# A blur over two edges. More straightens the ragged tip of a sharp wedge, but shortens tight loops.
_SMOOTHING_PASSES = 8


class TripleEdges(NamedTuple):
    """Each edge's share of the length per volume, and the flat indices of its four ``voxels``."""

    density: FloatArray
    voxels: IntArray


def triple_edges(
    labels: Array, triple: tuple[int, int, int], mask: BoolArray | None = None
) -> TripleEdges:
    """The edges at which three phases meet. ``density.sum()`` is in 1 / voxel².

    In 3D that is the length of the line per volume, and in 2D the number of points per area.
    """
    senses = _senses(triple)
    if labels.ndim == 2:
        voxels, _, squares = _crossings(labels, mask, senses, (0, 1))
        return TripleEdges(np.full(len(voxels), 1 / squares), voxels)
    around, tails, heads, shares = [], [], [], []
    for axis in range(3):
        voxels, sense, squares = _crossings(labels, mask, senses, ((axis + 1) % 3, (axis + 2) % 3))
        # Corner (z, y, x) of the lattice lies half a voxel before voxel (z, y, x) on every axis.
        upper = np.column_stack(np.unravel_index(voxels[:, 0], labels.shape)) + 1
        lower = upper - np.eye(3, dtype=int)[axis]
        tails.append(np.where(sense[:, None] > 0, lower, upper))
        heads.append(np.where(sense[:, None] > 0, upper, lower))
        around.append(voxels)
        shares.append(np.full(len(voxels), 1 / squares))
    lengths = _smooth_lengths(np.concatenate(tails), np.concatenate(heads))
    return TripleEdges(lengths * np.concatenate(shares), np.concatenate(around))


def _senses(triple: tuple[int, int, int]) -> Array:
    """For three labels in turn: 1 if they are the ``triple`` in cyclic order, -1 if in reverse."""
    senses = np.zeros((MOST_PHASES,) * 3, np.int8)
    for turn in range(3):
        a, b, c = np.roll(triple, turn)
        senses[a, b, c], senses[c, b, a] = 1, -1
    return senses


def _crossings(
    labels: Array, mask: BoolArray | None, senses: Array, plane: tuple[int, int]
) -> tuple[IntArray, Array, int]:
    """The voxels and sense of the squares in a plane that a line crosses, and the squares seen."""
    steps = ((0, 0), (1, 0), (1, 1), (0, 1))
    views = []
    for step in steps:
        index = [slice(None)] * labels.ndim
        for axis, offset in zip(plane, step, strict=True):
            index[axis] = slice(offset, labels.shape[axis] - 1 + offset)
        views.append(tuple(index))
    p, q, r, s = (labels[view] for view in views)
    mixed = (p != r) & (((q != p) & (q != r)) | ((s != p) & (s != r)))
    squares = mixed.size
    if mask is not None:
        seen = mask[views[0]] & mask[views[1]] & mask[views[2]] & mask[views[3]]
        mixed &= seen
        squares = int(np.count_nonzero(seen))
    at = np.nonzero(mixed)
    sense = senses[p[at], q[at], r[at]] + senses[p[at], r[at], s[at]]
    strides = [int(np.prod(labels.shape[axis + 1 :])) for axis in plane]
    first = np.ravel_multi_index(at, labels.shape)[sense != 0]
    return first[:, None] + np.array(steps) @ strides, sense[sense != 0], max(squares, 1)


def _smooth_lengths(tails: IntArray, heads: IntArray) -> FloatArray:
    """The length of each directed edge once the curves that they form are smooth.

    The steps are blurred along the curve by G. That shrinks bends, so what it took away is blurred
    and given back (2 G - G G), which leaves the radius of a circle unchanged to second order.
    """
    following = _following(tails, heads)
    previous = np.arange(len(tails))
    joined = np.flatnonzero(following != previous)
    previous[following[joined]] = joined

    def blurred(steps: FloatArray) -> FloatArray:
        for _ in range(_SMOOTHING_PASSES):
            steps = (steps[previous] + 2 * steps + steps[following]) / 4
        return steps

    once = blurred((heads - tails).astype(float))
    return np.asarray(np.linalg.norm(2 * once - blurred(once), axis=1))


def _following(tails: IntArray, heads: IntArray) -> IntArray:
    """For each edge, one that starts where it ends, each used once; itself at the end of a line."""
    following = np.arange(len(tails))
    if len(tails) == 0:
        return following
    sides = np.maximum(tails.max(axis=0), heads.max(axis=0)) + 1

    def ranked(corners: IntArray) -> IntArray:
        """The corner's number, and which of its at most six edges this is, as one number."""
        numbers = np.ravel_multi_index(tuple(corners.T), sides)
        order = np.argsort(numbers, kind="stable")
        ranks = np.empty_like(numbers)
        ranks[order] = np.arange(len(order)) - np.searchsorted(numbers[order], numbers[order])
        return np.asarray(6 * numbers + ranks)

    _, arriving, leaving = np.intersect1d(ranked(heads), ranked(tails), return_indices=True)
    following[arriving] = leaving
    return following
