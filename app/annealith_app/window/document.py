"""The open project, shared by all pages."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from annealith.export.animation import Recorder
from annealith.project.analysis import Analysis, analyse
from annealith.project.opening import open_files
from annealith.project.project import INPUT_FIELDS, SUFFIX, Project
from annealith.project.specimen import Specimen, ensemble_of
from annealith.reconstruction.result import Reconstruction
from annealith.support.errors import InputError
from annealith.support.files import PathLike
from annealith_app.window.common.worker import LatestWorker, Worker
from annealith_app.window.running.runner import Runner

_NOT_ANALYSED = {"name", "settings", "keep_seed", "fit"}


class Document(QObject):
    """The project, what follows from it, and the result being looked at.

    ``analysis`` is None while it is being worked out on a thread, and when it cannot be; then
    ``problem`` says why. ``analysis_changed`` is emitted at each of those changes.
    ``replaced`` follows the other signals when different work has been opened.
    ``failed`` and ``informed`` carry sentences that the main window shows; pages may emit them,
    and the two requests, too.
    """

    project_changed = Signal()
    analysis_changed = Signal()
    result_changed = Signal()
    replaced = Signal()
    saved = Signal()
    failed = Signal(str)
    informed = Signal(str)
    step_requested = Signal(object)
    open_requested = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project = Project()
        self.analysis: Analysis | None = Analysis(project=self.project)
        self.last_analysis: Analysis | None = None
        self.problem = ""
        self.result: Reconstruction | None = None
        self.path: Path | None = None
        self._unmodified: Project | None = self.project
        self._analyser = LatestWorker(self)
        self._analyser.succeeded.connect(self._analysed)
        self._analyser.failed.connect(self._not_analysed)
        self._reader = Worker(self)
        self._reader.succeeded.connect(self._opened)
        self._reader.failed.connect(self.failed)
        self.runner = Runner(self)

    @property
    def title(self) -> str:
        return self.project.name if self.path is None else self.path.stem

    @property
    def specimen(self) -> Specimen | None:
        runs = (each for each in self.project.specimens if each.result is not None)
        return next((each for each in runs if each.result is self.result), None)

    @property
    def modified(self) -> bool:
        """Whether closing now would lose something."""
        return self.project is not self._unmodified and not self.project.is_empty

    @property
    def busy(self) -> bool:
        """Whether files are being read or analysed."""
        return self._reader.busy or self._analyser.busy

    def edit(self, **changes: Any) -> bool:
        """Change fields of the project. A refused value is reported, and gives False."""
        try:
            project = replace(self.project, **changes)
        except InputError as error:
            self.failed.emit(str(error))
            return False
        self.set_project(project)
        return True

    def edit_settings(self, **changes: Any) -> bool:
        """Change fields of the annealing settings, as ``edit`` does."""
        try:
            settings = replace(self.project.settings, **changes)
        except InputError as error:
            self.failed.emit(str(error))
            return False
        return settings == self.project.settings or self.edit(settings=settings)

    def set_project(self, project: Project, *, select: Reconstruction | None = None) -> None:
        """Take the next state of the same work, such as ``project.with_segmentation(...)``."""
        self._adopt(project, stale=inputs_differ(self.project, project), select=select)

    def load(
        self,
        project: Project,
        path: Path | None = None,
        *,
        modified: bool = False,
        run: bool = False,
    ) -> None:
        """Replace the work, ending its run. ``path`` is its project file, if it has one."""
        self.runner.abandon()
        self.runner.fresh_seed = project.settings.seed is None
        self.runner.seed_count = 1
        self.path = path
        self.last_analysis = None
        self._unmodified = None if modified else project
        self._adopt(project, stale=True)
        if run:
            self.runner.start()
        self.replaced.emit()

    def open(self, paths: Sequence[PathLike], **options: Any) -> None:
        """Read files on a thread and load them, asking nothing. Bad ones leave the work alone."""
        files = [Path(path) for path in paths]
        self._reader.start(lambda: (open_files(files, **options), project_file(files)))

    def mark_saved(self, project: Project, path: Path) -> None:
        """Note that this state of the project is now in ``path``."""
        self._unmodified, self.path = project, path
        self.saved.emit()

    def recording(self, result: Reconstruction) -> Recorder | None:
        """The slices of the run behind a result, if it ran in this window."""
        return self.runner.recordings.get(result)

    def calibrate_result(self, pixel_size_um: float | None) -> None:
        """Rescale the shown result, and the other seeds that it is averaged with."""
        if (shown := self.specimen) is None:
            return
        project = self.project
        for member in ensemble_of(shown, project.specimens):
            project = project.with_pixel_size(member, pixel_size_um)
            scaled = project.specimen(member.key)
            if (
                member.result
                and scaled
                and scaled.result
                and (kept := self.recording(member.result))
            ):
                self.runner.recordings[scaled.result] = kept
        self.set_project(project, select=(project.specimen(shown.key) or shown).result)

    def select_result(self, result: Reconstruction | None) -> None:
        if result is not self.result:
            self.result = result
            self.result_changed.emit()

    def _adopt(
        self, project: Project, *, stale: bool, select: Reconstruction | None = None
    ) -> None:
        self.project = project
        if stale:
            self.analysis, self.problem = None, ""
            self._analyser.request(partial(analyse, project, self.last_analysis))
        elif self.analysis is not None:
            self.analysis = replace(self.analysis, project=project)
        shown = self.result
        if select is not None:
            self.result = select
        elif shown not in project.results:
            self.result = project.results[-1] if project.results else None
        self.project_changed.emit()
        if stale:
            self.analysis_changed.emit()
        if self.result is not shown:
            self.result_changed.emit()

    def _opened(self, opened: tuple[Project, Path | None]) -> None:
        self.load(*opened)

    def _analysed(self, analysis: Analysis) -> None:
        self.analysis = self.last_analysis = replace(analysis, project=self.project)
        self.analysis_changed.emit()

    def _not_analysed(self, problem: str) -> None:
        self.problem = problem
        self.failed.emit(problem)
        self.analysis_changed.emit()


def project_file(paths: Sequence[Path]) -> Path | None:
    """The saved project among opened paths, if that is what they are."""
    return paths[0] if paths and paths[0].suffix.lower() == SUFFIX else None


def inputs_differ(old: Project, new: Project) -> bool:
    """Whether anything differs that the analysis depends on."""
    names = (name for name in INPUT_FIELDS if name not in _NOT_ANALYSED)
    return old.settings.shape != new.settings.shape or any(
        getattr(old, name) != getattr(new, name) for name in names
    )
