"""One side of a comparison: a specimen in 3D, or as slices."""

from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from annealith.export.pictures import length_text
from annealith.project.specimen import Specimen
from annealith_app.window.common.widgets import Label, Role
from annealith_app.window.specimens.chooser import SpecimenList
from annealith_app.window.views.slice_card import SliceCard
from annealith_app.window.views.volume_view import VolumeView


class SpecimenPane(QWidget):
    """Slices stand in for the 3D view when the specimen is 2D, or there is no OpenGL."""

    def __init__(self, tooltip: str) -> None:
        super().__init__()
        self.specimen: Specimen | None = None
        self.chooser = SpecimenList(tooltip, origins=False)
        self.origin = Label(role=Role.MUTED)
        # Two lines on both sides, so that the views are equally high.
        self.origin.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.view, self.card = VolumeView(), SliceCard("", "The slice's place along z")
        self.card.title.hide()
        self._stack = QStackedWidget()
        self._stack.addWidget(self.view)
        self._stack.addWidget(self.card)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.chooser, self.origin, self._stack):
            layout.addWidget(widget, int(widget is self._stack))
        self.view.changed.connect(self._choose_view)
        self.card.position.edited.connect(self._show_slice)

    def show_specimen(self, specimen: Specimen | None) -> None:
        self.specimen = specimen
        self.origin.setText(specimen.origin if specimen else "")
        self.view.show_specimen(specimen)
        is_solid = specimen is not None and specimen.structure.ndim == 3
        self.card.set_count(len(specimen.sites) if specimen and is_solid else 1)
        self._show_slice()
        self._choose_view()

    @property
    def is_in_3d(self) -> bool:
        is_solid = self.specimen is not None and self.specimen.structure.ndim == 3
        return is_solid and not self.view.lacks_opengl

    def _choose_view(self) -> None:
        self._stack.setCurrentWidget(self.view if self.is_in_3d else self.card)

    def _show_slice(self) -> None:
        card = self.card
        if self.specimen is None:
            card.view.set_image(None)
            return
        structure = self.specimen.structure
        size, is_solid = structure.pixel_size_um, structure.ndim == 3
        card.view.show_slice(structure, card.index if is_solid else ...)
        card.caption.setText(f"z = {length_text(card.index, size)}" if is_solid else "")
