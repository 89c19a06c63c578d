"""The full-screen demonstration."""

from functools import partial
from itertools import cycle

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from annealith.annealing.progress import EnergyFloor
from annealith.reconstruction.result import Reconstruction
from annealith.support.jobs import Progress
from annealith_app.window.common.units import scientific
from annealith_app.window.common.widgets import Label, Role, button
from annealith_app.window.common.worker import Worker
from annealith_app.window.document import Document
from annealith_app.window.run.block import BlockView
from annealith_app.window.run.curves import EnergyPlot, S2Plot
from annealith_app.window.run.pacing import Opening, Pace, paced_run
from annealith_app.window.running.live import LiveFrame
from annealith_app.window.start.examples import PRESET_EXAMPLES
from annealith_app.window.views.slice_view import SliceView
from annealith_app.window.views.volume_view import VolumeView

_HOLD_MS = 12_000
_SPEEDS = (0.25, 8.0)
_FORMING = "Starting from noise, sites swap phase until the volume's S2 lies on the target."
_FORMED = "The structure now has the target's statistics, as nearly as it can."
_ASIDE = "Slowed down for watching. Your project is left as it is."


class Demonstration(QWidget):
    """Anneals the open project, or each of the paper's examples in turn, again and again."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Annealith demonstration")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.pace = Pace()
        self.paused = False
        self._document = document
        self._examples = cycle(PRESET_EXAMPLES.values())
        self._opening: Opening | None = None
        self._floor = 0.0
        # Every frame is shown: the job itself sets the pace.
        self._worker = Worker(self, interval=0)
        self._worker.progressed.connect(self._show)
        self._worker.succeeded.connect(self._hold)
        self._hold_timer = QTimer(self, singleShot=True, interval=_HOLD_MS)
        self._hold_timer.timeout.connect(self.play_next)

        self.title = Label(role=Role.DISPLAY)
        self.caption = Label(role=Role.LEAD)
        self.energy = Label(role=Role.TITLE, wrap=False)
        self.aside = Label(_ASIDE, Role.MUTED, wrap=False)
        self.block, self.slice_view = BlockView(), SliceView()
        self.energy_plot, self.s2_plot = EnergyPlot(), S2Plot()
        self.volume_view = VolumeView()
        self.volume_view.set_turning(True)
        self.volume_view.changed.connect(self._do_without_opengl)
        self._picture = QStackedWidget()
        self._picture.addWidget(self.block)
        self._picture.addWidget(self.slice_view)
        self._picture.addWidget(self.volume_view)
        self._worker.failed.connect(self.caption.setText)
        self._lay_out()

    def play_next(self) -> None:
        project, analysis = self._document.project, self._document.last_analysis
        if project.is_empty:
            example = next(self._examples)
            title, job = example.title, partial(paced_run, example.make_project, None, self.pace)
        else:
            title = self._document.title
            job = partial(paced_run, lambda: project, analysis, self.pace)
        self.title.setText(PRESET_EXAMPLES[title].title if title in PRESET_EXAMPLES else title)
        self.caption.setText("Preparing…")
        self._hold_timer.stop()
        self._worker.start(job)
        self._set_paused(False)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.play_next()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._hold_timer.stop()
            self._worker.cancel()

    def _lay_out(self) -> None:
        side = QVBoxLayout()
        side.setSpacing(12)
        for widget in (self.title, self.caption, self.s2_plot, self.energy, self.energy_plot):
            side.addWidget(widget, int(not isinstance(widget, Label)))
        body = QHBoxLayout()
        body.setSpacing(30)
        body.addWidget(self._picture, 3)
        body.addLayout(side, 2)
        controls = QHBoxLayout()
        controls.addWidget(self.aside, 1)
        self.buttons = {}
        for text, keys, slot in (
            ("Pause", ["Space"], self._toggle_pause),
            ("Slower", ["Down"], self._slow_down),
            ("Faster", ["Up"], self._speed_up),
            ("Next", ["Right", "PgDown"], self.play_next),
            ("Leave", ["Esc", "F11"], self.close),
        ):
            control = self.buttons[text] = button(text, f"Key: {keys[0]}")
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            control.clicked.connect(slot)
            controls.addWidget(control)
            for key in keys:
                QShortcut(QKeySequence(key), self).activated.connect(control.click)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(30, 28, 30, 16)
        layout.setSpacing(14)
        layout.addLayout(body, 1)
        layout.addLayout(controls)

    def _show(self, progress: Progress) -> None:
        if isinstance(progress, Opening):
            self._opening = progress
        if isinstance(progress, EnergyFloor):
            self._floor = progress.energy_floor
        if not isinstance(progress, LiveFrame) or self._opening is None:
            return
        settings, pixel_size_um = self._opening.settings, self._opening.pixel_size_um
        if len(settings.shape) == 3:
            self.block.set_faces(progress.slices)
        else:
            image, lattice = progress.slices[0], settings.lattice
            self.slice_view.set_image(image, pixel_size_um=pixel_size_um, lattice=lattice)
        self._picture.setCurrentWidget(self.block if len(settings.shape) == 3 else self.slice_view)
        self.caption.setText(_FORMING)
        self.energy.setText(f"Energy {scientific(progress.energy)}")
        self.energy_plot.show_history(progress.history, self._floor, settings.threshold)
        self.s2_plot.show_curves(progress.r, progress.target_s2, progress.s2, pixel_size_um)

    def _hold(self, result: Reconstruction) -> None:
        self.caption.setText(_FORMED)
        if result.volume.ndim == 3 and not self.volume_view.lacks_opengl:
            self.volume_view.set_volume(result.volume, pixel_size_um=result.pixel_size_um)
            self._picture.setCurrentWidget(self.volume_view)
        if not self.paused:
            self._hold_timer.start()

    def _do_without_opengl(self) -> None:
        if self.volume_view.lacks_opengl:
            self._picture.setCurrentWidget(self.block)

    def _toggle_pause(self) -> None:
        self._set_paused(not self.paused)

    def _set_paused(self, paused: bool) -> None:
        self.paused = paused
        self.buttons["Pause"].setText("Resume" if paused else "Pause")
        if paused:
            self._worker.pause()
            self._hold_timer.stop()
        elif self._worker.busy:
            self._worker.resume()
        else:
            self._hold_timer.start()

    def _slow_down(self) -> None:
        self.pace.speed = max(self.pace.speed / 2, _SPEEDS[0])

    def _speed_up(self) -> None:
        self.pace.speed = min(self.pace.speed * 2, _SPEEDS[1])
