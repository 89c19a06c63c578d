"""The picture of a run: its figures, a slice, and the two plots."""

from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QStackedLayout, QVBoxLayout, QWidget

from annealith.annealing.settings import Method, Settings
from annealith.generators.progress import Trial
from annealith.reconstruction.result import Reconstruction
from annealith.support.arrays import BoolArray
from annealith_app.window.common.units import scientific
from annealith_app.window.common.widgets import EmptyState, Label, Role
from annealith_app.window.run.curves import EnergyPlot, S2Plot
from annealith_app.window.run.forecast import Forecast
from annealith_app.window.run.wording import duration
from annealith_app.window.running.live import LiveFrame, middle_slice
from annealith_app.window.views.slice_view import SliceView

_NO_FIGURE = "–"


class Monitor(QWidget):
    """Shows a run before it starts, while it goes on, or after it has ended."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Label(role=Role.TITLE, wrap=False)
        self.detail = Label(role=Role.MUTED, wrap=False)
        self.energy, self.time, self.seed = (Label(role=Role.FIGURE, wrap=False) for _ in range(3))
        self.slice_view = SliceView()
        self.energy_plot = EnergyPlot()
        self.s2_plot = S2Plot()
        self._waiting = EmptyState("", "The structure appears here as it forms.")
        picture = QFrame()
        picture.setProperty("card", True)
        self._picture = QStackedLayout()
        self._picture.addWidget(self._waiting)
        self._picture.addWidget(self.slice_view)
        QVBoxLayout(picture).addLayout(self._picture)
        views = QGridLayout()
        views.setSpacing(10)
        views.addWidget(picture, 0, 0, 2, 1)
        views.addWidget(self.energy_plot, 0, 1)
        views.addWidget(self.s2_plot, 1, 1)
        for index in range(2):
            views.setColumnStretch(index, 1)
            views.setRowStretch(index, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._header())
        layout.addLayout(views, 1)

    def show_forecast(
        self, forecast: Forecast | None, settings: Settings, pixel_size_um: float | None
    ) -> None:
        """The target alone, before there is a volume."""
        self._show_figures(None, None, None)
        self._show_slice(None, settings, None)
        self.energy_plot.show_history(None, forecast.floor if forecast else 0, settings.threshold)
        if forecast is None:
            self.s2_plot.show_nothing()
        else:
            self.s2_plot.show_curves(forecast.r, forecast.target_s2, None, pixel_size_um)

    def show_trial(self, trial: Trial, settings: Settings, pixel_size_um: float | None) -> None:
        """A slice of a start that is being tried, cut to the size of the run's own."""
        rows, columns = settings.shape[-2:]
        self._show_slice(trial.image[:rows, :columns], settings, pixel_size_um)

    def show_frame(self, frame: LiveFrame, settings: Settings, pixel_size_um: float | None) -> None:
        """What is cheap to draw; ``show_curves`` does the rest."""
        self._show_figures(frame.energy, frame.seconds, settings.seed)
        self._show_slice(frame.slices[0], settings, pixel_size_um)

    def show_curves(
        self,
        state: LiveFrame | Reconstruction,
        floor: float,
        settings: Settings,
        pixel_size_um: float | None,
    ) -> None:
        # The orthogonal method follows another energy, to which the floor does not apply.
        floor = 0.0 if settings.method == Method.ORTHOGONAL else floor
        self.energy_plot.show_history(state.history, floor, settings.threshold)
        self.s2_plot.show_curves(state.r, state.target_s2, state.s2, pixel_size_um)

    def show_result(self, result: Reconstruction) -> None:
        self._show_figures(result.energy, result.seconds, result.seed)
        self._show_slice(middle_slice(result.volume)[0], result.settings, result.pixel_size_um)
        self.show_curves(result, result.energy_floor, result.settings, result.pixel_size_um)

    def _header(self) -> QHBoxLayout:
        header = QHBoxLayout()
        words = QVBoxLayout()
        words.setSpacing(0)
        for label in (self.title, self.detail):
            label.setMinimumWidth(1)
            words.addWidget(label)
        header.addLayout(words, 1)
        for name, figure, width in (
            ("Energy", self.energy, 135),
            ("Time", self.time, 135),
            ("Seed", self.seed, 90),
        ):
            # A fixed size keeps each new figure from laying the whole page out again.
            figure.setFixedSize(width, 26)
            pair = QVBoxLayout()
            pair.setSpacing(0)
            pair.addWidget(Label(name, Role.MUTED, wrap=False))
            pair.addWidget(figure)
            header.addLayout(pair)
        return header

    def _show_figures(self, energy: float | None, seconds: float | None, seed: int | None) -> None:
        self.energy.setText(_NO_FIGURE if energy is None else scientific(energy))
        self.time.setText(_NO_FIGURE if seconds is None else duration(seconds))
        digits = _NO_FIGURE if seed is None else str(seed)
        self.seed.setText(digits if len(digits) <= 7 else f"{digits[:5]}…")
        self.seed.setToolTip(digits)

    def _show_slice(
        self, image: BoolArray | None, settings: Settings, pixel_size_um: float | None
    ) -> None:
        self.slice_view.set_image(image, pixel_size_um=pixel_size_um, lattice=settings.lattice)
        self._picture.setCurrentWidget(self._waiting if image is None else self.slice_view)
