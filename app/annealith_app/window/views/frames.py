"""Drawing the 3D view in pieces short enough to keep the window alive on any driver."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage

from annealith.support.arrays import Array
from annealith_app.window.views.appearance import Appearance
from annealith_app.window.views.camera import Camera
from annealith_app.window.views.display_volume import DisplayVolume

if TYPE_CHECKING:
    from annealith_app.window.views.gl.renderer import Renderer

_PIECE_SECONDS = 0.05
_FINE_SECONDS = 1.0
_FEWEST_PIXELS = 200 * 150
_LEAST_SUPERSAMPLING, _MOST_SUPERSAMPLING = 1.4, 2.0


@dataclass(frozen=True, eq=False)
class Scene:
    """All that a frame depends on. ``size`` is the widget's, in logical pixels."""

    volume: DisplayVolume
    camera: Camera
    appearance: Appearance
    size: QSize
    pixel_size_um: float | None


class FrameMaker:
    """Chooses resolutions from the speed that the driver has shown so far."""

    def __init__(self, renderer: Renderer) -> None:
        self.renderer = renderer
        self._pixels_per_second = _FEWEST_PIXELS / _PIECE_SECONDS

    def rough(self, scene: Scene, pixel_ratio: float) -> QImage:
        """A whole frame at once, as sharp as there is time for."""
        pixels = max(self._pixels_per_second * _PIECE_SECONDS, _FEWEST_PIXELS)
        size = _scaled(scene.size, min(_scale_for(pixels, scene.size), pixel_ratio))
        started = time.perf_counter()
        picture = self._draw(scene, size, slice(0, size[1]), rough=True)
        speed = math.prod(size) / max(time.perf_counter() - started, 1e-4)
        self._pixels_per_second = math.sqrt(self._pixels_per_second * speed)
        return _as_image(picture)

    def fine(self, scene: Scene, scale: float, done: Callable[[QImage], None]) -> Iterator[None]:
        """A frame of at least ``scale`` times the scene's size, one strip at each step."""
        affordable = _scale_for(self._pixels_per_second * _FINE_SECONDS / 2, scene.size)
        scale = max(scale, _LEAST_SUPERSAMPLING, min(affordable, _MOST_SUPERSAMPLING))
        return self.in_strips(scene, scale, done)

    def in_strips(
        self, scene: Scene, scale: float, done: Callable[[QImage], None]
    ) -> Iterator[None]:
        """The same at exactly ``scale``."""
        width, height = size = _scaled(scene.size, scale)
        picture = np.empty((height, width, 4), np.uint8)
        step = max(8, int(self._pixels_per_second * _PIECE_SECONDS / 2 / width))
        for top in range(0, height, step):
            rows = slice(top, min(top + step, height))
            picture[rows] = self._draw(scene, size, rows, rough=False)
            yield
        done(_as_image(picture))

    def _draw(self, scene: Scene, size: tuple[int, int], rows: slice, *, rough: bool) -> Array:
        return self.renderer.draw(
            scene.volume, scene.camera, scene.appearance, size, rows, rough=rough
        )


def _scale_for(pixels: float, size: QSize) -> float:
    return math.sqrt(pixels / (size.width() * size.height()))


def _scaled(size: QSize, scale: float) -> tuple[int, int]:
    return max(1, round(size.width() * scale)), max(1, round(size.height() * scale))


def _as_image(rgba: Array) -> QImage:
    height, width, _ = rgba.shape
    pixels = np.ascontiguousarray(rgba)
    view = QImage(pixels.data, width, height, QImage.Format.Format_RGBA8888_Premultiplied)
    return view.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
