"""The backdrop, bounding box and axes around a rendered volume."""

from itertools import product

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QRadialGradient

from annealith.export.pictures import length_text
from annealith.support.arrays import FloatArray, Shape
from annealith_app.window.common.theme import theme
from annealith_app.window.views.camera import Camera, box_size
from annealith_app.window.views.frames import Scene

_AXIS_COLOURS = ("#e5645e", "#3fae7a", "#4a94e6")
_ARROW = 30
_LABEL_GAP = 14


def paint_backdrop(painter: QPainter, area: QRectF) -> None:
    glow = QRadialGradient(area.center(), max(area.width(), area.height()) * 0.65)
    colours = (QColor(theme.colours.canvas), QColor(theme.colours.button))
    outer, inner = sorted(colours, key=QColor.lightness)
    glow.setColorAt(0, inner)
    glow.setColorAt(1, outer)
    painter.fillRect(area, glow)


def paint_scene(painter: QPainter, area: QRectF, frame: QImage, scene: Scene) -> None:
    """The frame, between the box's far edges and its near ones."""
    camera, appearance, shape = scene.camera, scene.appearance, scene.volume.shape
    painter.setRenderHints(
        QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
    )
    edges, facing = _edges(camera, shape)
    ends = camera.project(edges, shape, area.width(), area.height())
    if appearance.box:
        _paint_lines(painter, ends[facing == 0], 70)
    painter.drawImage(area, frame)
    if appearance.box:
        _paint_lines(painter, ends[facing > 0], 150)
    if appearance.axes:
        _paint_triad(painter, camera, area.bottomLeft() + QPointF(54, -54))
        painter.setPen(QColor(theme.colours.muted))
        for axis, side in enumerate(box_size(shape)):
            along = slice(4 * axis, 4 * axis + 4)
            text = f"{'xyz'[axis]}  {length_text(side, scene.pixel_size_um)}"
            outline = ends[along][facing[along] == 1]
            _label_edge(painter, area, outline, ends.mean(axis=(0, 1)), text)


def _edges(camera: Camera, shape: Shape) -> tuple[FloatArray, FloatArray]:
    """The twelve edges by axis, and how many of each one's two faces the viewer sees."""
    size, eye = box_size(shape), camera.eye(shape)
    edges, facing = [], []
    for axis, corner in product(range(3), product((0, 1), repeat=2)):
        edges.append([np.insert(corner, axis, end) * size for end in (0, 1)])
        seen = np.where(corner, np.delete(eye > size, axis), np.delete(eye < 0, axis))
        facing.append(seen.sum())
    return np.array(edges), np.array(facing)


def _paint_lines(painter: QPainter, ends: FloatArray, opacity: int) -> None:
    colour = QColor(theme.colours.muted)
    colour.setAlpha(opacity)
    painter.setPen(QPen(colour, 1))
    painter.drawLines([QLineF(*line.ravel()) for line in ends])


def _label_edge(
    painter: QPainter, area: QRectF, outline: FloatArray, centre: FloatArray, text: str
) -> None:
    """Write beside the lowest or leftmost of an axis's edges that lie on the box's outline."""
    if len(outline) == 0:
        return
    start, end = max(outline, key=lambda edge: edge[:, 1].sum() - 0.3 * edge[:, 0].sum())
    length = np.hypot(*(end - start))
    if length < 2 * _LABEL_GAP:
        return
    middle = (start + end) / 2
    away = (end - start)[::-1] * (1, -1) / length
    away *= np.sign(away @ (middle - centre))
    box = QRectF(painter.fontMetrics().boundingRect(text))
    clearance = abs(away) @ (box.width(), box.height()) / 2 + _LABEL_GAP / 2
    box.moveCenter(QPointF(*(middle + away * clearance)))
    if area.contains(box):
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)


def _paint_triad(painter: QPainter, camera: Camera, origin: QPointF) -> None:
    for axis in np.argsort(camera.basis[2]):
        right, up, _ = camera.basis[:, axis]
        if np.hypot(right, up) < 0.01:  # seen end on
            continue
        direction = QPointF(right, -up)
        pen = QPen(QColor(_AXIS_COLOURS[axis]), 2.5)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        painter.drawLine(origin, origin + direction * _ARROW)
        box = QRectF(0, 0, 20, 20)
        box.moveCenter(origin + direction * (_ARROW + 11))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, "xyz"[axis])
