"""Round, wavy fibres that have no ends: each runs on into its own periodic image."""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from annealith.generators.families import StartFamily
from annealith.generators.level_sets.distances import covered, first_image
from annealith.generators.level_sets.medium import LevelSet, Points
from annealith.generators.level_sets.orientations import (
    Tensor,
    as_tensor,
    draw_directions,
    principal_moments,
)
from annealith.generators.profile import Profile
from annealith.support.arrays import FloatArray
from annealith.support.compiled import vector_kernel

_FARTHEST = 2.2  # in fibre radii
_LAPS = 3  # of the box by one fibre: more give finer angles, fewer give more fibres
_FEWEST = 12
_WAVELENGTH = 8.0  # in spacings, of a fibre's bends
_WAVES = 3
_LEAST_SCATTER = 0.003  # of the directions: crossings cannot tell less from none
_SEGMENT = 0.8  # in spacings


class Segments(NamedTuple):
    """Straight pieces of fibre, each from ``middles - halves`` to ``middles + halves``."""

    sides: FloatArray
    middles: FloatArray
    halves: FloatArray
    radii: FloatArray
    dimensions: int


@dataclass(frozen=True, kw_only=True)
class Fibres(LevelSet[Segments]):
    """Fibres that fill ``filling``, with one ``spacing`` of fibre in a cube of that side.

    Their directions follow from ``normals``, the orientation tensor of their surface, and are
    sharpened by an ``alignment`` above 1. ``ribbons`` from 0 to 1 is how much of the anisotropy is
    put down to a stretch of space instead, which also flattens them. ``spread`` is
    the standard deviation of log radius, and ``curl`` that of a fibre's direction, in radians.
    """

    filling: float
    normals: Tensor
    ribbons: float = 0.0
    alignment: float = 1.0
    spread: float = 0.0
    curl: float = 0.0

    oriented = True
    warps = False
    trial_sides: ClassVar = {2: (16, 60), 3: (12, 16)}
    widest_spacing = 40

    def family(self, *, swapped: bool = False) -> StartFamily:
        return StartFamily.FIBRES

    def stretch(self, profile: Profile) -> tuple[float, ...]:
        return tuple(self._stretch.tolist())

    def width(self, profile: Profile) -> float:
        return 2 * self.spacing * self._radius

    def likely_spacing(self, mean_period: float, share: float) -> float:
        return mean_period * share / (2 * self._radius)

    @property
    def _radius(self) -> float:
        """In spacings. Where fibres cross they overlap."""
        cover = -math.log(1 - self.filling)
        return cover / 2 if len(self.normals) == 2 else math.sqrt(cover / math.pi)

    @property
    def _stretch(self) -> FloatArray:
        logs = -0.5 * np.log(np.maximum(np.diag(self.normals), _LEAST_SCATTER))
        return np.exp(self.ribbons * (logs - logs.mean()))

    @property
    def _directions(self) -> Tensor:
        """In the unstretched space. A fibre's normals are spread evenly round it."""
        normals = np.outer(self._stretch, self._stretch) * self.normals
        tensor = np.eye(len(normals)) - (len(normals) - 1) * normals / np.trace(normals)
        moments, axes = np.linalg.eigh(tensor)
        return as_tensor(axes * np.maximum(moments, _LEAST_SCATTER) @ axes.T)

    def layout(self, sides: tuple[float, ...], rng: np.random.Generator) -> Segments:
        box, volume = np.array((1.0,) * (3 - len(sides)) + sides), math.prod(sides)
        length = float(np.clip(volume / _FEWEST, max(sides), _LAPS * max(sides)))
        count = max(1, round(volume / length))
        moments, axes = principal_moments(self._directions, self.alignment)
        spans = np.rint(draw_directions(moments, count, rng) @ axes * length / box) * box
        along = np.linspace(0, 1, math.ceil(length / _SEGMENT) + 1)
        paths = rng.random((count, 1, 3)) * box + along[:, None] * spans[:, None]
        paths[..., : 3 - len(sides)] = 0
        for _ in range(_WAVES):
            turns = np.ceil(length / _WAVELENGTH * rng.lognormal(0, 0.5, (count, 1, 1)))
            # Fibres that lie in a plane bend within it.
            sway = rng.standard_normal((count, 1, len(sides))) * (moments / moments[-1]) ** 0.25
            sway *= self.curl * math.sqrt(2 / _WAVES) * length / (2 * np.pi * turns)
            phases = turns * along[:, None] + rng.random((count, 1, 1))
            paths += sway @ axes * np.sin(2 * np.pi * phases)
        radii = np.exp(self.spread * special.ndtri((np.arange(count) + 0.5) / count))
        radii *= self._radius / np.mean(radii ** (len(sides) - 1)) ** (1 / (len(sides) - 1))
        halves = np.diff(paths, axis=1) / 2
        middles = (paths[:, :-1] + halves).reshape(-1, 3)
        radii = np.repeat(radii, len(along) - 1)
        return Segments(box, middles, halves.reshape(-1, 3), radii, len(sides))

    def depth(self, layout: Segments, points: Points) -> FloatArray:
        squares = np.full(points.shifts.shape[1:], _FARTHEST**2, np.float32)
        _stamp(squares, layout, points.origin, points.pitch, np.array(points.axes))
        return np.negative(np.sqrt(squares, out=squares), out=squares)


@vector_kernel
def _stamp(
    squares: FloatArray, segments: Segments, origin: FloatArray, pitch: FloatArray, axes: FloatArray
) -> None:
    """Keep the lowest squared distance to a segment or its periodic images, in its radii."""
    single = np.float32
    planes, rows, columns = squares.shape
    z_axis, y_axis, x_axis = axes
    box = segments.sides
    for i in range(len(segments.radii)):
        middle, half, reach = segments.middles[i], segments.halves[i], _FARTHEST * segments.radii[i]
        hz, hy, hx = single(half[z_axis]), single(half[y_axis]), single(half[x_axis])
        reach_z = (abs(hz) + reach) * (segments.dimensions == 3)
        reach_y, reach_x = abs(hy) + reach, abs(hx) + reach
        inverse = single(1 / (hz * hz + hy * hy + hx * hx + 1e-12))
        scale, step = single(segments.radii[i] ** -2), single(pitch[2])
        centre_z = first_image(middle[z_axis] - origin[0], reach_z, box[z_axis])
        while centre_z - reach_z <= (planes - 1) * pitch[0]:
            centre_y = first_image(middle[y_axis] - origin[1], reach_y, box[y_axis])
            while centre_y - reach_y <= (rows - 1) * pitch[1]:
                centre_x = first_image(middle[x_axis] - origin[2], reach_x, box[x_axis])
                while centre_x - reach_x <= (columns - 1) * pitch[2]:
                    run, left = covered(centre_x, reach_x, pitch[2], columns), single(centre_x)
                    for z in covered(centre_z, reach_z, pitch[0], planes):
                        for y in covered(centre_y, reach_y, pitch[1], rows):
                            dz, dy = (
                                single(z * pitch[0] - centre_z),
                                single(y * pitch[1] - centre_y),
                            )
                            for x in range(np.uint32(run.start), np.uint32(run.stop)):
                                dx = step * single(np.int32(x)) - left
                                t = (dz * hz + dy * hy + dx * hx) * inverse
                                t = min(max(t, single(-1)), single(1))
                                u, v, w = dz - t * hz, dy - t * hy, dx - t * hx
                                square = (u * u + v * v + w * w) * scale
                                squares[z, y, x] = min(squares[z, y, x], square)
                    centre_x += box[x_axis]
                centre_y += box[y_axis]
            centre_z += box[z_axis]
