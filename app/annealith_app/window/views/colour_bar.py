"""What the colours of a field mean."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from annealith.support.headings import with_unit
from annealith_app.window.views.field_colours import ColouredField

_TICKS = 5
_BAR_HEIGHT = 14
_GAP = 18


class ColourBar(QWidget):
    """A ramp with numbers and the unit, or a key to categories."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: ColouredField | None = None
        self.setFixedHeight(_BAR_HEIGHT + self.fontMetrics().height() + 8)

    def show_field(self, shown: ColouredField | None) -> None:
        self._shown = shown
        self.setAccessibleName(", ".join([self.title(), *self.ticks()]))
        self.update()

    def title(self) -> str:
        if self._shown is None:
            return ""
        field = self._shown.field
        return with_unit(field.title, field.unit)

    def ticks(self) -> list[str]:
        """The numbers at equal steps along the ramp, or the names of the categories."""
        if (shown := self._shown) is None or shown.field.categories:
            return list(shown.field.categories) if shown else []
        step = (shown.high - shown.low) / (_TICKS - 1)
        ticks = [f"{shown.low + index * step:.3g}" for index in range(_TICKS)]
        ticks[0] = "≤ " * shown.clipped[0] + ticks[0]
        ticks[-1] = "≥ " * shown.clipped[1] + ticks[-1]
        return ticks

    def paintEvent(self, event: QPaintEvent) -> None:
        if (shown := self._shown) is None:
            return
        colours = [QColor(*rgb) for rgb in shown.tint.palette.tolist()]
        with QPainter(self) as painter:
            left = self._paint_text(painter, 0, self.title())
            keys = shown.field.categories or ("No value",)
            for name, colour in zip(keys, colours, strict=False):
                painter.fillRect(QRectF(left, 2, _BAR_HEIGHT, _BAR_HEIGHT), colour)
                left = self._paint_text(painter, left + _BAR_HEIGHT + 6, name)
            if not shown.field.categories and not shown.is_empty:
                self._paint_ramp(painter, left, colours[1:])

    def _paint_text(self, painter: QPainter, left: float, text: str) -> float:
        box = QRectF(left, 2, self.width(), _BAR_HEIGHT)
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
        return left + self.fontMetrics().horizontalAdvance(text) + _GAP

    def _paint_ramp(self, painter: QPainter, left: float, colours: list[QColor]) -> None:
        bar = QRectF(left, 2, self.width() - left - 1, _BAR_HEIGHT)
        ramp = QLinearGradient(bar.topLeft(), bar.topRight())
        for index, colour in enumerate(colours):
            ramp.setColorAt(index / (len(colours) - 1), colour)
        painter.fillRect(bar, ramp)
        metrics = self.fontMetrics()
        for index, text in enumerate(self.ticks()):
            share, width = index / (_TICKS - 1), metrics.horizontalAdvance(text)
            x = bar.left() + share * bar.width()
            painter.fillRect(QRectF(x - share, bar.bottom(), 1, 3), self.palette().windowText())
            inset = width * (share if index in (0, _TICKS - 1) else 0.5)
            painter.drawText(round(x - inset), round(bar.bottom() + 4 + metrics.ascent()), text)
