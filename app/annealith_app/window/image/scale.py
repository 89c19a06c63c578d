"""The pixel size: typed, or taken from a line drawn along a scale bar."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QWidget

from annealith_app.window.common.units import positive_number
from annealith_app.window.common.widgets import Label, Role, Section, button, plain_tooltip, row
from annealith_app.window.image.editor import ImageEditor

_UNITS = {"nm": 1e-3, "µm": 1.0, "mm": 1e3}


class ScalePrompt(QWidget):
    """Asks for the true length of a drawn line, and gives micrometres per pixel."""

    measured = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self._pixels = 1.0
        self._question = Label(wrap=False)
        self.length = QLineEdit(placeholderText="length")
        self.length.setFixedWidth(80)
        self.unit = QComboBox()
        self.unit.addItems(list(_UNITS))
        self.unit.setCurrentText("µm")
        self.apply = button("Set scale", "Work out the pixel size from this line.", primary=True)
        self.apply.setEnabled(False)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self._question, self.length, self.unit, self.apply):
            layout.addWidget(widget)
        layout.addStretch()
        self.length.textChanged.connect(self._check)
        self.length.returnPressed.connect(self.apply.click)
        self.apply.clicked.connect(self._finish)

    def ask(self, pixels: float) -> None:
        self._pixels = pixels
        self._question.setText(f"This line of {pixels:.1f} pixels is")
        self.setVisible(pixels > 0)
        self.length.selectAll()
        self.length.setFocus()

    def _check(self, text: str) -> None:
        self.apply.setEnabled(positive_number(text) is not None)

    def _finish(self) -> None:
        if length := positive_number(self.length.text()):
            size = length * _UNITS[self.unit.currentText()] / self._pixels
            self.measured.emit(float(f"{size:.5g}"))


class ScaleSection(Section):
    """Shows the pixel size and where it came from."""

    def __init__(self, editor: ImageEditor) -> None:
        super().__init__("Scale")
        self._editor = editor
        self.size_field = QLineEdit(placeholderText="unknown")
        self.size_field.setAccessibleName("um per pixel")
        self.size_field.setToolTip(
            plain_tooltip(
                "The width of one pixel of the file. Empty it to take what the file says."
            )
        )
        self.measure = button("Measure…", "Draw along the scale bar in the image.")
        self.source = Label("", Role.MUTED)
        self.downsampled = Label("", Role.MUTED)
        self.add(row(self.size_field, Label("µm per pixel", wrap=False), self.measure))
        self.add(self.source)
        self.add(self.downsampled)
        self.size_field.editingFinished.connect(self._typed)
        editor.changed.connect(self._refresh)

    def _refresh(self) -> None:
        given, stored = self._editor.settings.pixel_size_um, self._editor.micrograph.pixel_size_um
        if not self.size_field.isModified():
            self.size_field.setText(f"{given or stored:.6g}" if given or stored else "")
        size, factor = given or stored, self._editor.settings.downsample
        self.form.setRowVisible(self.downsampled, bool(size) and factor > 1)
        if size:
            self.downsampled.setText(
                f"Downsampled by {factor}, so the voxel size is {size * factor:.6g} µm."
            )
        if given:
            self.source.setText(
                f"Set by you; the file says {stored:.5g}." if stored else "Set by you."
            )
        else:
            self.source.setText(
                "From the file." if stored else "Not in the file: lengths are in pixels."
            )

    def _typed(self) -> None:
        if not self.size_field.isModified():
            return
        self.size_field.setModified(False)
        text = self.size_field.text().strip()
        size = positive_number(text)
        if text and size is None:
            self._editor.document.failed.emit(
                f"The pixel size must be a number above 0, not {text}."
            )
            self._refresh()
        else:
            self._editor.change_all("pixel size", pixel_size_um=size)
