"""Which properties to compute, and their values. Both are plain data that a project file holds."""

import math
from dataclasses import dataclass, field, replace

from annealith.properties.catalogue import PROPERTIES
from annealith.support.arrays import Shape
from annealith.support.errors import InputError

PerAxis = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class PropertyRequest:
    """What to compute. The geometry always is; each transport property is a solve along every axis.

    Parameters
    ----------
    diffusivity : bool
        Whether to solve for diffusion through the phase.
    conductivities : (float, float), optional
        Those of the phase and of the rest, in any one unit. They ask for the effective
        conductivity.
    permeability : bool
        Whether to solve Stokes flow.
    other_phase : bool
        Swaps the two phases first.
    """

    diffusivity: bool = True
    conductivities: tuple[float, float] | None = None
    permeability: bool = False
    other_phase: bool = False

    def __post_init__(self) -> None:
        if self.conductivities is None:
            return
        if len(self.conductivities) != 2:
            raise InputError("Give two conductivities: that of the phase and that of the rest.")
        for value in self.conductivities:
            if not 0 <= value < math.inf:
                raise InputError(f"A conductivity must be a number from 0 up, not {value:g}.")

    def same_phase(self, other: "PropertyRequest") -> bool:
        """Whether ``other`` asks about the same phase."""
        return self.other_phase == other.other_phase

    def covers(self, other: "PropertyRequest") -> bool:
        """Whether the answer to this request holds all that ``other`` asks for."""
        pairs = ((getattr(self, entry.key), getattr(other, entry.key)) for entry in PROPERTIES)
        return self.same_phase(other) and all(own == asked for own, asked in pairs if asked)


@dataclass(frozen=True, kw_only=True)
class Properties:
    """What one volume does. A tuple has one value for each array axis; None was not requested.

    Parameters
    ----------
    shape : tuple of int
        The volume's, as (z, y, x) or (y, x).
    volume_fraction : float
        Of the phase.
    specific_surface : float
        Interface area per volume (in 2D, length per area), in 1 / voxel.
    mean_chord : float or None
        In voxels; None if there is no interface.
    mean_pore_size : float or None
        The mean distance from a point of the phase to the interface, in voxels.
    euler_number, cluster_count : int
        With voxels joined by their faces.
    spanning_share : tuple of float
        The share of the phase in clusters that touch both ends of the axis.
    diffusivity : tuple of float, optional
        D_eff/D0, over the whole cross-section.
    conductivity : tuple of float, optional
        In the unit of the two that were given.
    conductivity_bounds : (float, float), optional
        The lower and upper Hashin-Shtrikman bounds, in that unit.
    permeability_voxel2 : tuple of float, optional
        In square voxels.
    pixel_size_um : float, optional
        Micrometres per voxel.
    request : PropertyRequest
        What was asked for.
    notes : tuple of str
        Sentences for the user.
    """

    shape: Shape
    volume_fraction: float
    specific_surface: float
    mean_chord: float | None
    mean_pore_size: float | None
    euler_number: int
    cluster_count: int
    spanning_share: PerAxis
    diffusivity: PerAxis | None = None
    conductivity: PerAxis | None = None
    conductivity_bounds: tuple[float, float] | None = None
    permeability_voxel2: PerAxis | None = None
    pixel_size_um: float | None = None
    request: PropertyRequest = field(default_factory=PropertyRequest)
    notes: tuple[str, ...] = ()

    @property
    def tortuosity(self) -> tuple[float | None, ...] | None:
        """The tortuosity factor ``phi / (D_eff/D0)``; None along an axis that is not spanned."""
        if self.diffusivity is None:
            return None
        return tuple(self.volume_fraction / value if value else None for value in self.diffusivity)

    @property
    def permeability_um2(self) -> PerAxis | None:
        """The permeability in square micrometres, if the voxel size is known."""
        if self.permeability_voxel2 is None or self.pixel_size_um is None:
            return None
        return tuple(value * self.pixel_size_um**2 for value in self.permeability_voxel2)

    def filled_from(self, known: "Properties") -> "Properties":
        """These properties, with what only ``known`` has of the same volume and phase."""
        entries = [e for e in PROPERTIES if not getattr(self.request, e.key)]
        values = {name: getattr(known, name) for entry in entries for name in entry.fields}
        asked = {entry.key: getattr(known.request, entry.key) for entry in entries}
        notes = tuple(dict.fromkeys(self.notes + known.notes))
        return replace(self, **values, request=replace(self.request, **asked), notes=notes)
