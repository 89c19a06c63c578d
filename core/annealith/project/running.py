"""Reconstructing what a project describes."""

import threading

from annealith.project.analysis import Analysis, analyse
from annealith.project.project import Project
from annealith.reconstruction.result import Reconstruction
from annealith.support.arrays import BoolArray
from annealith.support.jobs import Job, Progress


def run_project(
    project: Project,
    *,
    analysis: Analysis | None = None,
    stop: threading.Event | None = None,
    initial: BoolArray | None = None,
) -> Job[Reconstruction]:
    """Anneal with the project's target and settings.

    An earlier ``analysis`` saves measuring again, and may be out of date. Setting ``stop`` ends
    the run with its result so far. ``initial`` continues from a volume.
    """
    yield Progress("Preparing")
    from annealith.reconstruction.run import anneal

    analysis = analyse(project, analysis, advice=False)
    return (
        yield from anneal(
            analysis.required_target(),
            project.settings,
            sections=analysis.sections,
            initial=initial,
            stop=stop,
            fits=analysis.fits,
        )
    )
