"""The voxel size of the chosen specimen."""

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QAbstractSpinBox

from annealith_app.window.common.length_box import LengthBox
from annealith_app.window.document import Document

LABEL = "Voxel size, µm"
TOOLTIP = "After any downsampling. It holds for this volume's views, tables and files alike."


class VoxelSizeField(LengthBox):
    """Typing another size rescales the specimen, and 0 clears it."""

    def __init__(self, document: Document) -> None:
        super().__init__(decimals=8, maximum=1e6)
        self.setSpecialValueText("unknown")
        self._document = document
        self.setKeyboardTracking(False)
        self.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.valueChanged.connect(self._calibrate)
        document.specimen_changed.connect(self._refresh)
        self._refresh()

    def textFromValue(self, value: float) -> str:
        locale = self.locale()
        text = super().textFromValue(value)
        return text.rstrip(locale.zeroDigit()).removesuffix(locale.decimalPoint())

    def focusInEvent(self, event: QFocusEvent) -> None:
        # So that typing replaces the word "unknown"; after the click has placed the cursor.
        super().focusInEvent(event)
        QTimer.singleShot(0, self, self.selectAll)

    def _refresh(self) -> None:
        specimen = self._document.specimen
        self.setEnabled(specimen is not None)
        with QSignalBlocker(self):
            self.setValue(0 if specimen is None else specimen.structure.pixel_size_um or 0)

    def _calibrate(self, size: float) -> None:
        self._document.set_pixel_size(size or None)
