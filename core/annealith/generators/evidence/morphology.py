"""The shapes in a set of 2D tiles, as one vector in which distance means unlikeness.

A fit measures hundreds of trial slices, so eight tiles share each byte and every operation
is a shift of one flat array. Only windows that lie wholly on valid pixels are counted.
"""

from collections.abc import Iterator
from enum import Enum

import numpy as np

from annealith.generators.evidence.outline import HALF_SIDES, bend_counts
from annealith.support.arrays import Array, BoolArray, FloatArray

_CHORDS = (1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90)
_LONGEST_PATH = 40
_RADII = (1, 2, 3, 4, 6, 8, 11, 15)
_LEAST_VALID_SHARE = 0.2
_LEAST_WINDOWS = 100


class Trait(Enum):
    """The things compared. All but S2 are measured here, on both phases."""

    S2 = "S2"
    CHORDS = "chord lengths"
    PATHS = "winding paths"
    WIDTHS = "the widths of both phases"
    BENDS = "outline curvature"
    TOPOLOGY = "Euler numbers"


class ShapeMeter:
    """Measures tiles that are valid where ``valid`` (tile, row, column) is True."""

    def __init__(self, valid: BoolArray) -> None:
        self._row = valid.shape[2] + 1
        self._known = np.ascontiguousarray(valid)
        self._valid = self._pack(valid)
        self._lines = np.maximum(list(self._line_counts(self._valid)), 1)
        self._interiors: list[tuple[Array, int]] = []
        for radius in (0, *_RADII):
            eroded = self._erode(self._erode(self._valid, 0, radius), 0, radius)
            corners = self._corners(eroded)
            inside = corners[0] & corners[1] & corners[2] & corners[3]
            self._interiors.append((inside, max(count_bits(inside), 1)))

    @property
    def scales(self) -> tuple[int, int]:
        """How many chord lengths and radii the tiles are large enough to show."""
        enough = max(_LEAST_VALID_SHARE * count_bits(self._valid), _LEAST_WINDOWS)
        lines = int(np.count_nonzero(self._lines[:, 1] > 2 * enough))
        return lines, sum(area > enough for _, area in self._interiors)

    def measure(self, tiles: BoolArray, scales: tuple[int, int]) -> dict[Trait, FloatArray]:
        """Each trait as an array with one row for each phase."""
        packed = self._pack(tiles)
        phases = (packed & self._valid, ~packed & self._valid)
        chords = [self._chords(phase, scales[0]) for phase in phases]
        widths, topology = zip(*(self._discs(phase, scales[1]) for phase in phases), strict=True)
        bends = bend_counts(np.ascontiguousarray(tiles), self._known)
        bends = bends[np.array(HALF_SIDES) <= 2 * (0, *_RADII)[scales[1] - 1]]
        return {
            Trait.BENDS: np.sqrt(bends / np.maximum(bends.sum(axis=1, keepdims=True), 1) + 0.003),
            Trait.CHORDS: np.array(chords),
            Trait.PATHS: np.array([self._paths(phase, scales[0]) for phase in phases]),
            Trait.WIDTHS: np.array(widths),
            Trait.TOPOLOGY: np.array(topology),
        }

    def _chords(self, phase: Array, count: int) -> FloatArray:
        """Root shares of the phase that lie in chords of each range of lengths."""
        found = [pair for pair, _ in zip(self._line_counts(phase), range(count), strict=False)]
        path, longer = (np.array(found) / self._lines[:count]).T
        lengths = np.array(_CHORDS[:count])
        return _root_shares(path + (lengths - 1) * (path - longer))

    def _paths(self, phase: Array, count: int) -> FloatArray:
        """Root shares of the phase by how far a path that may veer by 45 degrees gets from it."""
        lengths = [length for length in _CHORDS[:count] if length <= _LONGEST_PATH]
        found = np.zeros(len(lengths))
        for ahead, aside in ((1, self._row), (self._row, 1)):
            alive = phase
            for length in range(1, lengths[-1] + 1):
                if length in lengths:
                    found[lengths.index(length)] += count_bits(alive)
                wide = alive.copy()
                wide[aside:] |= alive[:-aside]
                wide[:-aside] |= alive[aside:]
                alive = phase & _shift(wide, ahead)
        return _root_shares(found / self._lines[: len(lengths), 0])

    def _line_counts(self, phase: Array) -> Iterator[tuple[int, int]]:
        """How many segments of each length, and of one pixel more, lie in the phase."""
        steps = (1, self._row)
        runs, reached = [phase, phase], 1
        for length in _CHORDS:
            runs = [r & _shift(r, (length - reached) * s) for r, s in zip(runs, steps, strict=True)]
            longer = (run & _shift(run, step) for run, step in zip(runs, steps, strict=True))
            yield sum(map(count_bits, runs)), sum(map(count_bits, longer))
            reached = length

    def _discs(self, phase: Array, count: int) -> tuple[FloatArray, FloatArray]:
        """Root shares by depth and by width, and the Euler numbers of the eroded phase."""
        depths, widths, eulers, opened_eulers = [], [], [], []
        eroded, reached = phase, 0
        for radius, (inside, area) in zip((0, *_RADII), self._interiors[:count], strict=False):
            eroded, reached = self._erode(eroded, reached, radius), radius
            opened = ~self._erode(~eroded, 0, radius)
            present = max(count_bits(phase & inside), 1)
            depths.append(count_bits(eroded & inside) / present)
            widths.append(count_bits(opened & inside) / present)
            eulers.append(self._euler(eroded, inside) / area)
            opened_eulers.append(self._euler(opened, inside) / area)
        shares = [_root_shares(np.array(curve)) for curve in (depths, widths)]
        return np.concatenate(shares), np.array(eulers + opened_eulers[1:])

    def _euler(self, phase: Array, inside: Array) -> float:
        """Objects minus holes, from the corners of the outline."""
        a, b, c, d = self._corners(phase)
        odd = (a ^ b ^ c ^ d) & inside
        concave = count_bits(odd & ((a & b) | (c & d)))
        return (count_bits(odd) - 2 * concave) / 4

    def _corners(self, phase: Array) -> tuple[Array, ...]:
        return phase, _shift(phase, 1), _shift(phase, self._row), _shift(phase, self._row + 1)

    def _erode(self, phase: Array, start: int, stop: int) -> Array:
        """Take an erosion from one radius to another. Crosses and squares add up to an octagon."""
        for step in range(start, stop):
            wide = _narrow(phase, 1)
            phase = (
                _narrow(wide, self._row) if step % 5 in (1, 3) else wide & _narrow(phase, self._row)
            )
        return phase

    def _pack(self, tiles: BoolArray) -> Array:
        """The tiles with an empty border round each, as a flat array of whole 64-bit words."""
        packed = np.pad(pack_tiles(tiles), ((0, 0), (1, 1), (0, 1)))
        return np.concatenate([packed.ravel(), np.zeros(-packed.size % 8, np.uint8)])


