"""The sections of the material, and the directions that they show."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox

from annealith.image.formats.kinds import IMAGE_SUFFIXES
from annealith.image.micrograph import Micrograph
from annealith.project.project import Project
from annealith.structure.planes import Plane, Symmetry
from annealith_app.window.common import dialogs
from annealith_app.window.common.widgets import Label, Role, Section, button, plain_tooltip, row
from annealith_app.window.common.worker import Worker
from annealith_app.window.file_questions import (
    FileQuestion,
    FileRequest,
    ask_user,
    first_request,
    read_request,
)
from annealith_app.window.image.editor import ImageEditor

_SYMMETRIES = {
    Symmetry.ISOTROPIC: "None: all directions alike",
    Symmetry.VERTICAL_AXIS: "The vertical",
    Symmetry.HORIZONTAL_AXIS: "The horizontal",
    Symmetry.ANISOTROPIC: "All three differ",
}


def _narrow_box() -> QComboBox:
    """A list whose long entries cannot widen the column."""
    box = QComboBox(minimumContentsLength=12)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


class SectionChooser(Section):
    """Picks the section on show, and adds and removes sections."""

    def __init__(self, editor: ImageEditor) -> None:
        super().__init__("Image")
        self._editor = editor
        self._listed: tuple[Micrograph, ...] = ()
        self._reader = Worker(self)
        self.chooser = _narrow_box()
        self.chooser.setToolTip(plain_tooltip("The section on show. All are measured together."))
        self.more = button("Add…", "Add further sections of the same material.")
        self.remove = button("Remove", "Take this section out of the project.")
        self.share = button(
            "Copy to all", "Give every section this one's threshold, crop and masks."
        )
        self._several = row(self.share, self.remove)
        top = row(self.chooser, self.more)
        self.more.setMaximumWidth(self.more.sizeHint().width())
        self.add(top)
        self.add(self._several)
        self.chooser.activated.connect(editor.show_section)
        self.more.clicked.connect(self._choose_files)
        self.remove.clicked.connect(self._remove)
        self.share.clicked.connect(self._share)
        self._reader.succeeded.connect(self._take)
        self._reader.failed.connect(editor.document.failed)
        editor.document.replaced.connect(self._reader.cancel)
        editor.changed.connect(self._refresh)

    def _refresh(self) -> None:
        micrographs = self._editor.document.project.micrographs
        if micrographs != self._listed:
            self._listed = micrographs
            self.chooser.clear()
            for number, micrograph in enumerate(micrographs, 1):
                place = f"{number} of {len(micrographs)}: " if len(micrographs) > 1 else ""
                self.chooser.addItem(place + micrograph.name)
        self.chooser.setCurrentIndex(self._editor.index)
        self.form.setRowVisible(self._several, len(micrographs) > 1)

    def _choose_files(self) -> None:
        patterns = " ".join(f"*{suffix}" for suffix in IMAGE_SUFFIXES)
        if paths := dialogs.open_files(self, "Add sections", [f"Images ({patterns})"]):
            self._take(first_request(self, paths))

    def _take(self, step: FileRequest | FileQuestion | Project | None) -> None:
        if isinstance(step, FileRequest):
            self._reader.start(partial(read_request, step))
        elif isinstance(step, FileQuestion):
            self._take(ask_user(self, step))
        elif step is not None and step.micrographs:
            self._append(step.micrographs)
        elif step is not None:
            self._editor.document.failed.emit(f"{step.name} holds no picture to add.")

    def _append(self, added: tuple[Micrograph, ...]) -> None:
        project = self._editor.document.project
        common = replace(self._editor.settings, threshold=None, crop=None, masks=())
        self._editor.document.edit(
            micrographs=project.micrographs + added,
            segmentation=project.segmentation + (common,) * len(added),
            planes=project.planes and project.planes + (Plane.XY,) * len(added),
        )
        self._editor.refresh()
        self._editor.show_section(len(project.micrographs))

    def _remove(self) -> None:
        question = f"Remove {self._editor.micrograph.name} from the project?"
        if not dialogs.ask(self, question, "Its file is not deleted.", ["Remove"]):
            return
        project, index = self._editor.document.project, self._editor.index
        kept = {
            name: getattr(project, name)[:index] + getattr(project, name)[index + 1 :]
            for name in ("micrographs", "segmentation", "planes")
        }
        self._editor.document.edit(**kept, symmetry=_symmetry_for(kept["planes"], project.symmetry))

    def _share(self) -> None:
        mine = self._editor.settings
        self._editor.change_all("copy", threshold=mine.threshold, crop=mine.crop, masks=mine.masks)


def _symmetry_for(planes: tuple[Plane, ...], present: Symmetry) -> Symmetry:
    """Perpendicular sections are stated in order to be used; without them, that cannot be."""
    if len({frozenset(plane.axes) for plane in planes}) > 1:
        return Symmetry.ANISOTROPIC
    return Symmetry.ISOTROPIC if present == Symmetry.ANISOTROPIC else present


class DirectionSection(Section):
    """The material's symmetry, and the plane that each section was cut in."""

    def __init__(self, editor: ImageEditor) -> None:
        super().__init__("Anisotropy", folded=True)
        self._editor = editor
        self.symmetry = _narrow_box()
        self.symmetry.addItems(list(_SYMMETRIES.values()))
        self.plane = _narrow_box()
        self.plane.addItems([f"{plane}: {plane[0]} across, {plane[1]} down" for plane in Plane])
        self._explanation = Label("", Role.MUTED)
        self.add_row("Special axis", self.symmetry, "A direction in which the material differs.")
        self.add(self._explanation)
        self.add_row("This section", self.plane, "How the section on show lies in the volume.")
        self.symmetry.activated.connect(self._set_symmetry)
        self.plane.activated.connect(self._set_plane)
        editor.changed.connect(self._refresh)

    def _refresh(self) -> None:
        project = self._editor.document.project
        self.symmetry.setCurrentIndex(list(_SYMMETRIES).index(project.symmetry))
        self._explanation.setText(project.symmetry.explanation)
        self.plane.setCurrentIndex(list(Plane).index(self._planes()[self._editor.index]))
        has_sections = len(project.micrographs) > 1 and self._editor.micrograph.pixels.ndim == 2
        self.form.setRowVisible(self.plane, has_sections)

    def _planes(self) -> list[Plane]:
        project = self._editor.document.project
        return [*project.planes, *[Plane.XY] * (len(project.micrographs) - len(project.planes))]

    def _set_symmetry(self, index: int) -> None:
        self._editor.document.edit(symmetry=list(_SYMMETRIES)[index])

    def _set_plane(self, index: int) -> None:
        document, planes = self._editor.document, self._planes()
        planes[self._editor.index] = list(Plane)[index]
        symmetry = _symmetry_for(tuple(planes), document.project.symmetry)
        document.edit(planes=tuple(planes), symmetry=symmetry)
