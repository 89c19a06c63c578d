"""A volume as bits, laid out so that the five sites of a window's row lie in one word.

A word holds 32 sites of a line in its middle, and on each side the 16 next to them, wrapped
round the box. Each phase is packed twice: along x as (z, word, y), and along y as (z, word, x).
"""

from typing import NamedTuple

import numpy as np

from annealith.annealing.patterns.stencils import STRIDES, coded_phases
from annealith.support.arrays import Array, LabelArray, Shape
from annealith.support.compiled import inline_kernel, kernel
from annealith.support.threads import parallel_map, spans

U = np.uint64

HALO = 2 * max(STRIDES)
COPIES = 3
"""The most words that hold one site."""


class BitPlanes(NamedTuple):
    """``words[phase, index]``, and tables that spare the kernels any wrapping.

    ``lines[plane, HALO + c]`` is what the coordinate c along that plane's rows adds to an index.
    ``homes[packing, c, copy]`` is what a word that holds the coordinate c adds to an index, and
    ``bits`` has the bits that it has there, which are none for a copy that is not needed.
    """

    words: Array
    lines: Array
    homes: Array
    bits: Array


def bit_planes_bytes(box: Shape, phases: int) -> int:
    """The memory that ``pack`` takes."""
    return 8 * len(coded_phases(phases)) * box[0] * sum(_pitches(box))


def pack(labels: LabelArray, phases: int) -> BitPlanes:
    """The bit planes of a 3D array of labels."""
    planes, rows, columns = labels.shape
    along_x, along_y = _pitches(labels.shape)
    steps = np.arange(-HALO, max(planes, rows) + HALO)
    lines = [steps % rows, steps % planes * along_x, planes * along_x + steps % planes * along_y]
    homes, bits = np.zeros((2, 2, max(rows, columns), COPIES), np.uint64)
    _find_homes(columns, rows, homes[0], bits[0])
    _find_homes(rows, columns if along_y else 0, homes[1], bits[1])
    words = np.zeros((len(coded_phases(phases)), planes * (along_x + along_y)), np.uint64)
    for phase, own in zip(coded_phases(phases), words, strict=True):
        by_x = own[: planes * along_x].reshape(planes, -1, rows)
        by_y = own[planes * along_x :].reshape(planes, -1, columns)
        parallel_map(
            lambda span, own=(phase, by_x, by_y): _pack(labels, *own, *span),  # type: ignore[misc]
            spans(planes, 8),
        )
    if not along_y:
        bits[1] = 0
    return BitPlanes(words, np.array(lines, np.uint64), homes, bits)


@inline_kernel
def flip(words: Array, lines: Array, homes: Array, bits: Array, first: U, z: U, y: U, x: U) -> None:
    """Flip every copy of a site in the phase whose words begin at ``first``."""
    by_x, by_y = first + lines[1, z + U(HALO)] + y, first + lines[2, z + U(HALO)] + x
    for copy in range(COPIES):
        words[by_x + homes[0, x, copy]] ^= bits[0, x, copy]
    if bits[1, y, 0]:
        for copy in range(COPIES):
            words[by_y + homes[1, y, copy]] ^= bits[1, y, copy]


def _pitches(box: Shape) -> tuple[int, int]:
    """The words in one plane of each packing. A 2D box needs none along y."""
    _, rows, columns = box
    return -(-columns // 32) * rows, -(-rows // 32) * columns * (rows > 1)


@kernel
def _find_homes(length: int, pitch: int, homes: Array, bits: Array) -> None:
    for word in range((length + 31) // 32):
        for bit in range(2 * HALO + min(32, length - 32 * word)):
            site, copy = (32 * word - HALO + bit) % length, 0
            while bits[site, copy] and homes[site, copy] != word * pitch:
                copy += 1
            homes[site, copy] = word * pitch
            bits[site, copy] |= np.uint64(1) << np.uint64(bit)


@kernel
def _pack(labels: Array, phase: int, by_x: Array, by_y: Array, start: int, stop: int) -> None:
    _, rows, columns = labels.shape
    wrapped = np.zeros(32 * by_x.shape[1] + 2 * HALO, np.uint8)
    middle, eights = wrapped[HALO:], wrapped.view(np.uint64)
    gather = np.uint64(0x0102040810204080)  # brings the low bits of eight bytes into the top one
    for z in range(start, stop):
        for y in range(rows):
            line = labels[z, y]
            for x in range(columns):
                middle[x] = line[x] == phase
            for x in range(HALO):
                middle[columns + x] = middle[x]
                wrapped[HALO - 1 - x] = wrapped[HALO - 1 - x + columns]
            for word in range(by_x.shape[1]):
                value = np.uint64(0)
                for byte in range(8):
                    eight = (eights[4 * word + byte] * gather) >> np.uint64(56)
                    value |= eight << np.uint64(8 * byte)
                by_x[z, word, y] = value
        for word in range(by_y.shape[1]):
            values = by_y[z, word]
            for bit in range(2 * HALO + min(32, rows - 32 * word)):
                line = labels[z, (32 * word - HALO + bit) % rows]
                for x in range(columns):
                    values[x] |= np.uint64(line[x] == phase) << np.uint64(bit)
