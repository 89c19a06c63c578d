"""Lamellae as the crests of a wave, which is a sum of overlapping wave packets.

Only the phase of the sum is kept, so the lamellae are evenly thick. Packets that agree give one
stack, in which a lamella now and then forks or ends; packets that disagree give colonies.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from annealith.generators.families import StartFamily
from annealith.generators.level_sets.distances import covered, first_image
from annealith.generators.level_sets.medium import LevelSet, Points
from annealith.generators.level_sets.orientations import Tensor, draw_directions, principal_moments
from annealith.support.arrays import FloatArray
from annealith.support.compiled import kernel, vector_kernel

_REACH = 1.1  # of a packet along each axis, in colonies
_POWER = 0.81 * _REACH  # the integral of a packet's squared window along one axis


class Packets(NamedTuple):
    """Waves ``exp(i (k (x - centre) + phase))``, each in a window of half side ``reach``.

    Row 0 of ``centres`` and ``waves`` belongs to the carrier, which fills the whole box.
    """

    sides: FloatArray
    centres: FloatArray
    waves: FloatArray
    phases: FloatArray
    reach: float
    dimensions: int


@dataclass(frozen=True, kw_only=True)
class Lamellae(LevelSet[Packets]):
    """Lamellae that repeat every ``spacing``, with one packet in a cube ``colony`` periods wide.

    ``normals`` is their orientation tensor, which ``alignment`` above 1 sharpens. ``spread`` is the
    standard deviation of the log period. ``order`` is the strength of one plane wave through the
    whole box beside that of the packets: from about 2 on, no lamella forks.
    """

    normals: Tensor
    alignment: float = 1.0
    colony: float = 2.0
    spread: float = 0.0
    order: float = 0.0

    oriented = True
    trial_sides: ClassVar = {2: (8, 60), 3: (8, 20)}

    def family(self, *, swapped: bool = False) -> StartFamily:
        return StartFamily.LAMELLAE

    def likely_spacing(self, mean_period: float, share: float) -> float:
        return mean_period / 2

    def layout(self, sides: tuple[float, ...], rng: np.random.Generator) -> Packets:
        dimensions, box = len(sides), np.array((1.0,) * (3 - len(sides)) + sides)
        # One packet somewhere in each cell of a grid leaves no point out of reach.
        cells = np.maximum(np.ceil(box / self.colony), 1).astype(int)
        corners = np.indices(cells).reshape(3, -1).T
        centres = (
            (np.vstack([corners[:1], corners]) + rng.random((len(corners) + 1, 3))) * box / cells
        )
        centres[:, : 3 - dimensions] = 0
        moments, axes = principal_moments(self.normals, self.alignment)
        waves = draw_directions(moments, len(centres), rng) @ axes
        waves *= rng.lognormal(0, self.spread, (len(centres), 1))
        waves[0] = np.rint(axes[-1] * box) / box  # whole periods in the box
        phases = 2 * np.pi * rng.random(len(centres))
        return Packets(box, centres, 2 * np.pi * waves, phases, _REACH * self.colony, dimensions)

    def depth(self, layout: Packets, points: Points) -> FloatArray:
        axes, shape = list(points.axes), points.shifts.shape[1:]
        centres, waves = layout.centres[:, axes] - points.origin, layout.waves[:, axes]
        real, imaginary = parts = np.zeros((2, *shape), np.float32)
        reaches = layout.reach * np.array([layout.dimensions == 3, 1, 1])
        packets = (centres[1:].copy(), waves[1:].copy(), layout.phases[1:])
        _add_packets(parts, *packets, reaches, layout.sides[axes], points.pitch)
        z, y, x = (
            np.exp(1j * wave * (np.arange(count) * pitch - centre)).astype(np.complex64)
            for wave, count, pitch, centre in zip(
                waves[0], shape, points.pitch, centres[0], strict=True
            )
        )
        strength = np.float32(self.order * _POWER ** (layout.dimensions / 2) + 1e-3)
        carrier = np.multiply.outer(np.multiply.outer(strength * z, y), x)
        phase = np.arctan2(imaginary + carrier.imag, real + carrier.real)
        phase += np.float32(2 * np.pi) * points.shifts[2]
        return np.cos(phase, out=phase)


@kernel
def _add_packets(
    parts: FloatArray,
    centres: FloatArray,
    waves: FloatArray,
    phases: FloatArray,
    reaches: FloatArray,
    box: FloatArray,
    pitch: FloatArray,
) -> None:
    """Add the packets and their periodic images. Each is a product of one factor an axis."""
    factors = np.empty((3, 2, max(parts.shape[1:])), np.float32)
    for i in range(len(phases)):
        for axis in range(3):
            count, reach = parts.shape[axis + 1], reaches[axis]
            factors[axis, :, :count] = 0
            centre, seen = first_image(centres[i, axis], reach, box[axis]), False
            while centre - reach <= (count - 1) * pitch[axis]:
                for at in covered(centre, reach, pitch[axis], count):
                    gap, seen = at * pitch[axis] - centre, True
                    window = (1 - (gap / reach) ** 2) ** 2 if reach else 1.0
                    angle = waves[i, axis] * gap + (phases[i] if axis == 0 else 0.0)
                    factors[axis, 0, at] += window * math.cos(angle)
                    factors[axis, 1, at] += window * math.sin(angle)
                centre += box[axis]
            if not seen:
                break
        else:
            _add_product(parts, factors)


@vector_kernel
def _add_product(parts: FloatArray, factors: FloatArray) -> None:
    _, planes, rows, columns = parts.shape
    held = np.flatnonzero(factors[2, 0, :columns])
    if len(held) == 0:
        return
    for z in range(planes):
        for y in range(rows):
            a, b, c, d = factors[0, 0, z], factors[0, 1, z], factors[1, 0, y], factors[1, 1, y]
            real, imaginary = a * c - b * d, a * d + b * c
            if real != 0 or imaginary != 0:
                for x in range(np.uint32(held[0]), np.uint32(held[-1] + 1)):
                    parts[0, z, y, x] += real * factors[2, 0, x] - imaginary * factors[2, 1, x]
                    parts[1, z, y, x] += real * factors[2, 1, x] + imaginary * factors[2, 0, x]
