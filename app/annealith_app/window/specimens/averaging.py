"""The choice between one result and the mean over its seeds."""

from PySide6.QtWidgets import QCheckBox, QWidget

from annealith_app.window.common.widgets import plain_tooltip
from annealith_app.window.document import Document


class AveragingBox(QCheckBox):
    """Shows and sets ``document.averaged``. It is hidden while there is only one seed."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self.setToolTip(
            plain_tooltip(
                "Give the mean and standard deviation of the results that differ from this one "
                "only by their seed: in Validation, Properties, their files and the report."
            )
        )
        self.clicked.connect(document.set_averaged)
        document.project_changed.connect(self._refresh)
        document.specimen_changed.connect(self._refresh)
        document.averaging_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        count = len(self._document.seeds)
        self.setText(f"Average over all {count} seeds")
        self.setChecked(self._document.averaged)
        self.setVisible(count > 1)
