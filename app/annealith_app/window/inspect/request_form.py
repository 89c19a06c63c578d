"""The choice of properties to compute."""

import math

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit

from annealith.properties.results import PropertyRequest
from annealith.support.errors import InputError
from annealith_app.window.common.widgets import Section, plain_tooltip


class RequestForm(Section):
    """Shows and edits a PropertyRequest and the voxel size."""

    def __init__(self) -> None:
        super().__init__("What to compute")
        self.phase = QComboBox()
        self.phase.addItems(["The phase of interest", "The rest"])
        self.add_row(
            "Through", self.phase, "The phase to describe, and to diffuse or flow through."
        )
        self.pixel_size = QLineEdit(placeholderText="unknown")
        self.add_row("µm per pixel", self.pixel_size, "Gives lengths and permeability their units.")
        self.diffusivity = self._add_choice(
            "Diffusivity and tortuosity", "Steady diffusion through the phase along each axis."
        )
        self.permeability = self._add_choice(
            "Permeability", "Slow viscous flow through the phase along each axis. Takes longest."
        )
        self.conductivity = self._add_choice(
            "Conductivity", "Heat or current through both phases, beside its theoretical bounds."
        )
        self.conductivities = QLineEdit("1"), QLineEdit("0.1")
        for name, field in zip(("of this phase", "of the other"), self.conductivities, strict=True):
            self.add_row(name, field, "In any unit, the same for both; 0 for an insulator.")
            field.setEnabled(False)
            self.conductivity.toggled.connect(field.setEnabled)
        self.show_request(PropertyRequest())

    def request(self) -> PropertyRequest:
        """What the fields ask for. Raises InputError if one is not a valid number."""
        conductivities = None
        if self.conductivity.isChecked():
            phase, rest = (_number(field, "A conductivity") for field in self.conductivities)
            conductivities = phase, rest
        return PropertyRequest(
            diffusivity=self.diffusivity.isChecked(),
            conductivities=conductivities,
            permeability=self.permeability.isChecked(),
            other_phase=self.phase.currentIndex() == 1,
        )

    def pixel_size_um(self) -> float | None:
        """The voxel size, or None if the field is empty. Raises InputError if it is not valid."""
        if not self.pixel_size.text().strip():
            return None
        size = _number(self.pixel_size, "The pixel size")
        if not 0 < size < math.inf:
            raise InputError(f"The pixel size must be above 0, not {size:g}.")
        return size

    def show_request(self, request: PropertyRequest) -> None:
        self.phase.setCurrentIndex(int(request.other_phase))
        self.diffusivity.setChecked(request.diffusivity)
        self.permeability.setChecked(request.permeability)
        self.conductivity.setChecked(request.conductivities is not None)
        for field, value in zip(self.conductivities, request.conductivities or (), strict=False):
            field.setText(f"{value:.12g}")

    def show_pixel_size(self, size: float | None) -> None:
        self.pixel_size.setText("" if size is None else f"{size:.6g}")

    def _add_choice(self, text: str, tooltip: str) -> QCheckBox:
        choice = QCheckBox(text)
        choice.setToolTip(plain_tooltip(tooltip))
        self.add(choice)
        return choice


def _number(field: QLineEdit, what: str) -> float:
    try:
        return float(field.text().replace(",", "."))
    except ValueError:
        raise InputError(f"{what} must be a number, not {field.text()!r}.") from None
