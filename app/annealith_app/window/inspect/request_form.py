"""The choice of properties to compute."""

from itertools import product
from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit

from annealith.properties.catalogue import PROPERTIES, PropertyEntry
from annealith.properties.results import PropertyRequest
from annealith.support.errors import InputError
from annealith_app.window.common.widgets import Section, plain_tooltip

# Each side, and the place of its suggestion.
_SIDES = {"of this phase": 0, "of the other": -1}


class RequestForm(Section):
    """Shows and edits a PropertyRequest. ``boxes`` and ``numbers`` go by the catalogue's keys."""

    def __init__(self) -> None:
        super().__init__("What to compute")
        self.phase = QComboBox()
        self.phase.addItems(["The phase of interest", "The rest"])
        self.add_row(
            "Through", self.phase, "The phase to describe, and to diffuse or flow through."
        )
        self.boxes: dict[str, QCheckBox] = {}
        self.numbers: dict[str, list[QLineEdit]] = {}
        for entry in PROPERTIES:
            self._add_entry(entry)
        self.show_request(PropertyRequest())

    def request(self) -> PropertyRequest:
        """What the fields ask for. Raises InputError if one is not a valid number."""
        asked = {entry.key: self._asked(entry) for entry in PROPERTIES}
        return PropertyRequest(**asked, other_phase=self.phase.currentIndex() == 1)

    def show_request(self, request: PropertyRequest) -> None:
        self.phase.setCurrentIndex(int(request.other_phase))
        for entry in PROPERTIES:
            asked = getattr(request, entry.key)
            self.boxes[entry.key].setChecked(bool(asked))
            if asked and entry.parameters:
                for field, value in zip(self.numbers[entry.key], np.ravel(asked), strict=False):
                    field.setText(f"{value:.12g}")

    def _add_entry(self, entry: PropertyEntry) -> None:
        box = self.boxes[entry.key] = QCheckBox(entry.title)
        box.setToolTip(plain_tooltip(entry.meaning))
        self.add(box)
        self.numbers[entry.key] = []
        for (side, place), parameter in product(_SIDES.items(), entry.parameters):
            field = QLineEdit(f"{parameter.suggestions[place]:g}")
            label = f"{parameter.label} {side}" if len(entry.parameters) > 1 else side
            field.setAccessibleName(f"{parameter.label} {side}")
            field.setEnabled(False)
            box.toggled.connect(field.setEnabled)
            self.add_row(label, field, "In any one unit, which the answer then has.")
            self.numbers[entry.key].append(field)

    def _asked(self, entry: PropertyEntry) -> Any:
        is_ticked = self.boxes[entry.key].isChecked()
        if not entry.parameters:
            return is_ticked
        if not is_ticked:
            return None
        values, count = tuple(map(_number, self.numbers[entry.key])), len(entry.parameters)
        return values if count == 1 else (values[:count], values[count:])


def _number(field: QLineEdit) -> float:
    try:
        return float(field.text().replace(",", "."))
    except ValueError:
        raise InputError(
            f"{field.accessibleName()} must be a number, not {field.text()!r}."
        ) from None
