"""A number field for a length, which also takes one typed with a unit."""

from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox

from annealith_app.window.common.units import typed_length


class LengthBox(QDoubleSpinBox):
    """Its value counts ``unit_um`` micrometres; with None it is a plain number."""

    unit_um: float | None = 1.0

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        plain = super().validate(text, position)
        if plain[0] != QValidator.State.Invalid or self.unit_um is None:
            return plain
        value = self._with_unit(text)
        is_whole = value is not None and self.minimum() <= value <= self.maximum()
        states = QValidator.State
        return states.Acceptable if is_whole else states.Intermediate, text, position

    def valueFromText(self, text: str) -> float:
        return self._with_unit(text) or super().valueFromText(text)

    def _with_unit(self, text: str) -> float | None:
        typed = text.removesuffix(self.suffix()).strip()
        if self.unit_um is None or not typed[-1:].isalpha():
            return None
        length = typed_length(typed)
        return None if length is None else length / self.unit_um
