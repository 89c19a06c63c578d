"""Gathering what the report says about one result of a project."""

from collections.abc import Iterator

from annealith.export.report import write_report
from annealith.image.segmented import Segmentation
from annealith.image.settings import SegmentationSettings
from annealith.project.analysis import Analysis, analyse
from annealith.project.project import Project, Source
from annealith.project.validating import result_properties, validate_results
from annealith.properties.results import PropertyRequest
from annealith.reconstruction.result import Reconstruction
from annealith.structure.lattice import Lattice
from annealith.support.arrays import shape_text
from annealith.support.errors import InputError
from annealith.support.files import PathLike
from annealith.support.jobs import Job
from annealith.target.formula import format_model


def report_project(
    project: Project, result: Reconstruction, path: PathLike, previous: Analysis | None = None
) -> Job[None]:
    """Validate the result and write its report. A part that cannot be made becomes a note.

    Transport takes long to solve, so it appears only if the project holds it already.
    """
    analysis, validation = Analysis(project=project), None
    properties = project.properties_of(result)
    notes = []
    try:
        analysis = analyse(project, previous)
        validation = yield from validate_results(analysis, [result])
    except InputError as error:
        notes.append(f"The result was not validated. {error}")
    if properties is None and result.settings.lattice == Lattice.SQUARE:
        try:
            properties = yield from result_properties(result, PropertyRequest(diffusivity=False))
            notes.append("Transport properties were not computed; only the geometry is described.")
        except InputError as error:
            notes.append(f"The properties were not computed. {error}")
    yield from write_report(
        result,
        path,
        title=project.name,
        source=next(iter(analysis.segmentations), None),
        inputs=list(_inputs(analysis)),
        notes=[*analysis.warnings, *analysis.notes, *notes],
        validation=validation,
        properties=properties,
    )


def _inputs(analysis: Analysis) -> Iterator[tuple[str, str]]:
    project = analysis.project
    yield "Target from", project.source
    if project.source == Source.MODEL and project.model is not None:
        yield "Model, lengths in pixels", format_model(project.model)
    if project.table is not None:
        yield "Table", project.table.name
    if (target := analysis.target) is not None:
        yield "Volume fraction", f"{target.volume_fraction:.4f}"
        yield "Range", "half the box" if target.reach is None else f"{target.reach} pixels"
    yield "Symmetry", project.symmetry.explanation
    if project.planes:
        yield "Planes of the sections", ", ".join(project.planes)
    for section, settings in zip(analysis.segmentations, project.segmentation, strict=False):
        yield section.name, ", ".join(_segmentation_words(section, settings))


def _segmentation_words(section: Segmentation, settings: SegmentationSettings) -> Iterator[str]:
    yield f"{shape_text(section.phase.shape)} pixels used"
    yield f"{settings.phase} phase" if settings.label is None else f"label {settings.label:g}"
    if section.threshold is not None:
        yield f"threshold {section.threshold:.5g}"
    yield f"fraction {section.volume_fraction:.4f}"
    if (crop := settings.crop) is not None:
        yield f"rows {crop.top} to {crop.bottom} and columns {crop.left} to {crop.right}"
    if settings.masks:
        yield f"regions masked by hand: {len(settings.masks)}"
    if settings.denoise:
        yield f"denoised over {settings.denoise:g} pixels"
    if settings.flatten:
        yield "lighting flattened"
    if section.downsample > 1:
        yield f"downsampled {section.downsample} times"
