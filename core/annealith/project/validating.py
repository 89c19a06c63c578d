"""Validating a project's results and computing their properties."""

from collections.abc import Sequence
from dataclasses import replace

from annealith.project.analysis import Analysis
from annealith.project.outdated import CHANGED, has_present_target
from annealith.properties.results import Properties, PropertyRequest
from annealith.properties.summary import compute_properties
from annealith.reconstruction.result import Reconstruction
from annealith.structure.lattice import Lattice
from annealith.structure.planes import Plane, Symmetry
from annealith.support.errors import InputError
from annealith.support.jobs import Job
from annealith.validation.comparison import comparing
from annealith.validation.verdicts import Validation


def validate_results(analysis: Analysis, results: Sequence[Reconstruction]) -> Job[Validation]:
    """Compare one result, or an ensemble of them, with the project's images."""
    for result in results:
        require_square_lattice(result)
    validation = yield from comparing(
        analysis.segmentations,
        [result.volume for result in results],
        normals=section_normals(analysis),
        pixel_size_um=results[0].pixel_size_um,
    )
    if analysis.target is None or has_present_target(results[0], analysis):
        return validation
    return replace(validation, notes=(CHANGED, *validation.notes))


def result_properties(result: Reconstruction, request: PropertyRequest) -> Job[Properties]:
    """The properties of one result, at its own voxel size."""
    require_square_lattice(result)
    return compute_properties(result.volume, request, pixel_size_um=result.pixel_size_um)


def section_normals(analysis: Analysis) -> list[int] | None:
    """The box axis across which each image was cut; None where any slice will do."""
    project = analysis.project
    if project.symmetry == Symmetry.ISOTROPIC:
        return None
    if any(section.phase.ndim == 3 for section in analysis.segmentations):
        return None
    return [3 - sum(plane.axes) for plane in project.planes or (Plane.XY,)]


def require_square_lattice(result: Reconstruction) -> None:
    """Refuse a result whose pixels are hexagons."""
    if result.settings.lattice != Lattice.SQUARE:
        raise InputError(
            "Validation and properties need square pixels, "
            "but this result lies on the triangular lattice."
        )
