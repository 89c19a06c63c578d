"""Nodal forces of trilinear brick elements, without a matrix.

In a brick with coordinates from -1/2 to 1/2, each component of the displacement is
``a + a_x x + a_y y + a_z z + a_xy xy + a_xz xz + a_yz yz + a_xyz xyz``. Sums and differences of its
corners give these coefficients. The strain then falls into orthogonal parts: a constant, three
that are linear (mean square 1/12) and three bilinear (1/144). That integrates the energy exactly
in a fifth of the arithmetic of the 24 x 24 matrix.

Arrays are flat, and a brick has the index of its first corner. The places at the end of each row
and plane hold bricks of no stiffness, so that one long loop, in SIMD, covers the box.
"""

import numpy as np

from annealith.support.arrays import FloatArray
from annealith.support.compiled import vector_kernel

# Lame's first parameter beyond this multiple of the shear modulus (Poisson's ratio above 0.4) acts
# on a brick's mean strain only. Otherwise a nearly incompressible phase would lock.
_LOCKING_RATIO = np.float32(4)

# The varying strain gives thin struts their stiffness in bending, but makes bricks too stiff
# elsewhere. A phase bends only as far as it is stiffer than what surrounds it, so that part of the
# energy counts with the share 1 - softest / mu. This least share holds the hourglass modes.
_LEAST_SHARE = np.float32(0.05)
_TINY = np.float32(1e-30)

# Bricks in one pass, whose scratch rows stay in the first-level cache. The rows lie in one array at
# constant offsets, which is how the compiler knows that they do not overlap.
_RUN = 192
_ROW = _RUN + 16
# Each component has a part: four rows for its corners, then a row for each coefficient.
_X, _Y, _Z, _XY, _XZ, _YZ, _XYZ, _PART = range(4 * _ROW, 12 * _ROW, _ROW)
_LAME, _SHEAR, _SCRATCH = range(3 * _PART, 3 * _PART + 3 * _ROW, _ROW)


@vector_kernel
def add_forces(
    displacement: FloatArray,
    lame: FloatArray,
    shear: FloatArray,
    strides: tuple[int, int],
    slopes: FloatArray,
    softest: float,
    strain: FloatArray,
    span: tuple[int, int],
    forces: FloatArray,
) -> float:
    """Add the forces of the bricks in ``span``, and return twice their energy.

    ``displacement`` and ``forces`` have the shape (3, nodes), x first. The moduli are multiplied by
    the brick's volume. ``strides`` are those of a plane and a row, ``slopes`` the reciprocal sides
    along x, y and z. The uniform ``strain``, in Voigt order, is added to that of the displacement.
    ``softest`` is the least shear modulus in the body; with 0 every brick is integrated fully.
    """
    plane, row = strides
    scratch = np.zeros(_SCRATCH, np.float32)
    energy = 0.0
    for first in range(span[0], span[1], _RUN):
        count = min(_RUN, span[1] - first)
        if _copy_moduli(lame[first:], shear[first:], count, scratch) == 0:
            continue
        for axis in range(3):
            at, part = displacement[axis, first:], scratch[axis * _PART :]
            _sum_corners(at, at[row:], at[plane:], at[plane + row :], count + 1, part)
            _find_coefficients(part, count)
        energy += _constant_strain(scratch, count, slopes, strain)
        energy += _varying_strain(scratch, count, slopes, softest)
        for axis in range(3):
            at, part = forces[axis, first:], scratch[axis * _PART :]
            _spread(part, count)
            for corner, offset in enumerate((0, row, plane, plane + row)):
                _add(part[corner * _ROW :], count + 1, at[offset:])
    return energy


@vector_kernel
def _copy_moduli(lame: FloatArray, shear: FloatArray, count: int, scratch: FloatArray) -> float:
    total = np.float32(0)
    for i in range(count):
        scratch[_LAME + i], scratch[_SHEAR + i] = lame[i], shear[i]
        total += shear[i]
    return float(total)


@vector_kernel
def _sum_corners(
    near: FloatArray,
    next_row: FloatArray,
    next_plane: FloatArray,
    far: FloatArray,
    count: int,
    sums: FloatArray,
) -> None:
    """Over the four corners that share an x: their sum, and differences along y, z and both."""
    for i in range(count):
        low, high = next_row[i] + near[i], far[i] + next_plane[i]
        low_step, high_step = next_row[i] - near[i], far[i] - next_plane[i]
        sums[i], sums[_ROW + i] = high + low, high_step + low_step
        sums[2 * _ROW + i], sums[3 * _ROW + i] = high - low, high_step - low_step


@vector_kernel
def _find_coefficients(s: FloatArray, count: int) -> None:
    """One component's coefficients. Those of one letter lack a factor 1/4, and of two, 1/2."""
    for i in range(count):
        y, z, yz = _ROW + i, 2 * _ROW + i, 3 * _ROW + i
        s[_X + i] = s[i + 1] - s[i]
        s[_Y + i], s[_XY + i] = s[y + 1] + s[y], s[y + 1] - s[y]
        s[_Z + i], s[_XZ + i] = s[z + 1] + s[z], s[z + 1] - s[z]
        s[_YZ + i], s[_XYZ + i] = s[yz + 1] + s[yz], s[yz + 1] - s[yz]


