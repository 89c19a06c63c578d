"""The Inspect page."""

from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from annealith_app.window.inspect.properties_panel import PropertiesPanel
from annealith_app.window.inspect.validation_panel import ValidationPanel
from annealith_app.window.common import dialogs
from annealith_app.window.common.widgets import button, row
from annealith_app.window.document import Document
from annealith_app.window.specimens.chooser import ResultChooser
from annealith_app.window.inspect.slices_tab import SlicesTab
from annealith_app.window.inspect.volume_tab import VolumeTab

_REMOVE = "Remove"


class InspectPage(QWidget):
    """Four ways to look at the chosen result. A 2D result has no 3D tab."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.volume, self.slices = VolumeTab(document), SlicesTab(document)
        self.validation, self.properties = ValidationPanel(document), PropertiesPanel(document)
        self.tabs = QTabWidget()
        for tab, title, tooltip in (
            (self.volume, "3D", "Turn the volume and cut it open"),
            (self.slices, "Slices", "Step through the result beside its source"),
            (self.validation, "Validation", "See what matches the source and what does not"),
            (self.properties, "Properties", "Compute how the result connects and conducts"),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(tab, title), tooltip)
        self.chooser = ResultChooser(document)
        self.chooser.setMinimumContentsLength(32)
        self.remove = button("Remove", "Take this result out of the project")
        self.remove.clicked.connect(self._remove)
        corner = row(self.chooser, self.remove)
        corner.setContentsMargins(0, 1, 12, 2)
        self.tabs.setCornerWidget(corner)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.tabs)
        document.result_changed.connect(self._offer_tabs)
        self.volume.view.changed.connect(self._fall_back_to_slices)
        self._offer_tabs()

    def _offer_tabs(self) -> None:
        result = self._document.result
        self.remove.setEnabled(result is not None)
        if result is None:
            return
        solid, index = result.volume.ndim == 3, self.tabs.indexOf(self.volume)
        if solid != self.tabs.isTabVisible(index):
            looking = self.tabs.currentWidget() in (self.volume, self.slices)
            self.tabs.setTabVisible(index, solid)
            if looking:
                self.tabs.setCurrentWidget(self.volume if solid else self.slices)

    def _fall_back_to_slices(self) -> None:
        view = self.volume.view
        if view.lacks_opengl and view.problem and self.tabs.currentWidget() is self.volume:
            self.tabs.setCurrentWidget(self.slices)
            self._document.informed.emit(view.problem)

    def _remove(self) -> None:
        result = self._document.result
        question = "Remove this result from the project?"
        if result and dialogs.ask(self, question, self.chooser.currentText(), [_REMOVE]):
            self._document.set_project(self._document.project.without_result(result))
