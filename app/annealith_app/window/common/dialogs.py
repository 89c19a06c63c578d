"""File dialogs and questions. Call them as ``dialogs.name(...)``, so tests can replace them."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QFileDialog, QInputDialog, QMessageBox, QWidget

from annealith_app.window.common.preferences import preferences

CANCEL = "Cancel"


def open_files(parent: QWidget, title: str, filters: Sequence[str]) -> list[Path]:
    """Existing files; none if cancelled. A filter reads ``"Images (*.png *.tif)"``."""
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_folder()), ";;".join(filters))
    if names:
        _remember(Path(names[0]))
    return [Path(name) for name in names]


def open_folder(parent: QWidget, title: str) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(_folder()))
    return _remember(Path(name)) if name else None


def save_file(parent: QWidget, title: str, name: str, filters: Sequence[str]) -> Path | None:
    """A path to write, suggested as ``name``. A bare name gets the chosen filter's suffix."""
    suggestion = _folder() / re.sub(r'[\\/:*?"<>|]', "_", name)
    typed, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(filters))
    if not typed:
        return None
    path = Path(typed)
    suffixes = _suffixes(chosen) + _suffixes(" ".join(filters))
    if suffixes and not path.name.lower().endswith(tuple(suffixes)):
        path = path.with_name(path.name + suffixes[0])
        # The dialog asked about the name as typed, not about this one.
        if path.exists() and not ask(parent, f"Replace {path.name}?", "It exists.", ["Replace"]):
            return None
    return _remember(path)


def choose_colour(parent: QWidget, title: str, current: str) -> str | None:
    """A colour as ``#rrggbb``, or None if cancelled."""
    colour = QColorDialog.getColor(QColor(current), parent, title)
    return colour.name() if colour.isValid() else None


def ask_text(parent: QWidget, title: str, label: str, current: str) -> str | None:
    """One line of text, or None if cancelled."""
    text, accepted = QInputDialog.getText(parent, title, label, text=current)
    return text if accepted else None


def ask(parent: QWidget, question: str, detail: str, choices: Sequence[str]) -> str | None:
    """The choice that the user pressed, or None for Cancel. The first is the default."""
    box = _message_box(parent, QMessageBox.Icon.Question, question)
    box.setText(f"{question}\n\n{detail}".strip())
    buttons = [box.addButton(choice, QMessageBox.ButtonRole.AcceptRole) for choice in choices]
    box.setEscapeButton(box.addButton(CANCEL, QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(buttons[0])
    box.exec()
    pressed = box.clickedButton()
    box.deleteLater()
    return next(
        (text for text, each in zip(choices, buttons, strict=True) if each is pressed), None
    )


def tell(parent: QWidget, text: str) -> None:
    """A plain message that must be acknowledged. Prefer a Notice where one fits."""
    box = _message_box(parent, QMessageBox.Icon.Warning, text)
    box.exec()
    box.deleteLater()


def _message_box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Annealith")
    box.setIcon(icon)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _suffixes(file_filter: str) -> list[str]:
    return re.findall(r"\*(\.[\w.]+)", file_filter.lower())


def _folder() -> Path:
    return Path(str(preferences().value("folder", str(Path.home()))))


def _remember(path: Path) -> Path:
    preferences().setValue("folder", str(path.parent))
    return path
