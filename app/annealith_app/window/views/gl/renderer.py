"""The vispy canvas, which draws a volume into strips of a picture."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import OpenGL.GL  # vispy needs it for 3D textures; importing it here keeps that off the GUI thread
from vispy import gloo
from vispy.color import Color
from vispy.gloo.context import FakeCanvas, set_current_canvas

from annealith.support.arrays import Array
from annealith_app.window.views.appearance import Appearance, Rendering
from annealith_app.window.views.camera import Camera, box_size
from annealith_app.window.views.display_volume import CHANNELS, DisplayVolume
from annealith_app.window.views.gl.context import Context, NoOpenGL
from annealith_app.window.views.gl.shaders import VERTEX, fragment

_FINE_STEP, _ROUGH_STEP = 0.6, 1.2
_OPTICAL_DEPTH = 3.0
_CORNERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)], np.float32)


class Renderer:
    """Owns the context, the textures and the ray caster. Use it on the GUI thread only."""

    def __init__(self) -> None:
        self._context = Context()
        self.name = self._context.renderer
        self._canvas = FakeCanvas()
        self._programs: dict[bool, gloo.Program] = {}
        self._target = gloo.FrameBuffer(gloo.Texture2D((1, 1, 4)))
        self._textures: dict[str, gloo.Texture3D] = {}
        self._loaded: DisplayVolume | None = None

    def draw(
        self,
        volume: DisplayVolume,
        camera: Camera,
        appearance: Appearance,
        size: tuple[int, int],
        rows: slice,
        *,
        rough: bool,
    ) -> Array:
        """Some rows of a picture of (width, height), as premultiplied RGBA bytes."""
        width, height = size
        count = rows.stop - rows.start
        window = (0, height - rows.start - rows.stop, width, count)
        right, up, back = camera.basis
        phase_thickness = max(volume.volume_fraction, 0.02) * volume.field[..., 0].size ** (1 / 3)
        absorption = _OPTICAL_DEPTH / (phase_thickness * volume.reduction)
        styles = _styles(volume, appearance)
        uniforms = {
            "u_window": np.array(window) / (2 * camera.focal_length(width, height)),
            "u_size": box_size(volume.shape),
            "u_kept": box_size(volume.shape) * appearance.kept,
            "u_eye": camera.eye(volume.shape),
            "u_right": right,
            "u_up": up,
            "u_back": back,
            "u_channels": (np.arange(CHANNELS) < len(volume.labels)).astype(np.float32),
            "u_styles": styles[:CHANNELS],
            "u_opacities": styles[:CHANNELS, 3],
            "u_rest": styles[CHANNELS],
            "u_tinted": float(volume.tint is not None),
            "u_texel": volume.reduction,
            "u_step": volume.reduction * (_ROUGH_STEP if rough else _FINE_STEP),
            "u_absorption": absorption if appearance.rendering == Rendering.VOLUME else 0,
        }
        with self._drawing():
            self._load(volume)
            program = self._program(one_label=len(volume.labels) == 1)
            for name, value in (uniforms | self._textures).items():
                program[name] = value
            self._target.resize((count, width))
            with self._target:
                gloo.set_viewport(0, 0, width, count)
                program.draw("triangle_strip")
                return self._target.read()

    def _program(self, *, one_label: bool) -> gloo.Program:
        if one_label not in self._programs:
            self._programs[one_label] = gloo.Program(VERTEX, fragment(one_label=one_label))
            self._programs[one_label]["a_corner"] = _CORNERS
        return self._programs[one_label]

    def _load(self, volume: DisplayVolume) -> None:
        if volume is self._loaded:
            return
        for name, texels, interpolation in (
            ("u_field", volume.field, "linear"),
            ("u_haze", volume.haze, "linear"),
            ("u_colours", volume.clusters[..., None], "nearest")
            if volume.tint is None
            else ("u_colours", volume.tint, "linear"),
        ):
            if name in self._textures:
                self._textures[name].delete()
            self._textures[name] = gloo.Texture3D(texels, interpolation=interpolation)
        self._loaded = volume

    @contextmanager
    def _drawing(self) -> Iterator[None]:
        self._context.make_current()
        set_current_canvas(self._canvas)
        try:
            yield
        except (RuntimeError, OpenGL.error.Error) as error:
            detail = str(error).strip().partition("\n")[0].rstrip(".:")
            raise NoOpenGL(f"The graphics driver ({self.name}) failed: {detail}.") from error


def _styles(volume: DisplayVolume, appearance: Appearance) -> Array:
    """Red, green, blue and opacity for each channel of the field, and for what they leave."""
    styles = np.zeros((CHANNELS + 1, 4), np.float32)
    for channel, label in enumerate(volume.labels):
        style = appearance.styles[label]
        styles[channel] = (*Color(style.colour).rgb, style.opacity)
    return styles
