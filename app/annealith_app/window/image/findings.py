"""What was measured on the images, what was done to them, and what to beware of."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from annealith.project.analysis import Analysis
from annealith.structure.planes import AXIS_NAMES, Symmetry
from annealith.support.arrays import shape_text
from annealith.validation.advice import Advice, Concern
from annealith_app.window.common.plots import LineStyle, Plot
from annealith_app.window.common.widgets import Label, Level, Notice, Role, button, plain_tooltip
from annealith_app.window.image.editor import ImageEditor

_WIDTH = 300
_REMEDIES = {
    Concern.NOT_HOMOGENEOUS: "Crop the image",
    Concern.TOO_SMALL: "Add sections…",
    Concern.ANISOTROPIC: "State the symmetry",
    Concern.BOX_TOO_SMALL: "Downsample",
}


class Findings(QWidget):
    """``remedy_requested`` carries the Concern whose button was pressed."""

    remedy_requested = Signal(object)

    def __init__(self, editor: ImageEditor) -> None:
        super().__init__()
        self._editor = editor
        self._shown: tuple[object, int] | None = None
        self.fraction = Label("", Role.FIGURE)
        self.fraction.setToolTip(
            plain_tooltip(
                "The share of the phase of interest, with one standard error for seeing only this "
                "much of the material. The choice of threshold adds to it."
            )
        )
        self.extent = Label("", Role.MUTED)
        self.plot = Plot("Distance r", "S₂(r)")
        self.plot.setFixedHeight(185)
        self.verdict, self.notes = Notice(), Notice()
        self.warnings = {concern: Notice() for concern in Concern}
        self.remedies = {concern: button(text) for concern, text in _REMEDIES.items()}
        for concern, remedy in self.remedies.items():
            remedy.clicked.connect(partial(self._request, concern))
        self._lay_out()
        editor.changed.connect(self.refresh)

    def refresh(self) -> None:
        document = self._editor.document
        analysis = document.analysis
        shown = (analysis or document.problem, self._editor.index)
        if shown == self._shown:
            return
        self._shown = shown
        is_current = analysis is not None and analysis.advice is not None
        for widget in (self.fraction, *self.remedies.values()):
            widget.setEnabled(is_current)
        if analysis is not None and analysis.advice is not None:
            self._show(analysis, analysis.advice)
        elif analysis is not None:
            self._clear("The target comes from a table, so the image is not measured.")
        elif document.problem or document.last_analysis is None:
            self._clear("Nothing could be measured." if document.problem else "Measuring…")

    def _lay_out(self) -> None:
        self.setFixedWidth(_WIDTH)
        messages = QWidget()
        stack = QVBoxLayout(messages)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(6)
        stack.addWidget(self.verdict)
        for concern, notice in self.warnings.items():
            stack.addWidget(notice)
            if concern in self.remedies:
                stack.addWidget(self.remedies[concern])
        stack.addWidget(self.notes)
        stack.addStretch()
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(messages)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (
            Label("Volume fraction", Role.HEADING),
            self.fraction,
            self.extent,
            self.plot,
        ):
            layout.addWidget(widget)
        layout.addSpacing(4)
        layout.addWidget(scroller, 1)

    def _request(self, concern: Concern) -> None:
        self.remedy_requested.emit(concern)

    def _clear(self, reason: str) -> None:
        self.fraction.setText("–")
        self.extent.setText(reason)
        self.plot.remove_all()
        self._show_warnings({})
        self.verdict.clear()
        self.notes.clear()

    def _show(self, analysis: Analysis, advice: Advice) -> None:
        sections = analysis.segmentations
        section = sections[min(self._editor.index, len(sections) - 1)]
        digits = 1 if advice.uncertainty >= 0.002 else 2
        percent, error = 100 * advice.volume_fraction, 100 * advice.uncertainty
        self.fraction.setText(f"{percent:.{digits}f} ± {error:.{digits}f} %")
        extent = f"From {shape_text(section.phase.shape)} pixels."
        if len(sections) > 1:
            extent = f"From {len(sections)} sections; this one has {section.volume_fraction:.1%}."
        self.extent.setText(extent)
        self._plot(analysis)
        pairs = zip(advice.concerns, advice.warnings, strict=True)
        warnings = {concern: text for concern, text in pairs if text in analysis.warnings}
        if analysis.project.symmetry != Symmetry.ISOTROPIC:
            warnings.pop(Concern.ANISOTROPIC, None)
        self._show_warnings(warnings)
        self.remedies[Concern.BOX_TOO_SMALL].setText(f"Downsample by {advice.suggested_downsample}")
        self.verdict.show_text(
            "" if warnings else "The image is homogeneous, and large enough.", Level.GOOD
        )
        self.notes.show_text(section.notes)

    def _show_warnings(self, warnings: dict[Concern, str]) -> None:
        for concern, notice in self.warnings.items():
            notice.show_text(warnings.get(concern, ""), Level.WARNING)
        for concern, remedy in self.remedies.items():
            remedy.setVisible(concern in warnings)

    def _plot(self, analysis: Analysis) -> None:
        self.plot.remove_all()
        if analysis.correlation is None:
            return
        factor = self.plot.use_distance_axis(analysis.pixel_size_um)
        reach = max(8 * analysis.correlation.correlation_length, 10)
        curves = [("", analysis.correlation, LineStyle.SOLID)]
        is_anisotropic = analysis.advice and Concern.ANISOTROPIC in analysis.advice.concerns
        if is_anisotropic or analysis.project.symmetry != Symmetry.ISOTROPIC:
            names = AXIS_NAMES[-len(analysis.axis_curves) :]
            along = zip(names, analysis.axis_curves, strict=False)
            curves += [(f"along {name}", curve, LineStyle.DASHED) for name, curve in along]
        for colour, (name, curve, stroke) in enumerate(curves):
            near = curve.r <= reach
            self.plot.curve(name, colour, stroke).setData(curve.r[near] * factor, curve.s2[near])
        self.plot.plotItem.enableAutoRange()
