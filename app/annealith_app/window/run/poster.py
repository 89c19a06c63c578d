"""A picture that fills its widget."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QWidget

from annealith.structure.colours import PHASE_COLOUR
from annealith.support.arrays import Array

Shares = tuple[float, float, float, float]
"""A rectangle's left, top, width and height, as shares of a picture's sides."""


class Poster(QWidget):
    """Draws an image as large as fits, in its own proportions."""

    def __init__(self, image: QImage) -> None:
        super().__init__()
        self.image = image
        self.outline: Shares | None = None

    def show_greys(self, greys: Array, outline: Shares | None) -> None:
        """Show an array of uint8, with a frame round a part of it."""
        self.outline = outline
        (height, width), grey = greys.shape, QImage.Format.Format_Grayscale8
        self.image = QImage(greys.tobytes(), width, height, width, grey).copy()
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        room = QRectF(self.rect())
        target = QRectF()
        target.setSize(
            self.image.size().toSizeF().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio)
        )
        target.moveCenter(room.center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(target, self.image)
            if self.outline is not None:
                place = QTransform(target.width(), 0, 0, target.height(), target.x(), target.y())
                painter.setPen(QPen(QColor(PHASE_COLOUR), 3))
                painter.drawRect(place.mapRect(QRectF(*self.outline)))
