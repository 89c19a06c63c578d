"""Which properties to compute, and their values. Both are plain data that a project file holds."""

import math
from dataclasses import dataclass, field, replace

from annealith.properties.catalogue import PROPERTIES
from annealith.support.arrays import Shape
from annealith.support.errors import InputError

PerAxis = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class PropertyRequest:
    """The geometry is always described; each transport property is a solve along every axis.

    ``conductivities`` are those of the phase and of the rest, in any one unit.
    ``other_phase`` swaps the two phases first.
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
    """What one volume does, with one value per array axis and lengths in voxels.

    ``specific_surface`` is interface area per volume (in 2D, length per area). ``mean_pore_size``
    is the mean distance from a point of the phase to the interface. ``diffusivity`` is D_eff/D0,
    and ``conductivity_bounds`` are the lower and upper Hashin-Shtrikman bounds.
    What was not requested is None. ``notes`` are sentences for the user.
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
