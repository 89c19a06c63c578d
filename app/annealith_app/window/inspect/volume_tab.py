"""The 3D view and its controls."""

from annealith_app.window.common.page import Page
from annealith_app.window.common.widgets import Label, Role
from annealith_app.window.document import Document
from annealith_app.window.views.controls import VolumeControls
from annealith_app.window.views.saving import ViewSaver
from annealith_app.window.views.volume_view import VolumeView


class VolumeTab(Page):
    """Shows ``document.specimen`` if it is 3D."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.view = VolumeView()
        self.views.setContentsMargins(0, 0, 0, 0)
        self.views.addWidget(self.view)
        self.controls, self.facts = VolumeControls(self.view), Label(role=Role.MUTED)
        self.column.add(self.controls, self.facts)
        self.saver = ViewSaver(self.view, lambda: document.project.name)
        self.saver.informed.connect(document.informed)
        self.saver.failed.connect(document.failed)
        self.column.add_footer(self.saver)
        self.controls.recoloured.connect(self._recolour)
        self.controls.phases.renamed.connect(self._rename)
        self.view.changed.connect(self._show_state)
        document.specimen_changed.connect(self._show_specimen)
        document.replaced.connect(self.view.reset)
        self._show_specimen()
        self._show_state()

    def _show_specimen(self) -> None:
        self.view.show_specimen(self._document.specimen)

    def _recolour(self, label: int, colour: str) -> None:
        if (specimen := self._document.specimen) is not None:
            structure = specimen.structure
            self._document.set_legend(structure.phases, _with(structure.colours, label, colour))

    def _rename(self, label: int, name: str) -> None:
        if (specimen := self._document.specimen) is not None:
            structure = specimen.structure
            self._document.set_legend(_with(structure.phases, label, name), structure.colours)

    def _show_state(self) -> None:
        display = self.view.display
        self.column.body.setEnabled(not self.view.lacks_opengl)
        facts = [] if self.view.problem else ["Drag to turn, right-drag to pan, scroll to zoom."]
        if display is not None and display.cluster_count is not None:
            facts.append(f"Separate clusters in the box: {display.cluster_count:,}.")
        if display is not None and display.reduction > 1:
            facts.append(f"Drawn {display.reduction} times coarser; exports keep every voxel.")
        self.facts.setText("\n".join(facts))


def _with(items: tuple[str, ...], label: int, item: str) -> tuple[str, ...]:
    return (*items[:label], item, *items[label + 1 :])
