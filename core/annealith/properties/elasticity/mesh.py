"""A box of brick elements, and what holds on its faces.

A vector has the shape (3, planes + 1, rows + 1, columns + 1), with the x component first. Along an
axis that wraps, the last nodes are the first ones again: a displacement repeats its values there,
and a force is moved to the first and is zero on the last. Their dot product is then the work.
"""

import math
from typing import NamedTuple

import numpy as np

from annealith.properties.elasticity.bricks import add_forces
from annealith.support.arrays import FloatArray
from annealith.support.threads import parallel_map, spans

# The array axes of each strain, in Voigt order: xx, yy, zz, yz, xz, xy.
VOIGT_AXES = ((2, 2), (1, 1), (0, 0), (1, 0), (2, 0), (2, 1))

_NO_STRAIN = np.zeros(6, np.float32)
_BRICKS_PER_TASK = 1 << 17


class Faces(NamedTuple):
    """The array axes whose faces are ``mirrors``, and those of them on which the load is a shear.

    A mirror holds the normal displacement and lets the face slide. A shear changes its sign in the
    mirror, so there the face is held in its plane and free along its normal.
    """

    mirrors: tuple[int, ...]
    sheared: tuple[int, ...] = ()

    def hold(self, forces: FloatArray) -> None:
        """Drop the forces that the faces take up."""
        for axis in self.mirrors:
            along = forces.swapaxes(1, axis + 1)
            for component in range(3):
                if (component == 2 - axis) != (axis in self.sheared):
                    along[component, 0] = along[component, -1] = 0


class Mesh:
    """Bricks with the given ``sides`` (z, y, x), and their moduli times their volume.

    The moduli have the shape of the nodes, and are zero in the last plane, row and column.
    ``softest`` is the least shear modulus of any brick, or 0 for full integration.
    """

    def __init__(
        self,
        lame: FloatArray,
        shear: FloatArray,
        sides: FloatArray,
        wraps: tuple[bool, ...],
        softest: float = 0.0,
    ) -> None:
        self.lame, self.shear, self.sides, self.wraps = lame, shear, sides, wraps
        self._softest = softest
        self.shape = tuple(nodes - 1 for nodes in shear.shape)
        # Nothing varies along an axis that wraps after one brick, however thin it is.
        varies = [count > 1 or not wrap for count, wrap in zip(self.shape, wraps, strict=True)]
        self.slopes = (varies / sides)[::-1].astype(np.float32)
        self._wrapped = np.flatnonzero(wraps).tolist()
        row, plane = shear.shape[2], math.prod(shear.shape[1:])
        self._strides = plane, row
        reach = plane + row + 1
        bricks = shear.size - reach
        self._spans = spans(bricks, bricks // max(_BRICKS_PER_TASK, reach))

    def vector(self) -> FloatArray:
        """Zero at every node."""
        return np.zeros((3, *self.shear.shape), np.float32)

    def forces(
        self,
        displacement: FloatArray,
        faces: Faces,
        out: FloatArray,
        strain: FloatArray = _NO_STRAIN,
    ) -> float:
        """Write the gradient of the energy to ``out``, and return twice the energy."""
        out.fill(0)
        moved, forces = displacement.reshape(3, -1), out.reshape(3, -1)
        bricks = self.lame.ravel(), self.shear.ravel(), self._strides, self.slopes, self._softest
        energy = 0.0
        # Neighbouring spans share nodes, so they take turns.
        for turn in (self._spans[::2], self._spans[1::2]):
            energy += sum(
                parallel_map(lambda span: add_forces(moved, *bricks, strain, span, forces), turn)
            )
        self.gather(out)
        faces.hold(out)
        return energy

    def gather(self, forces: FloatArray) -> None:
        """Move what acts on the last nodes of each axis that wraps to the first."""
        for axis in self._wrapped:
            along = forces.swapaxes(0, axis - 3)
            along[0] += along[-1]
            along[-1] = 0

    def repeat(self, displacement: FloatArray) -> None:
        """Copy the first nodes of each axis that wraps to the last."""
        for axis in self._wrapped:
            along = displacement.swapaxes(0, axis - 3)
            along[-1] = along[0]

    def compliance(self) -> FloatArray:
        """For each node 1/d, where the diagonal matrix d is never less stiff than the mesh.

        d sums the largest eigenvalue of each brick at the node. It is 0 where there is none.
        """
        squares = self.slopes**2
        bound = np.maximum(self.lame, 0) * (squares.sum() / 2) + self.shear * squares.max()
        for axis in range(3):
            bound += np.roll(bound, 1, axis)
        self.gather(bound)
        return np.reciprocal(bound, out=bound, where=bound > 0)
