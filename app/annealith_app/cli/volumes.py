"""Reading finished volumes, and printing tables about them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from annealith.image.levels import find_labels
from annealith.image.reading import read_image
from annealith.image.segmentation import segment
from annealith.image.segmented import Segmentation
from annealith.image.settings import RawLayout, SegmentationSettings
from annealith.project.opening import open_files
from annealith.project.project import SUFFIX, Project
from annealith.project.validating import require_square_lattice
from annealith.reconstruction.result import Reconstruction
from annealith.support.errors import InputError
from annealith.validation.ensemble import ensemble_of
from annealith_app.cli import console


def saved_project(paths: Sequence[str]) -> Project | None:
    """The project, if that is what the paths name."""
    is_project = any(Path(path).suffix.lower() == SUFFIX for path in paths)
    return open_files(paths) if is_project else None


def latest_ensemble(project: Project) -> tuple[Reconstruction, ...]:
    """The project's last result, with those that differ from it only by their seed."""
    if not project.results:
        raise InputError("The project holds no result yet: reconstruct it first.")
    require_square_lattice(project.results[-1])
    return ensemble_of(project.results[-1], project.results)


def read_volume(path: str, raw: RawLayout | None = None, **settings: Any) -> Segmentation:
    """One image, stack or folder of planes, split by fields of SegmentationSettings."""
    image = read_image(path, raw=raw, one_colour_ok=True)
    # A volume that is already segmented is meant whole, even if its phase is round.
    settings.setdefault("auto_exclude", not find_labels(image.pixels, image.valid))
    volume = segment(image, SegmentationSettings(**settings))
    console.say(*volume.notes)
    if volume.mask is not None:
        console.warn([f"The part of {volume.name} that is left out counts as the other phase."])
    return volume


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print left-aligned columns. A row may stop short."""
    columns = range(max(map(len, rows)))
    widths = [max(len(row[column]) for row in rows if column < len(row)) for column in columns]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
