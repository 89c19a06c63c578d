"""Every requested property of a volume, as one job."""

from dataclasses import replace
from typing import Any

import numpy as np

from annealith.descriptors.chords import mean_chord
from annealith.descriptors.cluster import label_clusters
from annealith.descriptors.pore_sizes import mean_pore_size
from annealith.descriptors.spanning import spanning_shares
from annealith.descriptors.surface import specific_surface
from annealith.descriptors.topology import euler_number
from annealith.properties.catalogue import PROPERTIES
from annealith.properties.results import PerAxis, Properties, PropertyRequest
from annealith.structure.microstructure import StructureLike, as_structure
from annealith.support.arrays import BoolArray, shape_text
from annealith.support.checks import check_pixel_size
from annealith.support.jobs import Job, Progress, finish
from annealith.support.memory import free_bytes, require_memory
from annealith.support.threads import parallel_map, thread_count

_DEFAULT_REQUEST = PropertyRequest()
_GEOMETRY_BYTES_PER_VOXEL = 24
_MASKED = "The part of the box that was left out counts as lying outside the phase."


def effective_properties(
    volume: StructureLike,
    *,
    conductivities: tuple[float, float] | None = None,
    permeability: bool = False,
    pixel_size_um: float | None = None,
) -> Properties:
    """The geometry and diffusivity of a volume's phase of interest.

    The volume is taken as a sample cut out of the material: its box is not periodic here.

    Parameters
    ----------
    volume : Specimen, Reconstruction, Microstructure or array, shape (z, y, x) or (y, x)
        In a bare array, non-zero is the phase.
    conductivities : (float, float), optional
        Those of the phase and of the rest, in any one unit. Adds the effective conductivity.
    permeability : bool
        Whether to solve Stokes flow too.
    pixel_size_um : float, optional
        Micrometres a voxel; by default the volume's own.

    Returns
    -------
    Properties
        With one value for each array axis, and lengths in voxels.

    Raises
    ------
    InputError
        On the triangular lattice, or if the solves would not fit in memory.

    Examples
    --------
    >>> stripes = np.array([[1, 0], [1, 0]])
    >>> effective_properties(stripes).spanning_share
    (1.0, 0.0)
    """
    request = PropertyRequest(conductivities=conductivities, permeability=permeability)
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
    phase = structure.where([0]) if request.other_phase else structure.phase
    wanted = {entry: asked for entry in PROPERTIES if (asked := getattr(request, entry.key))}
    if known is not None:
        wanted = {e: asked for e, asked in wanted.items() if getattr(known.request, e.key) != asked}
    solves = [entry.plan(phase, asked) for entry, asked in wanted.items()]
    workspace = phase.size * _GEOMETRY_BYTES_PER_VOXEL
    largest = max((solve.bytes_each for solve in solves), default=0)
    require_memory(workspace + largest, f"Computing the properties of {shape_text(phase.shape)}")

    found = known or (yield from _describe(phase, request, structure.mask is not None))
    values: dict[str, Any] = {}
    for solve in solves:
        at_once = max(1, min(thread_count(), free_bytes() // (workspace + solve.bytes_each)))
        values |= solve.fields((yield from _run_together(solve.jobs, at_once)))
    return replace(
        found,
        **values,
        request=replace(found.request, **{entry.key: asked for entry, asked in wanted.items()}),
        pixel_size_um=pixel_size_um or structure.pixel_size_um,
    )


def _describe(phase: BoolArray, request: PropertyRequest, is_masked: bool) -> Job[Properties]:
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
        notes=(*_notes(phi, shares, request), *[_MASKED] * is_masked),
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
    if len(shares) == 2:
        notes.append(
            "These are the properties of a 2D medium. A section of a 3D material connects and "
            "conducts less than the material does."
        )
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
