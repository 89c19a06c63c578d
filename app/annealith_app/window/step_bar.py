"""The bar that shows the path through the window, and where on it the user is."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QToolButton

from annealith_app.window.common.widgets import ActionButton, icon, set_style_property
from annealith_app.window.steps import Step


class StepBar(QFrame):
    """A button for each step, then Predict, Reconstruct and Next."""

    def __init__(
        self,
        steps: Mapping[Step, QAction],
        next_action: QAction,
        reconstruct: QAction,
        predict: QAction,
    ) -> None:
        super().__init__()
        self.buttons: dict[Step, QToolButton] = {}
        self.next_button = ActionButton(next_action)
        self.reconstruct_button = ActionButton(reconstruct, "Reconstruct now", primary=True)
        self.predict_button = ActionButton(predict, primary=True)
        self.predict_button.setCheckable(True)
        self._steps = steps
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 6, 12, 6)
        layout.setSpacing(0)
        group = QActionGroup(self)
        for number, (step, action) in enumerate(steps.items()):
            action.setCheckable(True)
            action.setIconText(f"{number}  {step}" if number else step)
            group.addAction(action)
            if step == Step.PREDICT:
                continue
            if number:
                chevron = QLabel()
                chevron.setPixmap(icon("right").pixmap(12, 12))
                layout.addWidget(chevron)
            button = self.buttons[step] = QToolButton()
            button.setDefaultAction(action)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            layout.addWidget(button)
        layout.addStretch()
        layout.addWidget(self.predict_button)
        layout.addSpacing(6)
        layout.addWidget(self.reconstruct_button)
        layout.addSpacing(6)
        layout.addWidget(self.next_button)

    def show_step(self, step: Step, *, has_volume: bool, has_stack: bool) -> None:
        """Mark the step, and fill whichever button leads on from it."""
        self._steps[step].setChecked(True)
        self.predict_button.setChecked(step == Step.PREDICT)
        # Beside the longer buttons of Target it would not fit a small screen.
        self.predict_button.setVisible(step not in (Step.START, Step.TARGET))
        self.reconstruct_button.setVisible(step in (Step.IMAGE, Step.TARGET, Step.PREDICT))
        self.next_button.setVisible(step not in (Step.START, Step.EXPORT, Step.PREDICT))
        needs_no_run = has_stack and step == Step.IMAGE
        leads_on = needs_no_run or (has_volume and step in (Step.RECONSTRUCT, Step.INSPECT))
        set_style_property(
            self.reconstruct_button, "primary", not needs_no_run and step != Step.PREDICT
        )
        set_style_property(self.predict_button, "primary", step == Step.IMAGE and not has_stack)
        set_style_property(self.next_button, "primary", leads_on)
