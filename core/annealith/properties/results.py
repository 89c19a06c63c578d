"""Which properties to compute, and their values. Both are plain data that a project file holds."""

import math
from dataclasses import dataclass, field, replace

from annealith.properties.catalogue import PROPERTIES
from annealith.properties.elasticity import moduli
from annealith.properties.elasticity.moduli import ElasticBounds, PhaseModuli
from annealith.properties.sizes import Sizes, in_units
from annealith.structure.microstructure import MOST_PHASES, Microstructure
from annealith.support.arrays import Shape
from annealith.support.errors import InputError

PerAxis = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class PropertyRequest:
    """What to compute. The geometry always is; each transport property is a solve along every axis.

    Parameters
    ----------
    diffusivity, permeability : bool
        Whether to solve diffusion, and Stokes flow, through the phase.
    conductivities : tuple of float, optional
        In any one unit: those of the phase and of the rest, or of a labelled structure one for
        each label in order.
    other_phase : bool
        Describe what lies outside the phase instead.
    phases : tuple of int
        The labels that together form the phase. By default it is the phase of interest, or of a
        labelled structure each phase in turn.
    elastic : tuple of (float, float), optional
        Young's modulus, in any one unit, and Poisson's ratio, in the order of ``conductivities``.
        An empty pore has the modulus 0.
    periodic : bool
        Let the box wrap round for the stiffness, as that of a reconstruction always does.
    sizes : bool
        Whether to measure size distributions.
    """

    diffusivity: bool = True
    conductivities: tuple[float, ...] | None = None
    permeability: bool = False
    other_phase: bool = False
    phases: tuple[int, ...] = ()
    elastic: PhaseModuli | None = None
    periodic: bool = False
    sizes: bool = False

    def __post_init__(self) -> None:
        for label in self.phases:
            if label not in range(MOST_PHASES):
                raise InputError(f"A phase is a label from 0 to {MOST_PHASES - 1}, not {label!r}.")
        object.__setattr__(self, "phases", tuple(sorted(set(map(int, self.phases)))))
        if self.elastic is not None:
            object.__setattr__(self, "elastic", moduli.checked_moduli(self.elastic))
        if self.conductivities is None:
            return
        if not 2 <= len(self.conductivities) <= MOST_PHASES:
            raise InputError(
                "Give two conductivities, that of the phase and that of the rest, "
                f"or one for each of up to {MOST_PHASES} phases."
            )
        for value in self.conductivities:
            if not 0 <= value < math.inf:
                raise InputError(f"A conductivity must be a number from 0 up, not {value:g}.")

    def labels_in(self, structure: Microstructure) -> tuple[int, ...]:
        """The labels of ``structure`` that form the phase; none if each is described in turn."""
        labels = range(len(structure.phases))
        if unknown := set(self.phases) - set(labels):
            raise InputError(f"There is no phase {min(unknown)}: the labels are 0 to {labels[-1]}.")
        chosen = self.phases or (() if structure.labelled else (1,))
        if not self.other_phase:
            return chosen
        if len(chosen) in (0, len(labels)):
            raise InputError("To describe the rest, choose some of the phases, but not all.")
        return tuple(label for label in labels if label not in chosen)

    def same_phase(self, other: "PropertyRequest") -> bool:
        """Whether ``other`` asks about the same phase."""
        return (self.other_phase, self.phases) == (other.other_phase, other.phases)

    def covers(self, other: "PropertyRequest") -> bool:
        """Whether the answer to this request holds all that ``other`` asks for."""
        wanted = (entry for entry in PROPERTIES if getattr(other, entry.key))
        return self.same_phase(other) and all(e.asked(self) == e.asked(other) for e in wanted)


@dataclass(frozen=True)
class Interface:
    """Where two phases meet.

    Parameters
    ----------
    labels : (int, int)
        The two phases.
    area : float
        Area per volume (in 2D, length per area), in 1 / voxel.
    """

    labels: tuple[int, int]
    area: float


@dataclass(frozen=True)
class TripleLine:
    """Where three phases meet: their triple-phase boundary.

    Parameters
    ----------
    labels : (int, int, int)
        The three phases.
    total : float
        Length per volume (in 2D, points per area), in 1 / voxel².
    active : tuple of float
        For each array axis, the part of ``total`` at which all three phases belong to clusters
        that touch both ends of that axis.
    """

    labels: tuple[int, int, int]
    total: float
    active: PerAxis


