"""The open work, shared by all pages."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from annealith.project.opening import open_files
from annealith.project.project import SUFFIX, Project
from annealith.support.files import PathLike
from annealith_app.window.common.worker import Worker
from annealith_app.window.project_state import ProjectState
from annealith_app.window.running.runner import Runner


class Document(ProjectState):
    """A project's state, with its file and its run.

    ``replaced`` follows the other signals when different work has been opened.
    Pages emit the requests, and the main window answers them.
    """

    replaced = Signal()
    saved = Signal()
    step_requested = Signal(object)
    open_requested = Signal()
    volume_requested = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._reader = Worker(self)
        self._reader.succeeded.connect(self._opened)
        self._reader.failed.connect(self.failed)
        self.runner = Runner(self)

    @property
    def title(self) -> str:
        return self.project.name if self.path is None else self.path.stem

    @property
    def busy(self) -> bool:
        """Whether files are being read or analysed."""
        return self._reader.busy or self._analyser.busy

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
        self.runner.seed_count = 1
        self.path = path
        self.last_analysis = None
        self._unmodified = None if modified else project
        self._adopt(project, stale=True)
        self.set_averaged(True)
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

    def _opened(self, opened: tuple[Project, Path | None]) -> None:
        self.load(*opened)


def project_file(paths: Sequence[Path]) -> Path | None:
    """The saved project among opened paths, if that is what they are."""
    return paths[0] if paths and paths[0].suffix.lower() == SUFFIX else None
