"""A user at the Image page, and images to try it on."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QApplication
from scipy import ndimage

from annealith.image.micrograph import Micrograph
from annealith.project.project import Project
from annealith_app.window.image.page import ImagePage

LEFT = Qt.MouseButton.LeftButton


def field(shape=(150, 200), size=2, seed=0):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(shape), size)
    return values / values.std()


GREY = np.clip(128 + 40 * field(), 0, 255).astype(np.uint8)


class Driver:
    """A user at the Image page. Points are (row, column) of the micrograph."""

    def __init__(self, qtbot, document, settle):
        self.qtbot, self.document, self.settle = qtbot, document, settle
        self.page = ImagePage(document)
        self.canvas = self.page.viewer.canvas
        qtbot.addWidget(self.page)
        self.page.resize(1366, 600)

    @property
    def segmentation(self):
        return self.document.analysis.segmentations[self.page.editor.index]

    def open(self, *images):
        micrographs = [
            each if isinstance(each, Micrograph) else Micrograph(each) for each in images
        ]
        self.document.load(Project(micrographs=tuple(micrographs)))
        with self.qtbot.waitExposed(self.page):
            self.page.show()
        self.settle()
        QApplication.processEvents()
        return self.page

    def at(self, row, column):
        return self.canvas.to_screen().map(QPointF(column, row)).toPoint()

    def colour_at(self, row, column):
        return self.canvas.grab().toImage().pixelColor(self.at(row + 0.5, column + 0.5))

    def is_tinted(self, row, column):
        colour = self.colour_at(row, column)
        return colour.red() > colour.blue() + 40

    def press(self, widget, position=None):
        assert widget.isVisible() and widget.isEnabled()
        self.qtbot.mouseClick(widget, LEFT, pos=position or QPoint(8, widget.height() // 2))
        self.settle()

    def draw(self, tool, *points):
        self.page.viewer.tools[tool].trigger()
        QApplication.processEvents()
        self.qtbot.mousePress(self.canvas, LEFT, pos=self.at(*points[0]))
        for point in points[1:]:
            self.qtbot.mouseMove(self.canvas, self.at(*point))
        self.qtbot.mouseRelease(self.canvas, LEFT, pos=self.at(*points[-1]))
        self.settle()

    def type(self, widget, text):
        widget.selectAll()
        self.qtbot.keyClick(widget, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(widget, text)
        self.qtbot.keyClick(widget, Qt.Key.Key_Return)
        self.settle()

    def choose(self, box, steps=1):
        for _ in range(steps):
            self.qtbot.keyClick(box, Qt.Key.Key_Down)
        self.settle()


def innermost(region):
    return np.unravel_index(
        ndimage.distance_transform_edt(np.pad(region, 1))[1:-1, 1:-1].argmax(), region.shape
    )