@dataclass(frozen=True, kw_only=True)
class Properties:
    """What one volume does. A tuple has one value for each array axis; None was not requested.

    Where ``each_phase`` is given, the fields here that belong to one phase are None.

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
        Of all phases together, in the unit of those that were given.
    conductivity_bounds : (float, float), optional
        The lower and upper Hashin-Shtrikman bounds, in that unit.
    permeability_voxel2 : tuple of float, optional
        In square voxels.
    stiffness : tuple of tuple of float, optional
        The 6 x 6 Voigt matrix in the order xx, yy, zz, yz, xz, xy, for engineering shear strains;
        in 2D the 3 x 3 of plane strain, xx, yy, xy. x is the last array axis. Its unit is that
        of the Young's moduli that were given.
    stiffness_periodic, stiffness_converged : bool, optional
        Whether the box wrapped round, or was mirrored in its faces; and whether every solve ended.
    elastic_bounds : ElasticBounds, optional
        The Voigt, Reuss and Hashin-Shtrikman bounds on the moduli.
    sizes, rest_sizes : Sizes, optional
        Those of the phase and, unless the structure is labelled, of the rest; in voxels.
    pixel_size_um : float, optional
        Micrometres per voxel.
    request : PropertyRequest
        What was asked for.
    notes : tuple of str
        Sentences for the user.
    phase_names : tuple of str
        The name of each label, if the structure is labelled. Only then are there any of the rest.
    each_phase : tuple of Properties
        Those of each label in turn, unless the request chose among them.
    interfaces : tuple of Interface
        One for each pair of phases.
    triple_lines : tuple of TripleLine
        One for each three phases.
    """

    shape: Shape
    volume_fraction: float | None = None
    specific_surface: float | None = None
    mean_chord: float | None = None
    mean_pore_size: float | None = None
    euler_number: int | None = None
    cluster_count: int | None = None
    spanning_share: PerAxis | None = None
    diffusivity: PerAxis | None = None
    conductivity: PerAxis | None = None
    conductivity_bounds: tuple[float, float] | None = None
    permeability_voxel2: PerAxis | None = None
    stiffness: tuple[tuple[float, ...], ...] | None = None
    stiffness_periodic: bool | None = None
    stiffness_converged: bool | None = None
    elastic_bounds: ElasticBounds | None = None
    sizes: Sizes | None = None
    rest_sizes: Sizes | None = None
    pixel_size_um: float | None = None
    request: PropertyRequest = field(default_factory=PropertyRequest)
    notes: tuple[str, ...] = ()
    phase_names: tuple[str, ...] = ()
    each_phase: tuple["Properties", ...] = ()
    interfaces: tuple[Interface, ...] = ()
    triple_lines: tuple[TripleLine, ...] = ()

    def __post_init__(self) -> None:
        # The parts follow the whole, so that one ``replace`` rescales them all.
        parts = (replace(each, pixel_size_um=self.pixel_size_um) for each in self.each_phase)
        object.__setattr__(self, "each_phase", tuple(parts))

    @property
    def tortuosity(self) -> tuple[float | None, ...] | None:
        """The tortuosity factor ``phi / (D_eff/D0)``; None along an axis that is not spanned."""
        if self.diffusivity is None or self.volume_fraction is None:
            return None
        return tuple(self.volume_fraction / value if value else None for value in self.diffusivity)

    @property
    def permeability_um2(self) -> PerAxis | None:
        """The permeability in square micrometres, if the voxel size is known."""
        if self.permeability_voxel2 is None or self.pixel_size_um is None:
            return None
        return tuple(value * self.pixel_size_um**2 for value in self.permeability_voxel2)

    @property
    def youngs_modulus(self) -> PerAxis | None:
        """Stress over strain along each array axis, with the sides free."""
        return None if self.stiffness is None else moduli.youngs_moduli(self.stiffness)

    @property
    def bulk_modulus(self) -> float | None:
        """The mean stress over a uniform dilation; in 2D, in the plane."""
        return None if self.stiffness is None else moduli.bulk_modulus(self.stiffness)

    @property
    def shear_modulus(self) -> float | None:
        """The shear stiffness, averaged over all orientations."""
        return None if self.stiffness is None else moduli.shear_modulus(self.stiffness)

    @property
    def sizes_um(self) -> Sizes | None:
        """``sizes`` in micrometres, if the voxel size is known."""
        return self._in_micrometres(self.sizes)

    @property
    def rest_sizes_um(self) -> Sizes | None:
        """``rest_sizes`` in micrometres, if the voxel size is known."""
        return self._in_micrometres(self.rest_sizes)

    def _in_micrometres(self, sizes: Sizes | None) -> Sizes | None:
        return in_units(sizes, self.pixel_size_um) if sizes and self.pixel_size_um else None

    @property
    def triple_lines_per_um2(self) -> tuple[TripleLine, ...] | None:
        """``triple_lines`` in micrometres per cubic micrometre, if the voxel size is known."""
        if self.pixel_size_um is None:
            return None
        area = self.pixel_size_um**2
        return tuple(
            TripleLine(line.labels, line.total / area, tuple(part / area for part in line.active))
            for line in self.triple_lines
        )

    def filled_from(self, known: "Properties") -> "Properties":
        """These properties, with what only ``known`` has of the same volume and phase."""
        entries = [e for e in PROPERTIES if not getattr(self.request, e.key)]
        values = {name: getattr(known, name) for entry in entries for name in entry.fields}
        asked = {key: v for entry in entries for key, v in entry.asked(known.request).items()}
        if len(self.each_phase) == len(known.each_phase):
            values["each_phase"] = tuple(
                map(Properties.filled_from, self.each_phase, known.each_phase)
            )
        notes = tuple(dict.fromkeys(self.notes + known.notes))
        filled = replace(self, **values, request=replace(self.request, **asked), notes=notes)
        return with_current_notes(filled, known)


def with_current_notes(found: Properties, earlier: Properties) -> Properties:
    """``found`` with the notes on its own solves, in place of those on the ``earlier`` ones."""
    stale = {note for entry in PROPERTIES for note in entry.notes(earlier)}
    current = [note for entry in PROPERTIES for note in entry.notes(found)]
    kept = [note for note in found.notes if note not in stale]
    return replace(found, notes=tuple(dict.fromkeys(kept + current)))
