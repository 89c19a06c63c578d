"""What a property looks like inside the volume: a value for every voxel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from annealith.properties.choice import PhaseChoice
from annealith.properties.elasticity.moduli import VOIGT_ORDER
from annealith.properties.results import PropertyRequest
from annealith.properties.sizes import equivalent_diameters
from annealith.structure.microstructure import Microstructure, StructureLike, as_structure
from annealith.support.arrays import Array, BoolArray, FloatArray, shape_text
from annealith.support.checks import as_member
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Progress, finish, part_of
from annealith.support.memory import require_memory

STRAIN = 1e-3
ROLES = ("Other phases", "Not connected through", "Dead end", "Carries the flux")

# A voxel is a dead end if its flux is below this share of the mean in the connected phase.
_STAGNANT = 0.01
_BYTES_PER_VOXEL = 28


class FieldKind(StrEnum):
    """A solve that gives fields.

    Attributes
    ----------
    DIFFUSION
        ``concentration``, ``flux`` and ``dead_ends`` in the phase.
    CONDUCTION
        ``potential`` and ``current`` in all phases. It needs their conductivities.
    FLOW
        ``flow_speed`` in the phase.
    STRESS
        ``von_mises``, ``stress_xx`` and the other components. It needs the elastic moduli.
    SIZES
        ``local_thickness``, ``intrusion_diameter`` and ``body_diameter`` of the phase.
    """

    DIFFUSION = "diffusion"
    CONDUCTION = "conduction"
    FLOW = "flow"
    STRESS = "stress"
    SIZES = "sizes"


@dataclass(frozen=True, eq=False)
class VoxelField:
    """One value for each voxel.

    Parameters
    ----------
    name : str
        A key in ASCII, such as ``von_mises``.
    title, unit, meaning : str
        Words for the user.
    values : array of float32, in the shape of the volume
        NaN where it has no meaning, as outside the phase. With ``categories``, their indices.
    vector : array of float32, shape (axes, ...), optional
        If ``values`` is a magnitude, its components along the array axes; 0 in place of NaN.
    categories : tuple of str
        The name of each value, if they are classes and no amounts.
    """

    name: str
    title: str
    unit: str
    meaning: str
    values: Array
    vector: FloatArray | None = None
    categories: tuple[str, ...] = ()


def compute_fields(
    volume: StructureLike,
    kind: FieldKind | str = FieldKind.DIFFUSION,
    *,
    axis: int = 0,
    conductivities: tuple[float, ...] | None = None,
    elastic: Sequence[tuple[float, float]] | None = None,
    periodic: bool = False,
    phases: Sequence[int] = (),
) -> dict[str, VoxelField]:
    """The concentration, flux, flow speed, stress or local size in every voxel.

    Parameters
    ----------
    volume : Specimen, Reconstruction, Microstructure or array, shape (z, y, x) or (y, x)
        In a bare array, non-zero is the phase.
    kind : FieldKind or str
        What to solve.
    axis : int
        The array axis along which the box is driven or stretched.
    conductivities : tuple of float, optional
        Those of the phase and of the rest, or of each label.
    elastic : sequence of (float, float), optional
        Young's modulus and Poisson's ratio, in the same order.
    periodic : bool
        Let the box wrap round for the stress, as that of a reconstruction always does.
    phases : sequence of int, optional
        The labels that form the phase, where the kind is about one phase of several.

    Returns
    -------
    dict of str to VoxelField
        By name, as ``FieldKind`` lists them.

    Raises
    ------
    InputError
        If the constants are missing, the solve would not fit in memory or it does not converge.

    Examples
    --------
    >>> compute_fields(np.array([[1, 0], [1, 0]]))["concentration"].values[:, 0].tolist()
    [0.75, 0.25]
    """
    request = PropertyRequest(
        conductivities=conductivities,
        elastic=None if elastic is None else tuple(elastic),
        periodic=periodic,
        phases=tuple(phases),
    )
    return {each.name: each for each in finish(solve_fields(volume, kind, request, axis))}


def solve_fields(
    volume: StructureLike, kind: FieldKind | str, request: PropertyRequest, axis: int = 0
) -> Job[list[VoxelField]]:
    """``compute_fields`` as a job, with the phase and the constants of ``request``."""
    structure, kind = as_structure(volume), as_member(FieldKind, kind, "kind of field")
    check_fields(structure, [kind], axis)
    choice = PhaseChoice(structure, request.labels_in(structure))
    if not choice.labels and _KINDS[kind].is_of_a_phase:
        raise InputError(f"Choose among the {len(structure.phases)} phases for the {kind} fields.")
    return _KINDS[kind].solve(choice, request, axis)


def solve_requested_fields(
    structure: Microstructure, request: PropertyRequest, axis: int
) -> Job[list[VoxelField]]:
    """The fields of every property that ``request`` asks for."""
    kinds = [kind for kind, entry in _KINDS.items() if getattr(request, entry.key)]
    if not kinds:
        raise InputError("Choose at least one property whose fields to solve for.")
    check_fields(structure, kinds, axis)
    jobs = [solve_fields(structure, kind, request, axis) for kind in kinds]
    fields = []
    for index, job in enumerate(jobs):
        fields += yield from part_of(job, index, len(jobs))
    return fields


def requested_kinds(request: PropertyRequest, structure: Microstructure) -> list[FieldKind]:
    """The fields of the properties that ``request`` asks for, as far as it names their phase."""
    has_phase = bool(request.labels_in(structure))
    return [
        kind
        for kind, entry in _KINDS.items()
        if getattr(request, entry.key) and (has_phase or not entry.is_of_a_phase)
    ]


def check_fields(structure: Microstructure, kinds: Sequence[FieldKind], axis: int) -> None:
    """Raise InputError unless these fields can be made and held together."""
    structure.require_square_lattice()
    if axis not in range(structure.ndim):
        raise InputError(f"The axis must be from 0 to {structure.ndim - 1}, not {axis}.")
    needed = structure.labels.size * _BYTES_PER_VOXEL * (len(kinds) + 1)
    require_memory(needed, f"Holding the fields of {shape_text(structure.shape)}")


def _diffusion(choice: PhaseChoice, _: PropertyRequest, axis: int) -> Job[list[VoxelField]]:
    from annealith.properties.diffusion import solve_potential

    phase = choice.phase
    concentration, flux = yield from solve_potential(phase, axis, (0, 1), "Diffusion")
    speed, connected = _magnitude(flux, phase), ~np.isnan(concentration)
    roles = phase.astype(np.uint8) + connected
    if connected.any():
        roles += speed >= _STAGNANT * speed[connected].mean()
    drop = "From 1 on the first face to 0 on the last."
    relative = "Over the flux through a box with no obstacles."
    stagnant = f"A dead end is connected, but carries under {_STAGNANT:.0%} of the mean flux."
    return [
        VoxelField("concentration", "Concentration", "c/c0", drop, concentration),
        VoxelField("flux", "Flux", "J/J0", relative, speed, flux),
        VoxelField("dead_ends", "Dead ends", "", stagnant, roles, categories=ROLES),
    ]


def _conduction(choice: PhaseChoice, request: PropertyRequest, axis: int) -> Job[list[VoxelField]]:
    from annealith.properties.diffusion import solve_potential

    if request.conductivities is None:
        raise InputError("Give the conductivity of each phase to see the current.")
    labels, local = choice.materials(request.conductivities, left_out=0.0, what="conductivities")
    potential, flux = yield from solve_potential(labels, axis, local, "Conduction")
    drop = "Voltage or temperature, from 1 on the first face to 0 on the last."
    meaning = "Current or heat flux over the mean gradient, in the unit of the conductivities."
    current = _magnitude(flux, (np.array(local) > 0)[labels])
    return [
        VoxelField("potential", "Potential", "V/V0", drop, potential),
        VoxelField("current", "Current", "as given", meaning, current, flux),
    ]


def _flow(choice: PhaseChoice, _: PropertyRequest, axis: int) -> Job[list[VoxelField]]:
    from annealith.properties.stokes import solve_velocity

    velocity = yield from solve_velocity(choice.phase, axis)
    unit, meaning = "voxel²", "Speed times viscosity, over the mean gradient of the pressure."
    if (size := choice.structure.pixel_size_um) is not None:
        velocity *= size**2
        unit, meaning = "µm/s", "For a viscosity of 1 mPa s, as of water, under 1 kPa a metre."
    speed = _magnitude(velocity, choice.phase)
    return [VoxelField("flow_speed", "Flow speed", unit, meaning, speed, velocity)]


def _stress(choice: PhaseChoice, request: PropertyRequest, axis: int) -> Job[list[VoxelField]]:
    from annealith.properties.elasticity.stress import solve_stress, von_mises

    if request.elastic is None:
        raise InputError("Give the elastic moduli of each phase to see the stress.")
    labels, moduli = choice.materials(request.elastic, left_out=(0, 0), what="pairs of E and nu")
    periodic = request.periodic or choice.structure.periodic
    stress = yield from solve_stress(labels, moduli, axis, periodic=periodic)
    empty = np.array([youngs == 0 for youngs, _ in moduli])[labels]
    for component in stress.values():
        component *= STRAIN
        component[empty] = np.nan
    meaning = f"For a mean strain of {STRAIN:.1%} along the axis, and none across it."
    names = VOIGT_ORDER[3] if labels.ndim == 3 else (*VOIGT_ORDER[2], "zz")
    return [
        VoxelField("von_mises", "Von Mises stress", "as given", meaning, von_mises(stress)),
        *(VoxelField(f"stress_{n}", f"Stress {n}", "as given", meaning, stress[n]) for n in names),
    ]


def _sizes(choice: PhaseChoice, _: PropertyRequest, __: int) -> Job[list[VoxelField]]:
    from annealith.descriptors.inscribed_balls import BYTES_PER_VOXEL, InscribedBalls

    phase, structure = choice.phase, choice.structure
    if phase.all():
        raise InputError("The phase fills the box, so it has no sizes.")
    require_memory(phase.size * (BYTES_PER_VOXEL + 12), f"The sizes in {shape_text(phase.shape)}")
    yield Progress("Local thickness", 0)
    balls = InscribedBalls(phase)
    thickness = yield from part_of(balls.thickness(), 0, 2)
    intrusion = yield from part_of(balls.intrusion(), 1, 2)
    bodies = balls.bodies()
    diameters = equivalent_diameters(np.bincount(bodies[phase], minlength=1), phase.ndim)
    unit = "voxel" if structure.pixel_size_um is None else "µm"

    def field(title: str, meaning: str, values: FloatArray) -> VoxelField:
        values *= structure.spacing
        values[~phase] = np.nan
        return VoxelField(title.lower().replace(" ", "_"), title, unit, meaning, values)

    of_bodies = diameters.astype(np.float32)[bodies]
    return [
        field("Local thickness", "The largest ball in the phase that holds the voxel.", thickness),
        field("Intrusion diameter", "The largest ball that reaches it from a face.", intrusion),
        field("Body diameter", "Its pore or grain, as a ball of equal volume.", of_bodies),
    ]


def _magnitude(vector: FloatArray, within: BoolArray) -> FloatArray:
    return np.where(within, np.hypot.reduce(vector, axis=0), np.float32(np.nan))


class _Kind(NamedTuple):
    """``key`` is the field of PropertyRequest that asks for its property."""

    key: str
    solve: Callable[[PhaseChoice, PropertyRequest, int], Job[list[VoxelField]]]
    is_of_a_phase: bool = True


_KINDS = {
    FieldKind.DIFFUSION: _Kind("diffusivity", _diffusion),
    FieldKind.CONDUCTION: _Kind("conductivities", _conduction, is_of_a_phase=False),
    FieldKind.FLOW: _Kind("permeability", _flow),
    FieldKind.STRESS: _Kind("elastic", _stress, is_of_a_phase=False),
    FieldKind.SIZES: _Kind("sizes", _sizes),
}
