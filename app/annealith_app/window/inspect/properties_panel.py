"""Computing how the result connects and conducts, and showing it as a table."""

from dataclasses import replace
from functools import partial

from annealith.properties.results import Properties, PropertyRequest
from annealith.properties.table import column_titles, property_notes, property_table
from annealith.reconstruction.result import Reconstruction
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Progress
from annealith_app.window.common.text_table import EnsembleChoice, JobBar, TextTable
from annealith_app.window.inspect.request_form import RequestForm
from annealith_app.window.common.page import Page
from annealith_app.window.common.widgets import EmptyState, Label, Level, Notice, Role, button, row
from annealith_app.window.common.worker import Worker
from annealith_app.window.document import Document


class PropertiesPanel(Page):
    """Each volume's properties go into the project as soon as they are known."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._waiting: list[Reconstruction] = []
        self._current: Reconstruction | None = None
        self._count = 0
        self._request = PropertyRequest()
        self._pixel_size_um: float | None = None
        self.form, self.ensemble = RequestForm(), EnsembleChoice(document)
        self.compute = button("Compute", "Solve along every axis of the box", primary=True)
        self.cancel = button("Cancel", "Stop, and keep the volumes that are finished")
        self.copy = button("Copy table", "Copy the table, to paste into a spreadsheet")
        self.progress, self.notice, self.problem = JobBar(), Notice(), Notice()
        self.table, self.caption = TextTable(), Label(role=Role.MUTED)
        self.empty = EmptyState(
            "No properties yet", "Choose what to compute on the left, and press Compute."
        )
        self.column.add(self.form, self.ensemble)
        self.column.add_footer(self.problem, self.progress, row(self.compute, self.cancel))
        self._results = row(self.caption, self.copy)
        self._results.layout().setStretch(0, 1)  # type: ignore[union-attr]
        for widget in (self.notice, self.empty, self.table, self._results):
            self.views.addWidget(widget, int(widget in (self.empty, self.table)))

        self._worker = Worker(self)
        self._worker.progressed.connect(self._show_progress)
        self._worker.succeeded.connect(self._store)
        self._worker.failed.connect(self._show_problem)
        self._worker.finished.connect(self._continue)
        self.compute.clicked.connect(self._begin)
        self.cancel.clicked.connect(self._cancel)
        self.copy.clicked.connect(self.table.copy)
        self.ensemble.clicked.connect(self._refresh)
        self.form.pixel_size.editingFinished.connect(self._rescale)
        document.project_changed.connect(self._refresh)
        document.result_changed.connect(self._follow_result)
        document.replaced.connect(self._cancel)
        self._follow_result()

    def _follow_result(self) -> None:
        result = self._document.result
        known = result and self._document.project.properties_of(result)
        if known and not self._worker.busy:
            self.form.show_request(known.request)
        shown = known or result
        self.form.show_pixel_size(shown.pixel_size_um if shown else None)
        self.problem.clear()
        self._refresh()

    def _begin(self) -> None:
        try:
            self._request, self._pixel_size_um = self.form.request(), self.form.pixel_size_um()
        except InputError as error:
            self._show_problem(str(error))
            return
        self.problem.clear()
        project = self._document.project
        self._waiting = [
            member
            for member in self.ensemble.members()
            if (known := project.properties_of(member)) is None or known.request != self._request
        ]
        self._count = len(self._waiting)
        if not self._waiting:
            self._document.informed.emit("These properties are already computed.")
        self._continue()

    def _continue(self) -> None:
        if self._waiting:
            self._current = self._waiting.pop(0)
            self._show_progress(Progress("Starting"))
            self._worker.start(partial(_compute, self._current, self._request))
        self._refresh()

    def _cancel(self) -> None:
        self._waiting = []
        self._worker.cancel()

    def _store(self, properties: Properties) -> None:
        properties = replace(properties, pixel_size_um=self._pixel_size_um)
        result, project = self._current, self._document.project
        if result is not None and result in project.results:
            self._document.set_project(project.with_properties(result, properties))

    def _rescale(self) -> None:
        """A new voxel size changes only the units, so nothing is solved again."""
        if not self.form.pixel_size.isModified():
            return
        try:
            size = self.form.pixel_size_um()
        except InputError as error:
            self.problem.show_text(str(error), Level.ERROR)
            return
        self.problem.clear()
        project = self._document.project
        for member in self.ensemble.members():
            if (known := project.properties_of(member)) and known.pixel_size_um != size:
                project = project.with_properties(member, replace(known, pixel_size_um=size))
        if project is not self._document.project:
            self._document.set_project(project)

    def _show_progress(self, progress: Progress) -> None:
        number = self._count - len(self._waiting)
        stage = progress.stage + (f", volume {number} of {self._count}" * (self._count > 1))
        self.progress.show_progress(Progress(stage, progress.done))

    def _show_problem(self, problem: str) -> None:
        self._waiting = []
        self.problem.show_text(problem, Level.ERROR)

    def _refresh(self) -> None:
        members, busy = self.ensemble.members(), self._worker.busy
        self.compute.setEnabled(bool(members) and not busy)
        self.form.setEnabled(not busy)
        self.cancel.setVisible(busy)
        self.progress.setVisible(busy)
        known = self._comparable(members)
        rows = property_table(known)
        self.table.fill(
            column_titles(len(known[0].shape) if known else 3),
            [entry.cells() for entry in rows],
            [entry.meaning for entry in rows],
        )
        self.empty.setVisible(not rows)
        self.table.setVisible(bool(rows))
        self._results.setVisible(bool(rows))
        self.notice.show_text(property_notes(known))
        self.caption.setText(_caption(known, len(members)) if known else "")

    def _comparable(self, members: tuple[Reconstruction, ...]) -> list[Properties]:
        """The members' properties that were computed as the chosen result's were."""
        project, result = self._document.project, self._document.result
        known = [found for found in map(project.properties_of, members) if found]
        own = (result and project.properties_of(result)) or (known[0] if known else None)
        return [
            found
            for found in known
            if own and (found.request, found.pixel_size_um) == (own.request, own.pixel_size_um)
        ]


def _caption(known: list[Properties], members: int) -> str:
    phase = "the rest" if known[0].request.other_phase else "the phase of interest"
    if len(known) == members == 1:
        return f"For {phase}, in one volume. More seeds would show the spread."
    count = f"{len(known)} of the {members}" if len(known) < members else f"{members}"
    return f"For {phase}: mean ± standard deviation over {count} seeds."


def _compute(result: Reconstruction, request: PropertyRequest) -> Job[Properties]:
    from annealith.properties.summary import compute_properties

    return compute_properties(result, request)
