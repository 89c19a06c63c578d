"""What the two panels share: a table of text, and the choice of one result or all its seeds."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QHeaderView,
    QProgressBar,
    QTableWidget,
    QTableWidgetItem,
)

from annealith.project.specimen import ensemble_of
from annealith.reconstruction.result import Reconstruction
from annealith.support.jobs import Progress
from annealith_app.window.common.widgets import plain_tooltip
from annealith_app.window.document import Document


class TextTable(QTableWidget):
    """A read-only table that is selected by rows and copied whole."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setStyleSheet("QTableView::item { padding: 0 10px 0 3px; }")
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setStretchLastSection(True)
        self._text: list[Sequence[str]] = []

    def fill(
        self, titles: Sequence[str], rows: Sequence[Sequence[str]], tooltips: Sequence[str]
    ) -> None:
        """Replace the contents. A row may stop short."""
        self._text = [titles, *rows]
        self.clear()
        self.setColumnCount(len(titles))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(list(titles))
        for row, (cells, tooltip) in enumerate(zip(rows, tooltips, strict=True)):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                item.setToolTip(plain_tooltip(tooltip))
                self.setItem(row, column, item)

    def copy(self) -> None:
        """Put the table on the clipboard as a spreadsheet pastes it."""
        QGuiApplication.clipboard().setText("\n".join(map("\t".join, self._text)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)


class EnsembleChoice(QCheckBox):
    """Offered when the project has results that differ from the chosen one only by their seed."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setChecked(True)
        self.setToolTip(
            plain_tooltip(
                "Show the mean and standard deviation of the results that differ from this one "
                "only by their seed."
            )
        )

    def members(self) -> tuple[Reconstruction, ...]:
        """The results to show; this also brings the check box up to date."""
        document = self._document
        result, specimen = document.result, document.specimen
        alike = () if specimen is None else ensemble_of(specimen, document.project.specimens)
        ensemble = tuple(each.result for each in alike if each.result is not None)
        self.setText(f"Average over all {len(ensemble)} seeds")
        self.setVisible(len(ensemble) > 1)
        return ensemble if result is None or self.isChecked() else (result,)


class JobBar(QProgressBar):
    """The stage and progress of a job, hidden until it is needed."""

    def __init__(self) -> None:
        super().__init__()
        self.hide()

    def show_progress(self, progress: Progress) -> None:
        self.setFormat(progress.stage)
        self.setValue(round(100 * (progress.done or 0)))
