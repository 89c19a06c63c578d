"""The progress of a job."""

from PySide6.QtWidgets import QProgressBar

from annealith.support.jobs import Progress


class JobBar(QProgressBar):
    """The stage and progress of a job, hidden until it is needed."""

    def __init__(self) -> None:
        super().__init__()
        self.hide()

    def show_progress(self, progress: Progress) -> None:
        self.setFormat(progress.stage)
        self.setValue(round(100 * (progress.done or 0)))
