"""Fields that emit ``edited`` only for the user's own changes."""

import math
from collections.abc import Mapping
from enum import StrEnum

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit

from annealith_app.window.common.widgets import plain_tooltip


class OptionBox(QComboBox):
    """One member of an enumeration. ``words`` gives each member's name and tooltip."""

    edited = Signal(object)

    def __init__(self, words: Mapping[StrEnum, tuple[str, str]]) -> None:
        super().__init__()
        self._members = list(words)
        for index, (name, tooltip) in enumerate(words.values()):
            self.addItem(name)
            self.setItemData(index, plain_tooltip(tooltip), Qt.ItemDataRole.ToolTipRole)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(10)
        self.activated.connect(self._chosen)

    def value(self) -> StrEnum:
        return self._members[self.currentIndex()]

    def set_value(self, member: StrEnum) -> None:
        self.setCurrentIndex(self._members.index(member))

    def _chosen(self) -> None:
        self.edited.emit(self.value())


class NumberField(QLineEdit):
    """A number in any notation, such as 1e-9 or 0,5. With a ``blank`` text, it may be None."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self, *, blank: str = "", whole: bool = False) -> None:
        super().__init__(placeholderText=blank, maxLength=30)
        self._optional = bool(blank)
        self._whole = whole
        self._value: float | None = None
        self.editingFinished.connect(self._commit)

    def set_value(self, value: float | None) -> None:
        """Show a value, unless the user is in the middle of typing another."""
        self._value = value
        if not self.isModified():
            self.setText("" if value is None else f"{value:.0f}" if self._whole else f"{value:.6g}")

    def _commit(self) -> None:
        if not self.isModified():
            return
        text = self.text().strip()
        self.setModified(False)
        self.set_value(self._value)
        if not text and self._optional:
            self.edited.emit(None)
            return
        try:
            value = float(text.replace(",", "" if self._whole else "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or (self._whole and not value.is_integer()):
            self.refused.emit(f'"{text}" is not a {"whole " if self._whole else ""}number.')
        else:
            self.edited.emit(int(value) if self._whole else value)
