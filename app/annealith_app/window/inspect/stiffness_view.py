"""The stiffness as a matrix, and the moduli between their bounds."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QVBoxLayout, QWidget

from annealith.properties.elasticity.rows import elastic_notes
from annealith.properties.results import Properties
from annealith.properties.stiffness_tables import moduli_between_bounds, stiffness_matrix
from annealith_app.window.common.text_table import TextTable
from annealith_app.window.common.widgets import EmptyState, Label, Level, Notice, Role, button, row

_MATRIX = "The stress for a unit strain, with engineering shear strains."
_BOUNDS = (
    "No arrangement of these phases lies beyond Reuss and Voigt, "
    "and no isotropic one beyond Hashin-Shtrikman."
)
_FOUND_COLUMN = 3


class StiffnessView(QWidget):
    """Everything is in the unit of the Young's moduli that were given."""

    def __init__(self) -> None:
        super().__init__()
        self.matrix, self.moduli = TextTable(), TextTable()
        self.empty = EmptyState(
            "No stiffness yet",
            "Tick Stiffness on the left, give the moduli of each phase, and press Compute.",
        )
        self.copy_matrix, self.copy_moduli = button("Copy matrix"), button("Copy moduli")
        self._body = QWidget()
        body = QVBoxLayout(self._body)
        body.setContentsMargins(0, 0, 0, 0)
        self.notice = Notice()
        body.addWidget(self.notice)
        for title, table, copy, share in (
            ("Stiffness, in the unit of the moduli given", self.matrix, self.copy_matrix, 7),
            ("Moduli between their bounds", self.moduli, self.copy_moduli, 6),
        ):
            heading = row(Label(title, Role.HEADING), copy)
            heading.layout().setStretch(0, 1)  # type: ignore[union-attr]
            body.addWidget(heading)
            body.addWidget(table, share)
            copy.clicked.connect(table.copy)
            table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
            table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
            table.setMinimumHeight(60)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 8, 0, 0)
        layout.addWidget(self.empty)
        layout.addWidget(self._body)

    def show_properties(self, members: Sequence[Properties]) -> None:
        is_known = bool(members) and all(each.stiffness is not None for each in members)
        self.empty.setVisible(not is_known)
        self._body.setVisible(is_known)
        if not is_known:
            return
        notes = dict.fromkeys(note for each in members for note in elastic_notes(each))
        has_converged = all(each.stiffness_converged for each in members)
        self.notice.show_text(" ".join(notes), Level.INFO if has_converged else Level.WARNING)
        for table, (titles, *rows), tooltip in (
            (self.matrix, stiffness_matrix(members), _MATRIX),
            (self.moduli, moduli_between_bounds(members), _BOUNDS),
        ):
            table.fill(titles, rows, [tooltip] * len(rows))
            bold = table.font()
            bold.setBold(True)
            for line in range(len(rows)):
                for column in range(len(titles)):
                    if (item := table.item(line, column)) is None:
                        continue
                    item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                    if column == (line + 1 if table is self.matrix else _FOUND_COLUMN):
                        item.setFont(bold)
