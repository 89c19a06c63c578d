"""The two plots of a run."""

import math

import numpy as np

from annealith.support.arrays import FloatArray
from annealith_app.window.common.plots import LineStyle, Plot


class EnergyPlot(Plot):
    """Energy against time, above the goal and the lowest reachable energy."""

    def __init__(self) -> None:
        super().__init__("Time (s)", "Energy", log_y=True)
        self.energy = self.curve()
        self._latest = self.curve(stroke=LineStyle.POINTS)
        self.threshold = self.level("goal", "muted")
        self.floor = self.level("lowest reachable", "good")
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()

    def show_history(self, history: FloatArray | None, floor: float, threshold: float) -> None:
        """Draw rows of (seconds, energy). The higher of the two levels is the one that counts."""
        seconds, energies = np.empty((2, 0)) if history is None else history.reshape(-1, 2).T
        goal = max(floor, threshold)
        positive = [*energies[energies > 0], *([goal] if goal > 0 else [])] or [1e-9]
        low, high = min(positive) / 2, max(positive) * 1.2
        if len(energies) == 0:
            high = low * 1e5
        # An energy of exactly 0 is drawn at the foot of the axis.
        self.energy.setData(seconds, np.maximum(energies, low))
        self._latest.setData(seconds[-1:], np.maximum(energies[-1:], low))
        self.set_level(self.floor, floor if floor > threshold else None)
        self.set_level(self.threshold, threshold if threshold >= floor else None)
        # Round limits change seldom, so the axes hold still.
        decades = math.floor(math.log10(low)) - 0.2, math.ceil(math.log10(high)) + 0.2
        first = math.floor(min(seconds, default=0))
        last = first + _round_up(max(seconds, default=0) - first)
        self.setRange(xRange=(first, last), yRange=decades, padding=0.01)


class S2Plot(Plot):
    """The volume's S2 as points on the target's line."""

    def __init__(self) -> None:
        super().__init__("Distance r", "S₂(r)")
        self.target = self.curve("Target", 0)
        self.reached = self.curve("Reconstruction", 1, LineStyle.POINTS, width=1.7)
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()
        self._drawn: tuple[FloatArray, FloatArray] | None = None

    def show_curves(
        self,
        r: FloatArray,
        target: FloatArray,
        reached: FloatArray | None,
        pixel_size_um: float | None,
    ) -> None:
        distances = r * self.use_distance_axis(pixel_size_um)
        if self._drawn is None or not all(map(np.array_equal, self._drawn, (distances, target))):
            self._drawn = distances, target
            # Where r falls back to 0, the curve of another sampling direction begins.
            self.target.setData(distances, target, connect=np.append(np.diff(r) > 0, False))
        shown = target if reached is None else np.append(target, reached)
        self.setRange(xRange=(0, distances.max()), yRange=(shown.min(), shown.max()))
        if reached is None:
            self.reached.setData([], [])
        else:
            self.reached.setData(distances, reached)

    def show_nothing(self) -> None:
        self._drawn = None
        self.target.setData([], [])
        self.reached.setData([], [])


def _round_up(seconds: float) -> float:
    decade = 10.0 ** math.floor(math.log10(max(seconds, 1)))
    return next(step * decade for step in (1, 1.5, 2, 3, 5, 7, 10) if step * decade >= seconds)
