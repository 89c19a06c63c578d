"""The bar that shows the path through the window, and where on it the user is."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QToolButton

from annealith_app.window.common.widgets import ActionButton, icon, set_style_property
from annealith_app.window.steps import Step


class StepBar(QFrame):
    """A button for each step, then Next and Reconstruct."""

    def __init__(
        self, steps: Mapping[Step, QAction], next_action: QAction, reconstruct: QAction
    ) -> None:
        super().__init__()
        self.buttons: dict[Step, QToolButton] = {}
        self.next_button = ActionButton(next_action)
        self.reconstruct_button = ActionButton(reconstruct, "Reconstruct now", primary=True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 6, 12, 6)
        layout.setSpacing(4)
        group = QActionGroup(self)
        for number, (step, action) in enumerate(steps.items()):
            action.setCheckable(True)
            action.setIconText(f"{number}  {step}" if number else step)
            group.addAction(action)
            if number:
                chevron = QLabel()
                chevron.setPixmap(icon("right").pixmap(12, 12))
                layout.addWidget(chevron)
            button = self.buttons[step] = QToolButton()
            button.setDefaultAction(action)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            layout.addWidget(button)
        layout.addStretch()
        layout.addWidget(self.reconstruct_button)
        layout.addSpacing(4)
        layout.addWidget(self.next_button)

    def show_step(self, step: Step, *, has_volume: bool, has_stack: bool) -> None:
        """Mark the step, and fill whichever button leads on from it."""
        self.buttons[step].defaultAction().setChecked(True)
        self.reconstruct_button.setVisible(step in (Step.IMAGE, Step.TARGET))
        self.next_button.setVisible(step not in (Step.START, Step.EXPORT))
        needs_no_run = has_stack and step == Step.IMAGE
        leads_on = needs_no_run or (has_volume and step in (Step.RECONSTRUCT, Step.INSPECT))
        set_style_property(self.reconstruct_button, "primary", not needs_no_run)
        set_style_property(self.next_button, "primary", leads_on)
