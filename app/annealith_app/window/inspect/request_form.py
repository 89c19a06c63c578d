"""The choice of properties to compute."""

from itertools import combinations, product
from typing import Any

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QLabel, QLineEdit

from annealith.properties.catalogue import PROPERTIES, PropertyEntry
from annealith.properties.results import PropertyRequest
from annealith.structure.microstructure import MOST_PHASES
from annealith.support.errors import InputError
from annealith_app.window.common.widgets import Label, Role, Section, plain_tooltip, row
from annealith_app.window.views.legend import short_name

_SIDES = ("this phase", "the other")
_WRAPS = "Tick it if opposite faces of the volume join. Those of a reconstruction always do."


class RequestForm(Section):
    """Shows and edits a PropertyRequest. ``boxes`` and ``numbers`` go by the catalogue's keys.

    A property's numbers are listed phase by phase, for as many phases as there may be.
    """

    def __init__(self) -> None:
        super().__init__("What to compute")
        self._names: tuple[str, ...] = ()
        self._unions: list[tuple[int, ...]] = []
        self.phase = QComboBox()
        self.phase.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.phase.setMinimumContentsLength(12)
        self.add_row(
            "Through", self.phase, "The phase to describe, and to diffuse or flow through."
        )
        self.boxes: dict[str, QCheckBox] = {}
        self.numbers: dict[str, list[QLineEdit]] = {}
        self._captions: dict[str, list[QLabel]] = {}
        self.periodic = QCheckBox("The box wraps round")
        self.periodic.setToolTip(plain_tooltip(_WRAPS))
        self.periodic.setEnabled(False)
        for entry in PROPERTIES:
            self._add_entry(entry)
            if "periodic" in entry.options:
                self.form.addRow(" ", self.periodic)
                self.boxes[entry.key].toggled.connect(self.periodic.setEnabled)
        self._offer_phases()
        self.show_request(PropertyRequest())

    def set_phases(self, names: tuple[str, ...]) -> None:
        """Ask about the phases of these names; with none, the phase of interest and the rest."""
        if names != self._names:
            chosen = self.phase.currentIndex() if len(names) == len(self._names) else 0
            self._names = names
            self._offer_phases()
            self.phase.setCurrentIndex(chosen)

    def request(self) -> PropertyRequest:
        """What the fields ask for. Raises InputError if one is not a valid number."""
        asked = {entry.key: self._asked(entry) for entry in PROPERTIES}
        asked["periodic"] = self.periodic.isEnabledTo(self) and self.periodic.isChecked()
        if self._names:
            return PropertyRequest(**asked, phases=self._unions[self.phase.currentIndex()])
        return PropertyRequest(**asked, other_phase=self.phase.currentIndex() == 1)

    def show_request(self, request: PropertyRequest) -> None:
        if self._names:
            labels = range(len(self._names))
            chosen = tuple(n for n in labels if (n in request.phases) != request.other_phase)
            self.phase.setCurrentIndex(self._unions.index(chosen) if chosen in self._unions else 0)
        else:
            self.phase.setCurrentIndex(int(request.other_phase))
        self.periodic.setChecked(request.periodic)
        for entry in PROPERTIES:
            asked = getattr(request, entry.key)
            self.boxes[entry.key].setChecked(bool(asked))
            if asked and entry.parameters and len(asked) == len(self._names or _SIDES):
                for field, value in zip(self.numbers[entry.key], np.ravel(asked), strict=False):
                    field.setText(f"{value:.12g}")

    def _add_entry(self, entry: PropertyEntry) -> None:
        box = self.boxes[entry.key] = QCheckBox(entry.title)
        box.setToolTip(plain_tooltip(entry.meaning))
        self.add(box)
        self.numbers[entry.key], self._captions[entry.key] = [], []
        if len(entry.parameters) > 1:
            titles = (Label(parameter.label, Role.MUTED) for parameter in entry.parameters)
            self.form.addRow(" ", row(*titles))
        for place in range(MOST_PHASES if entry.parameters else 0):
            fields = []
            for parameter in entry.parameters:
                suggestions = parameter.suggestions
                field = QLineEdit(f"{suggestions[min(place, len(suggestions) - 1)]:g}")
                field.setEnabled(False)
                box.toggled.connect(field.setEnabled)
                fields.append(field)
            caption, line = Label(wrap=False), row(*fields)
            line.setToolTip(plain_tooltip("In any one unit, which the answer then has."))
            self.form.addRow(caption, line)
            self.numbers[entry.key] += fields
            self._captions[entry.key].append(caption)

    def _offer_phases(self) -> None:
        names, labels = self._names, range(len(self._names))
        self._unions = [union for size in labels for union in combinations(labels, size)]
        unions = (" + ".join(names[label] for label in union) for union in self._unions[1:])
        self.phase.clear()
        self.phase.addItems(
            ["Each phase", *unions] if names else ["The phase of interest", "The rest"]
        )
        sides = names or _SIDES
        for entry in PROPERTIES:
            for place, caption in enumerate(self._captions[entry.key]):
                self.form.setRowVisible(caption, place < len(sides))
            for caption, side in zip(self._captions[entry.key], sides, strict=False):
                caption.setText(f"of {short_name(side)}")
            places = product(sides, entry.parameters)
            for field, (side, parameter) in zip(self.numbers[entry.key], places, strict=False):
                field.setAccessibleName(f"{parameter.label} of {side}")

    def _asked(self, entry: PropertyEntry) -> Any:
        is_ticked = self.boxes[entry.key].isChecked()
        if not entry.parameters:
            return is_ticked
        if not is_ticked:
            return None
        count = len(entry.parameters)
        fields = self.numbers[entry.key][: count * len(self._names or _SIDES)]
        values = tuple(map(typed_number, fields))
        return (
            values
            if count == 1
            else tuple(values[at : at + count] for at in range(0, len(values), count))
        )


def typed_number(field: QLineEdit) -> float:
    """What a field holds. A refusal calls it by its accessible name."""
    try:
        return float(field.text().replace(",", "."))
    except ValueError:
        raise InputError(
            f"{field.accessibleName()} must be a number, not {field.text()!r}."
        ) from None
