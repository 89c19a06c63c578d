"""The distance from each point of a grid to the nearest grains of a pack."""

import math

import numpy as np

from annealith.generators.level_sets.medium import Points
from annealith.generators.level_sets.packing import Pack
from annealith.support.arrays import FloatArray
from annealith.support.compiled import kernel, vector_kernel

_FARTHEST = 2.0  # in grain radii
_LANES = 16  # rows are lengthened to whole SIMD vectors, which is quicker than a scalar tail
_CUBE = {2: 4 / math.pi, 3: (6 / math.pi) ** (2 / 3)}  # gives a cube the volume of the unit ball


def nearest_grains(
    pack: Pack, points: Points, count: int, *, elongation: float = 0.0, angularity: float = 0.0
) -> FloatArray:
    """Distances to the centres of the nearest two or four grains, each in that grain's radii.

    A grain is between a ball and a cube, by ``angularity``, stretched to the aspect
    ``exp(elongation)``.
    """
    origin, pitch, shifts, _ = points
    squares = np.full((count, *shifts.shape[1:]), _FARTHEST**2, np.float32)
    stretch = np.multiply.outer(pack.slenderness, [pack.dimensions - 1, -1, -1]) / pack.dimensions
    frames = pack.frames / (pack.radii[:, None] * np.exp(elongation * stretch))[:, :, None]
    blend = np.array([1 - angularity, angularity * _CUBE[pack.dimensions]], np.float32)
    depth = 1.0 if pack.dimensions == 3 else 0.0
    # None has the kernel compiled for two alone. A test at run time can cost it its vectors.
    further = squares[2:] if count == 4 else None
    _stamp(
        squares[:2], further, shifts, pack.centres - origin, frames, blend, pack.sides, pitch, depth
    )
    return np.sqrt(squares, out=squares)


@kernel
def _stamp(
    squares: FloatArray,
    further: FloatArray | None,
    shifts: FloatArray,
    centres: FloatArray,
    frames: FloatArray,
    blend: FloatArray,
    box: FloatArray,
    pitch: FloatArray,
    depth: float,
) -> None:
    """Visit every plane of points within reach of a grain or of its periodic images."""
    planes = squares.shape[1]
    for i in range(len(centres)):
        reach = depth * _reach(frames[i], 0)
        centre = first_image(centres[i, 0], reach, box[0])
        while centre - reach <= (planes - 1) * pitch[0]:
            for z in covered(centre, reach, pitch[0], planes):
                place = (z * pitch[0] - centre, centres[i, 1], centres[i, 2])
                _stamp_plane(squares, further, shifts, z, place, frames[i], blend, box, pitch)
            centre += box[0]


@vector_kernel
def _stamp_plane(
    squares: FloatArray,
    further: FloatArray | None,
    shifts: FloatArray,
    z: int,
    place: tuple[float, float, float],
    frame: FloatArray,
    blend: FloatArray,
    box: FloatArray,
    pitch: FloatArray,
) -> None:
    """Keep the lowest squared distances. ``place`` is the plane's height over the grain,
    then the grain's position in the plane.
    """
    single = np.float32
    rows, columns = squares.shape[2:]
    uz, uy, ux = single(frame[0, 0]), single(frame[0, 1]), single(frame[0, 2])
    vz, vy, vx = single(frame[1, 0]), single(frame[1, 1]), single(frame[1, 2])
    wz, wy, wx = single(frame[2, 0]), single(frame[2, 1]), single(frame[2, 2])
    dz, step, ball, cube = single(place[0]), single(pitch[2]), blend[0], blend[1]
    reach_y = _reach(frame, 1)
    centre_y = first_image(place[1], reach_y, box[1])
    while centre_y - reach_y <= (rows - 1) * pitch[1]:
        for y in covered(centre_y, reach_y, pitch[1], rows):
            # Along a row, the squared distance to the plain spheroid is a x^2 + 2 b x + c.
            dy = single(y * pitch[1] - centre_y)
            u, v, w = uz * dz + uy * dy, vz * dz + vy * dy, wz * dz + wy * dy
            a, b, c = ux * ux + vx * vx + wx * wx, u * ux + v * vx + w * wx, u * u + v * v + w * w
            room = _FARTHEST**2 - c + b * b / a
            if room <= 0:
                continue
            reach_x = math.sqrt(room / a)
            middle = first_image(place[2] - float(b / a), reach_x, box[2])
            while middle - reach_x <= (columns - 1) * pitch[2]:
                run = covered(middle, reach_x, pitch[2], columns)
                length = min((run.stop - run.start + _LANES - 1) // _LANES * _LANES, columns)
                start = min(run.start, columns - length)
                origin = single(middle + b / a)
                for x in range(np.uint32(start), np.uint32(start + length)):
                    dx = step * single(np.int32(x)) - origin
                    plain = (a * dx + b + b) * dx + c
                    pz, py = dz + shifts[0, z, y, x], dy + shifts[1, z, y, x]
                    px = dx + shifts[2, z, y, x]
                    u = uz * pz + uy * py + ux * px
                    v = vz * pz + vy * py + vx * px
                    w = wz * pz + wy * py + wx * px
                    square = ball * (u * u + v * v + w * w) + cube * max(u * u, v * v, w * w)
                    # Shifts and corners could carry a grain past its reach: end it smoothly.
                    square = max(square, plain + plain - single(_FARTHEST**2))
                    nearest, second = squares[0, z, y, x], squares[1, z, y, x]
                    if further is not None:
                        third = further[0, z, y, x]
                        further[1, z, y, x] = min(further[1, z, y, x], max(third, square))
                        further[0, z, y, x] = min(third, max(second, square))
                    squares[1, z, y, x] = min(second, max(nearest, square))
                    squares[0, z, y, x] = min(nearest, square)
                middle += box[2]
        centre_y += box[1]


@kernel
def _reach(frame: FloatArray, axis: int) -> float:
    """How far a grain's distances are followed along an axis."""
    total = 0.0
    for k in range(3):
        total += (frame[k, axis] / (frame[k, 0] ** 2 + frame[k, 1] ** 2 + frame[k, 2] ** 2)) ** 2
    return _FARTHEST * math.sqrt(total)


@kernel
def first_image(centre: float, reach: float, period: float) -> float:
    """The lowest periodic image that comes within ``reach`` of the positive axis."""
    return centre - period * math.floor((centre + reach) / period)


@kernel
def covered(centre: float, reach: float, pitch: float, count: int) -> range:
    """The grid points within ``reach`` of ``centre``."""
    start = max(0, math.ceil((centre - reach) / pitch))
    return range(start, max(start, min(count, math.floor((centre + reach) / pitch) + 1)))