@vector_kernel
def _constant_strain(s: FloatArray, count: int, slopes: FloatArray, strain: FloatArray) -> float:
    """Replace the coefficients of x, y and z by the forces on them; return their work.

    u, v and w are the components along x, y and z.
    """
    gx, gy, gz = slopes[0] / np.float32(4), slopes[1] / np.float32(4), slopes[2] / np.float32(4)
    e0, e1, e2, e3, e4, e5 = strain[0], strain[1], strain[2], strain[3], strain[4], strain[5]
    work = np.float32(0)
    for u in range(count):
        v, w, mu = u + _PART, u + 2 * _PART, s[_SHEAR + u]
        exx, eyy, ezz = e0 + gx * s[_X + u], e1 + gy * s[_Y + v], e2 + gz * s[_Z + w]
        eyz = e3 + gz * s[_Z + v] + gy * s[_Y + w]
        exz = e4 + gz * s[_Z + u] + gx * s[_X + w]
        exy = e5 + gy * s[_Y + u] + gx * s[_X + v]
        pressure, twice = s[_LAME + u] * (exx + eyy + ezz), mu + mu
        sxx, syy, szz = pressure + twice * exx, pressure + twice * eyy, pressure + twice * ezz
        syz, sxz, sxy = mu * eyz, mu * exz, mu * exy
        work += sxx * exx + syy * eyy + szz * ezz + syz * eyz + sxz * exz + sxy * exy
        s[_X + u], s[_Y + u], s[_Z + u] = gx * sxx, gy * sxy, gz * sxz
        s[_X + v], s[_Y + v], s[_Z + v] = gx * sxy, gy * syy, gz * syz
        s[_X + w], s[_Y + w], s[_Z + w] = gx * sxz, gy * syz, gz * szz
    return float(work)


@vector_kernel
def _varying_strain(s: FloatArray, count: int, slopes: FloatArray, softest: float) -> float:
    """The same for the other coefficients, in three groups that do not act on each other."""
    gx, gy, gz = slopes[0], slopes[1], slopes[2]
    gxx, gyy, gzz = gx * gx, gy * gy, gz * gz
    two, third, weight = np.float32(2), np.float32(1 / 3), np.float32(1 / 48)
    work = np.float32(0)
    for u in range(count):
        mu = s[_SHEAR + u]
        share = max(np.float32(1) - np.float32(softest) / max(mu, _TINY), _LEAST_SHARE)
        s[_LAME + u] = weight * share * min(s[_LAME + u], _LOCKING_RATIO * mu)
        s[_SHEAR + u] = weight * share * mu
    # Each pair changes the volume of one half of the brick against the other.
    for first, second, g, h, across in (
        (_PART + _XY, 2 * _PART + _XZ, gy, gz, gxx),
        (_XY, 2 * _PART + _YZ, gx, gz, gyy),
        (_XZ, _PART + _YZ, gx, gy, gzz),
    ):
        one, other = s[first:], s[second:]
        for u in range(count):
            a, b, mu = one[u], other[u], s[_SHEAR + u]
            pressure = s[_LAME + u] * (g * a + h * b)
            on_a = g * pressure + mu * (two * g * g + across) * a
            on_b = h * pressure + mu * (two * h * h + across) * b
            one[u], other[u] = on_a, on_b
            work += on_a * a + on_b * b
    for u in range(count):  # twists
        v, w, mu = u + _PART, u + 2 * _PART, s[_SHEAR + u]
        a, b, c = s[_YZ + u], s[_XZ + v], s[_XY + w]
        tx, ty, tz = mu * (gz * b + gy * c), mu * (gz * a + gx * c), mu * (gy * a + gx * b)
        on_a, on_b, on_c = gz * ty + gy * tz, gz * tx + gx * tz, gy * tx + gx * ty
        s[_YZ + u], s[_XZ + v], s[_XY + w] = on_a, on_b, on_c
        work += on_a * a + on_b * b + on_c * c
    for u in range(count):  # hourglasses
        v, w, mu = u + _PART, u + 2 * _PART, s[_SHEAR + u]
        along, across = third * (s[_LAME + u] + mu), third * mu * (gxx + gyy + gzz)
        a, b, c = s[_XYZ + u], s[_XYZ + v], s[_XYZ + w]
        on_a, on_b = (along * gxx + across) * a, (along * gyy + across) * b
        on_c = (along * gzz + across) * c
        s[_XYZ + u], s[_XYZ + v], s[_XYZ + w] = on_a, on_b, on_c
        work += on_a * a + on_b * b + on_c * c
    return float(work)


@vector_kernel
def _spread(s: FloatArray, count: int) -> None:
    """The transpose of both sums: one component's first four rows become forces on the corners."""
    for row in range(_X, _XYZ + 1, _ROW):
        s[row + count] = 0
    for i in range(count + 1):
        whole = s[_X - 1 + i] - s[_X + i]
        y = s[_Y - 1 + i] + s[_Y + i] + s[_XY - 1 + i] - s[_XY + i]
        z = s[_Z - 1 + i] + s[_Z + i] + s[_XZ - 1 + i] - s[_XZ + i]
        yz = s[_YZ - 1 + i] + s[_YZ + i] + s[_XYZ - 1 + i] - s[_XYZ + i]
        low, high, low_step, high_step = whole - z, whole + z, y - yz, y + yz
        s[i], s[_ROW + i] = low - low_step, low + low_step
        s[2 * _ROW + i], s[3 * _ROW + i] = high - high_step, high + high_step


@vector_kernel
def _add(values: FloatArray, count: int, totals: FloatArray) -> None:
    for i in range(count):
        totals[i] += values[i]
