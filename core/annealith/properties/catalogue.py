"""The properties that take a solve. Each is one entry of ``PROPERTIES``.

The solving, the table, the window's form and the command line's flags follow that list. Solvers
are imported when they are used, since the window reads the list as it opens.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from annealith.properties.choice import PhaseChoice
from annealith.properties.elasticity.moduli import PhaseModuli, elastic_bounds
from annealith.properties.elasticity.rows import elastic_notes, elastic_quantities
from annealith.properties.quantity import Quantity
from annealith.properties.sizes import measure_sizes, size_quantities
from annealith.support.arrays import Array
from annealith.support.jobs import Job

if TYPE_CHECKING:
    from annealith.properties.results import Properties, PropertyRequest

SQUARE_MICROMETRES_PER_MILLIDARCY = 9.869233e-4
_PHASE_AND_REST = ("the phase", "the rest")


class Solve(NamedTuple):
    """Independent ``jobs`` of ``bytes_each``, and how their answers become fields of Properties."""

    jobs: list[Job[Any]]
    bytes_each: int
    fields: Callable[[tuple[Any, ...]], dict[str, Any]]


class Parameter(NamedTuple):
    """A number that the user gives for each phase, with values to start from.

    The first suggestion is for the phase of interest, or for label 0; the last serves all others.
    """

    name: str
    label: str
    suggestions: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class PropertyEntry:
    """``key`` is its field of PropertyRequest and its flag; ``fields`` are those of Properties.

    Without ``parameters`` the request is a switch, and the property belongs to one phase. With
    them it belongs to the whole structure, and the request has an item for each phase: a number,
    or a tuple if there are several parameters. ``plan`` is given the choice and that request,
    and by name the request's other fields that change the answer, its ``options``.
    For a prediction it is also given a ``tolerance``, and need find only the quantities with a key.
    """

    key: str
    title: str
    meaning: str
    fields: tuple[str, ...]
    plan: Callable[..., Solve]
    quantities: Callable[[Properties], Iterator[Quantity]]
    parameters: tuple[Parameter, ...] = ()
    options: tuple[str, ...] = ()
    notes: Callable[[Properties], Iterable[str]] = lambda _: ()

    def asked(self, request: PropertyRequest) -> dict[str, Any]:
        """The fields of ``request`` that decide this property."""
        return {name: getattr(request, name) for name in (self.key, *self.options)}

    def planned(self, choice: PhaseChoice, request: PropertyRequest, **solver: float) -> Solve:
        """The ``plan`` for what ``request`` asks."""
        options = self.asked(request)
        return self.plan(choice, options.pop(self.key), **options, **solver)


def _along_axes(solve: Callable[..., Job[float]], volume: Array, **given: Any) -> list[Job[Any]]:
    return [solve(volume, axis, **given) for axis in range(volume.ndim)]


def _plan_diffusivity(choice: PhaseChoice, _: bool, **solver: float) -> Solve:
    from annealith.properties.diffusion import BYTES_PER_NODE, solve_diffusivity

    phase = choice.phase
    needed = int(np.count_nonzero(phase)) * BYTES_PER_NODE
    jobs = _along_axes(solve_diffusivity, phase, **solver)
    return Solve(jobs, needed, lambda values: {"diffusivity": values})


def _diffusivity(found: Properties) -> Iterator[Quantity]:
    if found.diffusivity is not None and found.tortuosity is not None:
        meaning = "Effective over free diffusivity; the inverse of the formation factor."
        yield Quantity("Diffusivity", "D_eff/D0", meaning, found.diffusivity, "diffusivity")
        meaning = "Volume fraction over diffusivity: 1 for straight channels."
        yield Quantity(
            "Tortuosity factor", "", meaning, found.tortuosity, "tortuosity", harmonic=True
        )


def _plan_conductivity(
    choice: PhaseChoice, conductivities: tuple[float, ...], **solver: float
) -> Solve:
    from annealith.properties import diffusion

    labels, local = choice.materials(conductivities, left_out=0.0, what="conductivities")
    fractions = [np.count_nonzero(labels == label) / labels.size for label in range(len(local))]
    bounds = diffusion.hashin_shtrikman_bounds(fractions, local, labels.ndim)
    return Solve(
        _along_axes(diffusion.solve_conductivity, labels, conductivities=local, **solver),
        labels.size * diffusion.BYTES_PER_NODE,
        lambda values: {"conductivity": values, "conductivity_bounds": bounds},
    )


def _conductivity(found: Properties) -> Iterator[Quantity]:
    if found.conductivity is not None and found.conductivity_bounds is not None:
        given = [f"{value:g}" for value in found.request.conductivities or ()]
        names = found.phase_names if len(found.phase_names) == len(given) else _PHASE_AND_REST
        *first, last = (f"{value} in {name}" for value, name in zip(given, names, strict=False))
        meaning = f"For a conductivity of {', '.join(first)} and {last}."
        yield Quantity("Conductivity", "as given", meaning, found.conductivity, "conductivity")
        meaning = "No isotropic mixture of these fractions lies beyond it; one with layers can."
        for side, bound in zip(("lower", "upper"), found.conductivity_bounds, strict=True):
            yield Quantity(f"Hashin-Shtrikman {side} bound", "as given", meaning, [bound])


def _plan_permeability(choice: PhaseChoice, _: bool, **solver: float) -> Solve:
    from annealith.properties.stokes import BYTES_PER_NODE, solve_permeability

    phase = choice.phase
    jobs, nodes = _along_axes(solve_permeability, phase, **solver), int(np.count_nonzero(phase))
    return Solve(jobs, nodes * BYTES_PER_NODE, lambda values: {"permeability_voxel2": values})


def _permeability(found: Properties) -> Iterator[Quantity]:
    meaning = "From Stokes flow, with no slip on the solid and on the sides of the box."
    if found.permeability_voxel2 is not None:
        yield Quantity("Permeability", "voxel²", meaning, found.permeability_voxel2)
    if (physical := found.permeability_um2) is not None:
        yield Quantity("Permeability", "µm²", meaning, physical, "permeability")
        millidarcy = [value / SQUARE_MICROMETRES_PER_MILLIDARCY for value in physical]
        yield Quantity("Permeability", "mD", meaning, millidarcy)


def _plan_stiffness(
    choice: PhaseChoice, given: PhaseModuli, *, periodic: bool, **solver: float
) -> Solve:
    from annealith.properties.elasticity.body import bytes_needed
    from annealith.properties.elasticity.stiffness import solve_stiffness

    labels, moduli = choice.materials(given, left_out=(0.0, 0.0), what="pairs of E and nu")
    fractions = [np.count_nonzero(labels == label) / labels.size for label in range(len(moduli))]
    periodic = periodic or choice.structure.periodic
    return Solve(
        [solve_stiffness(labels, moduli, periodic=periodic, **solver)],
        bytes_needed(labels.shape),
        lambda found: {
            "stiffness": tuple(map(tuple, found[0].matrix.tolist())),
            "stiffness_periodic": periodic,
            "stiffness_converged": found[0].converged,
            "elastic_bounds": elastic_bounds(fractions, moduli, labels.ndim),
        },
    )


def _plan_sizes(choice: PhaseChoice, _: bool, tolerance: float | None = None) -> Solve:
    from annealith.descriptors.inscribed_balls import BYTES_PER_VOXEL

    phases = {"sizes": choice.phase}
    if not choice.structure.labelled and tolerance is None:
        phases["rest_sizes"] = choice.structure.where({0, 1} - set(choice.labels))
    return Solve(
        [measure_sizes(phase) for phase in phases.values()],
        choice.phase.size * BYTES_PER_VOXEL,
        lambda found: dict(zip(phases, found, strict=True)),
    )


PROPERTIES = (
    PropertyEntry(
        key="diffusivity",
        title="Diffusivity and tortuosity",
        meaning="Steady diffusion through the phase along each axis.",
        fields=("diffusivity",),
        plan=_plan_diffusivity,
        quantities=_diffusivity,
    ),
    PropertyEntry(
        key="conductivities",
        title="Conductivity",
        meaning="Heat or current through all the phases, beside its theoretical bounds.",
        fields=("conductivity", "conductivity_bounds"),
        plan=_plan_conductivity,
        quantities=_conductivity,
        parameters=(Parameter("k", "Conductivity", (1, 0.1)),),
    ),
    PropertyEntry(
        key="permeability",
        title="Permeability",
        meaning="Slow viscous flow through the phase along each axis. Takes longest.",
        fields=("permeability_voxel2",),
        plan=_plan_permeability,
        quantities=_permeability,
    ),
    PropertyEntry(
        key="elastic",
        title="Stiffness",
        meaning="Linear elasticity of all the phases, beside its bounds. Empty pores take 0.",
        fields=("stiffness", "stiffness_periodic", "stiffness_converged", "elastic_bounds"),
        plan=_plan_stiffness,
        quantities=elastic_quantities,
        parameters=(
            Parameter("E", "Young's modulus", (0, 1)),
            Parameter("nu", "Poisson's ratio", (0.3,)),
        ),
        options=("periodic",),
        notes=elastic_notes,
    ),
    PropertyEntry(
        key="sizes",
        title="Size distributions",
        meaning="Local thickness, separated pores and grains, and mercury intrusion.",
        fields=("sizes", "rest_sizes"),
        plan=_plan_sizes,
        quantities=size_quantities,
    ),
)
