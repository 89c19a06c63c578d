"""A 2D result as a PNG image."""

import math
from pathlib import Path

from annealith.export.hexagons import OUTSIDE, PIXELS_ACROSS, draw_rhombus, rhombus_size
from annealith.image.formats.units import UM_PER_INCH
from annealith.structure.microstructure import Microstructure
from annealith.support.files import atomic_write
from annealith.support.jobs import Job, Progress
from annealith.support.memory import require_memory

_MOST_DOTS_PER_INCH = (2**31 - 1) * 0.0254
_BLACK_WHITE_GREY = [0, 0, 0, 255, 255, 255, 128, 128, 128]


def write_png(structure: Microstructure, path: Path) -> Job[None]:
    """White in the phase. The triangular lattice is a rhombus of hexagons on a clear ground."""
    from PIL import Image

    yield Progress("Writing the image")
    options: dict[str, object] = {}
    scale = PIXELS_ACROSS if structure.triangular else 1
    if structure.triangular:
        pixels = math.prod(rhombus_size(structure.shape)) * scale**2
        require_memory(2 * pixels, "Drawing the hexagons")
        picture = Image.fromarray(draw_rhombus(structure.phase, scale))
        picture.putpalette(_BLACK_WHITE_GREY)
        options["transparency"] = OUTSIDE
    else:
        require_memory(3 * structure.labels.size, "The image")
        picture = Image.fromarray(structure.phase).convert("L")
    if structure.pixel_size_um is not None:
        dpi = UM_PER_INCH * scale / structure.pixel_size_um
        if dpi <= _MOST_DOTS_PER_INCH:
            options["dpi"] = (dpi, dpi)
    with atomic_write(path) as temporary:
        picture.save(temporary, "PNG", **options)
