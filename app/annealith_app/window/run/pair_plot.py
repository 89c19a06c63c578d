"""Every S_ij of three and more phases in one plot."""

from collections.abc import Mapping

import numpy as np
import pyqtgraph as pg

from annealith.descriptors.cross_correlation import Pair, label_pairs
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import FloatArray
from annealith_app.window.common.plots import LineStyle, Plot
from annealith_app.window.common.widgets import plain_tooltip

PairCurves = Mapping[Pair, FloatArray]


class PairPlot(Plot):
    """S_ii is a line in its phase's colour, and S_ij is dashed in the colours of both.

    So the phases' legend names all the curves, of which five phases have fifteen.
    """

    def __init__(self) -> None:
        super().__init__("Distance r", "Sᵢⱼ(r)", title="Two colours: one end in each phase")
        self.lines: dict[Pair, list[pg.PlotDataItem]] = {}
        self.points: dict[Pair, pg.PlotDataItem] = {}
        self._legend: object = None

    def show_pairs(
        self,
        phases: Microstructure,
        r: FloatArray,
        lines: PairCurves,
        points: PairCurves | None = None,
    ) -> None:
        """Draw at distances ``r`` in pixels, with the names, colours and scale of ``phases``."""
        self._make_curves(phases)
        distances = r * self.use_distance_axis(phases.pixel_size_um)
        for pair, values in lines.items():
            for line in self.lines[pair]:
                line.setData(distances, values)
            self.points[pair].setData(*((distances, points[pair]) if points else ([], [])))
        highest = max(values.max() for values in lines.values())
        self.setRange(xRange=(0, distances.max()), yRange=(0, highest))

    def show_rows(
        self, phases: Microstructure, r: FloatArray, target: FloatArray, reached: FloatArray | None
    ) -> None:
        """The curves of a run, which holds one pair after another in each array."""
        pairs = label_pairs(len(phases.phases))

        def by_pair(values: FloatArray) -> PairCurves:
            return dict(zip(pairs, np.split(values, len(pairs)), strict=True))

        points = None if reached is None else by_pair(reached)
        self.show_pairs(phases, by_pair(r)[0, 0], by_pair(target), points)

    def _make_curves(self, phases: Microstructure) -> None:
        names, colours = phases.phases, phases.colours
        if (names, colours) == self._legend:
            return
        self._legend = names, colours
        self.remove_all()
        self.lines, self.points = {}, {}
        for i, j in label_pairs(len(names)):
            lines = self.lines[i, j] = [self.curve("", colours[i], width=2.5)]
            if i != j:
                lines.append(self.curve("", colours[j], LineStyle.DOTTED, width=2.5))
            lines[-1].curve.setToolTip(plain_tooltip(f"{names[i]} and {names[j]}"))
            self.points[i, j] = self.curve("", "text", LineStyle.POINTS, width=0.9)
