"""What every volume exporter is given: the phase, its scale and its lattice."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from annealith.reconstruction.result import Reconstruction
from annealith.structure.lattice import Lattice
from annealith.support.arrays import Array, BoolArray, shape_text
from annealith.support.checks import check_pixel_size
from annealith.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Voxels:
    """A 2D or 3D array that is True in the phase. x runs along columns, y rows and z planes."""

    phase: BoolArray
    pixel_size_um: float | None = None
    lattice: Lattice = Lattice.SQUARE

    def __post_init__(self) -> None:
        if self.phase.ndim not in (2, 3) or self.phase.size == 0:
            size = shape_text(self.phase.shape) or "a single value"
            raise InputError(f"Only a 2D or 3D array can be saved, not one of size {size}.")
        check_pixel_size(self.pixel_size_um)
        if self.triangular and self.phase.ndim != 2:
            raise InputError("The triangular lattice holds 2D arrays only.")

    @property
    def triangular(self) -> bool:
        """Whether the sites are hexagons in a rhombus."""
        return self.lattice == Lattice.TRIANGULAR

    @property
    def spacing(self) -> float:
        """The distance between neighbouring sites, in ``unit``."""
        return float(self.pixel_size_um or 1)

    @property
    def unit(self) -> str:
        """The unit of every exported length, in ASCII."""
        return "voxels" if self.pixel_size_um is None else "um"


def as_voxels(
    source: Array | Reconstruction,
    *,
    pixel_size_um: float | None = None,
    lattice: Lattice | None = None,
) -> Voxels:
    """Wrap an array, or a result whose own scale and lattice serve unless others are given."""
    if isinstance(source, Reconstruction):
        return Voxels(
            source.volume,
            source.pixel_size_um if pixel_size_um is None else pixel_size_um,
            lattice or source.settings.lattice,
        )
    return Voxels(np.asarray(source, dtype=bool), pixel_size_um, lattice or Lattice.SQUARE)


def slabs(length: int, items_per_step: int, *, items: int) -> Iterator[slice]:
    """Cut ``range(length)`` into slices of about ``items`` items, to bound memory and latency."""
    step = max(1, items // max(1, items_per_step))
    for start in range(0, length, step):
        yield slice(start, min(start + step, length))
