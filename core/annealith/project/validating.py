"""Comparing specimens with the sections behind them."""

from collections.abc import Sequence
from dataclasses import replace

from annealith.project.analysis import Analysis
from annealith.project.outdated import CHANGED, has_present_target
from annealith.project.specimen import Specimen
from annealith.structure.microstructure import Microstructure
from annealith.support.jobs import Job
from annealith.validation.comparison import comparing
from annealith.validation.verdicts import Validation


def source_sections(specimen: Specimen, analysis: Analysis | None) -> tuple[Microstructure, ...]:
    """The sections that a result was made from, or else the project's. A stack has none."""
    if specimen.result is not None and specimen.result.sections:
        return specimen.result.sections
    return () if analysis is None or specimen.stack is not None else analysis.sections


def validate_specimens(
    analysis: Analysis,
    specimens: Sequence[Specimen],
    *,
    sections: Sequence[Microstructure] | None = None,
    normals: Sequence[int] | None = None,
) -> Job[Validation]:
    """Compare one specimen, or an ensemble, with ``sections``: by default its own source."""
    first = specimens[0]
    own = source_sections(first, analysis) if sections is None else sections
    validation = yield from comparing(own, specimens, normals=normals)
    if sections is not None or first.result is None or analysis.target is None:
        return validation
    if has_present_target(first.result, analysis):
        return validation
    return replace(validation, notes=(CHANGED, *validation.notes))
