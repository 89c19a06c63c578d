"""Choosing among a project's results."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox

from annealith.support.arrays import shape_text
from annealith_app.window.document import Document


class ResultChooser(QComboBox):
    """Shows and sets ``document.result``."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.setToolTip("The result to work with; each run adds one")
        self.setAccessibleName("Result")
        self.setPlaceholderText("No result yet")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(24)
        document.project_changed.connect(self._refresh)
        document.result_changed.connect(self._refresh)
        self.currentIndexChanged.connect(self._choose)
        self._refresh()

    def _refresh(self) -> None:
        results, shown = self._document.project.results, self._document.result
        with QSignalBlocker(self):
            self.clear()
            self.addItems(
                [
                    f"Result {number}: {shape_text(result.volume.shape)}, seed {result.seed}"
                    for number, result in enumerate(results, 1)
                ]
            )
            self.setCurrentIndex(results.index(shown) if shown in results else -1)
        self.setEnabled(bool(results))

    def _choose(self, index: int) -> None:
        self._document.select_result(self._document.project.results[index])
