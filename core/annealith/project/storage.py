"""The project file."""

from pathlib import Path

import numpy as np

from annealith.project.archive import read_archive, write_archive
from annealith.project.project import SUFFIX, Project
from annealith.reconstruction.result import Reconstruction
from annealith.support.errors import InputError
from annealith.support.files import PathLike, check_writable
from annealith.target.tables import Table

__all__ = ["SUFFIX", "check_project", "check_project_path", "load_project", "save_project"]


def check_project_path(path: PathLike) -> None:
    """Raise InputError now if a project could not be saved as ``path``, or not reopened."""
    if Path(path).suffix.lower() != SUFFIX:
        raise InputError(f"A project's name must end in {SUFFIX}, and {Path(path).name} does not.")
    check_writable(path)


def save_project(project: Project, path: PathLike) -> None:
    """Write everything to one ``.annealith`` file. An earlier file stays intact if this fails."""
    check_project_path(path)
    write_archive(path, "project", project)


def load_project(path: PathLike) -> Project:
    """Reopen a saved project. A damaged, newer or oversized file raises InputError."""
    project = read_archive(path, "project", Project)
    check_project(project, Path(path).name)
    return project


def check_project(project: Project, name: str) -> None:
    """Refuse arrays read from the file ``name`` that do not fit together."""
    if not all(map(_is_whole_result, project.results)):
        raise InputError(f"{name} is damaged: a result does not match its settings.")
    if project.table is not None and not _is_whole_table(project.table):
        raise InputError(f"{name} is damaged: its table is not a curve of S2.")


def _is_whole_result(result: Reconstruction) -> bool:
    return (
        result.volume.dtype == bool
        and result.volume.shape == tuple(result.settings.shape)
        and result.r.ndim == 1
        and result.r.shape == result.s2.shape == result.target_s2.shape
        and (result.history.size == 0 or result.history.shape[1:] == (2,))
        and (result.pixel_size_um is None or 0 < result.pixel_size_um < np.inf)
    )


def _is_whole_table(table: Table) -> bool:
    curves = (table.correlation, *table.axis_curves)
    return bool(
        table.r[0] == 0
        and np.isfinite(table.r[-1])
        and np.all(np.diff(table.r) > 0)
        and all(np.isfinite(curve.s2).all() and 0 < curve.s2[0] < 1 for curve in curves)
    )
