"""Every requested property of a volume, as one job."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from annealith.descriptors.chords import mean_chord
from annealith.descriptors.cluster import label_clusters
from annealith.descriptors.pore_sizes import mean_pore_size
from annealith.descriptors.spanning import spanning_shares
from annealith.descriptors.surface import specific_surface
from annealith.descriptors.topology import euler_number
from annealith.properties.catalogue import PROPERTIES, PropertyEntry
from annealith.properties.choice import PhaseChoice
from annealith.properties.contacts import measure_interfaces, measure_triple_lines
from annealith.properties.results import PerAxis, Properties, PropertyRequest, with_current_notes
from annealith.structure.microstructure import Microstructure, StructureLike, as_structure
from annealith.support.arrays import shape_text
from annealith.support.checks import check_pixel_size
from annealith.support.jobs import Job, Progress, finish, relayed
from annealith.support.memory import free_bytes, require_memory
from annealith.support.threads import parallel_map, thread_count

_DEFAULT_REQUEST = PropertyRequest()
_GEOMETRY_BYTES_PER_VOXEL = 24
_FLAT = (
    "These are the properties of a 2D medium. A section of a 3D material connects and "
    "conducts less than the material does."
)
_MASKED = "The part of the box that was left out counts as lying outside the phase."


def effective_properties(
    volume: StructureLike,
    *,
    conductivities: tuple[float, ...] | None = None,
    permeability: bool = False,
    pixel_size_um: float | None = None,
    phases: Sequence[int] = (),
    elastic: Sequence[tuple[float, float]] | None = None,
    periodic: bool = False,
    sizes: bool = False,
) -> Properties:
    """The geometry and diffusivity of a volume's phase of interest, or of each of its phases.

    The volume is taken as a sample cut out of the material: for transport its box is not periodic.

    Parameters
    ----------
    volume : Specimen, Reconstruction, Microstructure or array, shape (z, y, x) or (y, x)
        In a bare array, non-zero is the phase.
    conductivities : tuple of float, optional
        Those of the phase and of the rest, or of a labelled structure one for each label, in any
        one unit. Adds the effective conductivity.
    permeability : bool
        Whether to solve Stokes flow too.
    pixel_size_um : float, optional
        Micrometres a voxel; by default the volume's own.
    phases : sequence of int, optional
        Labels to describe together as one phase.
    elastic : sequence of (float, float), optional
        Young's modulus and Poisson's ratio, in the order of ``conductivities``. Adds the stiffness.
    periodic : bool
        Let the box wrap round for the stiffness, as that of a reconstruction always does.
    sizes : bool
        Whether to measure size distributions too.

    Returns
    -------
    Properties
        With one value for each array axis, and lengths in voxels. A labelled structure has
        ``interfaces``, ``triple_lines`` and, unless ``phases`` are given, ``each_phase``.

    Raises
    ------
    InputError
        On the triangular lattice, or if the solves would not fit in memory.

    Examples
    --------
    >>> stripes = np.array([[1, 0], [1, 0]])
    >>> effective_properties(stripes).spanning_share
    (1.0, 0.0)
    >>> from annealith import Microstructure
    >>> found = effective_properties(Microstructure(np.array([[0, 1, 2, 2], [0, 1, 2, 2]])))
    >>> [each.volume_fraction for each in found.each_phase]
    [0.25, 0.25, 0.5]
    """
    request = PropertyRequest(
        conductivities=conductivities,
        permeability=permeability,
        phases=tuple(phases),
        elastic=None if elastic is None else tuple(elastic),
        periodic=periodic,
        sizes=sizes,
    )
    return finish(compute_properties(volume, request, pixel_size_um=pixel_size_um))


def compute_properties(
    volume: StructureLike,
    request: PropertyRequest = _DEFAULT_REQUEST,
    *,
    pixel_size_um: float | None = None,
    known: Properties | None = None,
) -> Job[Properties]:
    """``effective_properties`` as a job. What is ``known`` of this phase is kept, not solved."""
    check_pixel_size(pixel_size_um)
    structure = as_structure(volume)
    structure.require_square_lattice()
    choice = PhaseChoice(structure, request.labels_in(structure))
    found = yield from _solve(choice, request, known)
    if structure.labelled and known is None:
        interfaces = yield from measure_interfaces(structure)
        lines = yield from measure_triple_lines(structure)
        found = replace(found, interfaces=interfaces, triple_lines=lines)
    if not choice.labels:
        whole = {entry.key: None for entry in PROPERTIES if entry.parameters}
        parts = []
        for label, name in enumerate(structure.phases):
            own = replace(request, phases=(label,), **whole)  # type: ignore[arg-type]
            job = _solve(PhaseChoice(structure, (label,)), own, known and known.each_phase[label])
            parts.append((yield from _staged(job, name)))
        found = replace(found, each_phase=tuple(parts))
    return replace(
        found,
        pixel_size_um=pixel_size_um or structure.pixel_size_um,
        phase_names=structure.phases if structure.labelled else (),
    )


def solve_roughly(
    structure: Microstructure,
    labels: tuple[int, ...],
    entry: PropertyEntry,
    request: PropertyRequest,
    tolerance: float,
) -> Job[Properties]:
    """One property of the phase of ``labels``, without any of the geometry."""
    solve = entry.planned(PhaseChoice(structure, labels), request, tolerance=tolerance)
    at_once = max(1, min(thread_count(), free_bytes() // max(solve.bytes_each, 1)))
    return Properties(
        shape=structure.shape,
        volume_fraction=sum(structure.fractions[label] for label in labels),
        pixel_size_um=structure.pixel_size_um,
        request=request,
        phase_names=structure.phases if structure.labelled else (),
        **solve.fields((yield from _run_together(solve.jobs, at_once))),
    )


def check_request(request: PropertyRequest, structure: Microstructure) -> None:
    """Raise InputError now if ``request`` does not suit a volume with the phases of this one."""
    choice = PhaseChoice(structure, request.labels_in(structure))
    for entry in PROPERTIES:
        if entry.parameters and (constants := getattr(request, entry.key)):
            choice.materials(constants, left_out=None, what=f"values for the {entry.title.lower()}")


def _solve(
    choice: PhaseChoice, request: PropertyRequest, known: Properties | None
) -> Job[Properties]:
    """The properties of the chosen phase, if there is one, and those of the whole."""
    wanted = [entry for entry in PROPERTIES if getattr(request, entry.key)]
    if known is not None:
        wanted = [entry for entry in wanted if entry.asked(known.request) != entry.asked(request)]
    solves = [e.planned(choice, request) for e in wanted if e.parameters or choice.labels]
    labels = choice.structure.labels
    workspace = labels.size * _GEOMETRY_BYTES_PER_VOXEL
    largest = max((solve.bytes_each for solve in solves), default=0)
    require_memory(workspace + largest, f"Computing the properties of {shape_text(labels.shape)}")

    found = known or (yield from _describe(choice, request))
    values: dict[str, Any] = {}
    for solve in solves:
        at_once = max(1, min(thread_count(), free_bytes() // (workspace + solve.bytes_each)))
        values |= solve.fields((yield from _run_together(solve.jobs, at_once)))
    solved = {key: value for entry in wanted for key, value in entry.asked(request).items()}
    updated = replace(found, **values, request=replace(found.request, **solved))
    return with_current_notes(updated, found)


def _staged(job: Job[Properties], name: str) -> Job[Properties]:
    """The job, with the name of its phase on each stage."""
    return relayed(job, lambda progress: Progress(f"{progress.stage}: {name}", progress.done))


def _describe(choice: PhaseChoice, request: PropertyRequest) -> Job[Properties]:
    structure = choice.structure
    notes = [_FLAT] * (structure.ndim == 2) + [_MASKED] * (structure.mask is not None)
    if not choice.labels:
        return Properties(shape=structure.shape, request=request, notes=tuple(notes))
    phase = choice.phase
    yield Progress("Clusters")
    shares = spanning_shares(phase)
    yield Progress("Clusters")
    cluster_count = int(label_clusters(phase).max())
    yield Progress("Pore sizes")
    phi = np.count_nonzero(phase) / phase.size
    return Properties(
        shape=phase.shape,
        volume_fraction=float(phi),
        specific_surface=specific_surface(phase),
        mean_chord=mean_chord(phase),
        mean_pore_size=mean_pore_size(phase),
        euler_number=euler_number(phase),
        cluster_count=cluster_count,
        spanning_share=shares,
        request=request,
        notes=(*_notes(phi, shares, request), *notes),
    )


def _notes(phi: float, shares: PerAxis, request: PropertyRequest) -> list[str]:
    notes = []
    names = "zyx"[-len(shares) :]
    blocked = [f"{axis} ({names[axis]})" for axis, share in enumerate(shares) if share == 0]
    if phi == 0:
        notes.append("The volume holds none of this phase, so nothing passes through it.")
    elif len(blocked) == len(shares):
        notes.append(
            "The phase does not span the box along any axis, so its diffusivity and "
            "permeability are zero."
        )
    elif blocked:
        notes.append(
            f"The phase does not span the box along axis {' or '.join(blocked)}, so its "
            "diffusivity and permeability are zero there."
        )
    if phi == 1 and request.permeability:
        notes.append("With no solid in it, the permeability is that of the empty box as a duct.")
    return notes


def _run_together(jobs: list[Job[Any]], at_once: int) -> Job[tuple[Any, ...]]:
    """Advance several jobs a step at a time, each on its own thread."""
    values: dict[int, Any] = {}
    done = [0.0] * len(jobs)

    def advance(index: int) -> Progress | None:
        try:
            progress = next(jobs[index])
        except StopIteration as end:
            values[index], done[index] = np.asarray(end.value).tolist(), 1.0
            return None
        done[index] = progress.done or 0.0
        return progress

    while waiting := [index for index in range(len(jobs)) if index not in values]:
        if reports := [report for report in parallel_map(advance, waiting[:at_once]) if report]:
            yield Progress(reports[0].stage, sum(done) / len(done))
    return tuple(values[index] for index in range(len(jobs)))
