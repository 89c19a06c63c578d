"""The edits of the Target page, and their undo history. No Qt here."""

from collections import deque
from dataclasses import dataclass, fields, replace

from annealith.annealing.settings import Settings
from annealith.project.project import FitRecord, Project, Source
from annealith.support.arrays import Shape
from annealith.target.model import Model
from annealith.target.presets import PRESETS, Preset

_MOST_STEPS = 200
_FIRST_FRACTION = 0.5


@dataclass(frozen=True)
class TargetFields:
    """The fields of a project that this page edits."""

    name: str
    source: Source
    model: Model | None
    volume_fraction: float | None
    reach: int | None
    fit: FitRecord | None

    @classmethod
    def of(cls, project: Project) -> "TargetFields":
        return cls(**{field.name: getattr(project, field.name) for field in fields(cls)})

    def applied_to(self, project: Project) -> Project:
        return replace(project, **vars(self))


class History:
    """Undo and redo. All the changes of one drag make one step."""

    def __init__(self) -> None:
        self.past: deque[TargetFields] = deque(maxlen=_MOST_STEPS)
        self.future: list[TargetFields] = []
        self._dragging = False

    def record(self, before: TargetFields, *, dragging: bool) -> None:
        if not self._dragging:
            self.past.append(before)
            self.future.clear()
        self._dragging = dragging

    def end_drag(self) -> None:
        self._dragging = False

    def undo(self, present: TargetFields) -> TargetFields:
        self.end_drag()
        self.future.append(present)
        return self.past.pop()

    def redo(self, present: TargetFields) -> TargetFields:
        self.end_drag()
        self.past.append(present)
        return self.future.pop()


def data_sources(project: Project) -> list[Source]:
    """The kinds of measurement that the project holds."""
    held = {Source.IMAGES: bool(project.micrographs), Source.TABLE: project.table is not None}
    return [source for source, present in held.items() if present]


def with_model(project: Project, model: Model | None) -> Project:
    """The project with this model as its target; with none, its data are the target again."""
    sources = data_sources(project)
    if model is None:
        return replace(with_source(project, sources[0]), model=None)
    fraction = project.volume_fraction or (None if sources else _FIRST_FRACTION)
    return replace(project, model=model, source=Source.MODEL, volume_fraction=fraction)


def with_source(project: Project, source: Source) -> Project:
    """Going back to the data also goes back to their volume fraction."""
    if source == Source.MODEL or source == project.source:
        return replace(project, source=source)
    return replace(project, source=source, volume_fraction=None)


def with_images(project: Project) -> Project:
    """The images' own curves and fractions as the target."""
    return replace(project, source=Source.IMAGES, volume_fraction=None, phase_fraction=None)


def with_preset(project: Project, preset: Preset) -> Project:
    """The preset as the target. Its name and size replace only those that the user never set."""
    project = replace(
        with_model(project, preset.model), volume_fraction=preset.volume_fraction, reach=None
    )
    if data_sources(project):
        return project
    if project.name in (Project().name, *PRESETS):
        project = replace(project, name=preset.name)
    if project.settings.shape in _usual_shapes():
        project = replace(project, settings=replace(project.settings, shape=preset.shape))
    return project


def _usual_shapes() -> set[Shape]:
    return {Settings().shape, *(preset.shape for preset in PRESETS.values())}