def pack_tiles(tiles: BoolArray) -> Array:
    """Tiles (tile, row, column) as bytes that each hold the same pixel of eight tiles."""
    packed = np.zeros((-(-len(tiles) // 8), *tiles.shape[1:]), np.uint8)
    for index, tile in enumerate(tiles):
        packed[index // 8] |= tile.view(np.uint8) * np.uint8(1 << index % 8)
    return packed


def _shift(bits: Array, step: int) -> Array:
    shifted = np.empty(len(bits), np.uint8)
    kept = max(len(bits) - step, 0)
    shifted[:kept], shifted[kept:] = bits[step:], 0
    return shifted


def _narrow(bits: Array, step: int) -> Array:
    narrowed = bits.copy()
    narrowed[step:] &= bits[:-step]
    narrowed[:-step] &= bits[step:]
    return narrowed


def count_bits(bits: Array) -> int:
    """The set bits in a multiple of eight bytes."""
    return int(np.bitwise_count(bits.view(np.uint64)).sum())


def _root_shares(survivors: FloatArray) -> FloatArray:
    """Square roots of the histogram behind a falling curve; noise is then even across its bins."""
    shares = -np.diff(survivors, append=0) / max(survivors[0], 1e-12)
    return np.sqrt(np.maximum(shares, 0) + 0.003)
