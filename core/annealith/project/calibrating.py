"""Giving a finished result its scale, for when that was unknown or wrong during the run."""

from dataclasses import replace

from annealith.project.project import Project
from annealith.reconstruction.result import Reconstruction
from annealith.support.checks import check_pixel_size


def calibrate(
    project: Project, result: Reconstruction, pixel_size_um: float | None
) -> tuple[Project, Reconstruction]:
    """The project with ``result`` and its properties at another pixel size, and that result."""
    check_pixel_size(pixel_size_um)
    scaled = replace(result, pixel_size_um=pixel_size_um)
    results = tuple(scaled if each is result else each for each in project.results)
    changed = replace(project, results=results)
    if (properties := project.properties_of(result)) is not None:
        changed = changed.with_properties(scaled, replace(properties, pixel_size_um=pixel_size_um))
    return changed, scaled
