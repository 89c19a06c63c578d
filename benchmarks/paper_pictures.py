"""Drawing for paper.py."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from PIL import Image

from annealith.export.pictures import draw
from annealith.structure.lattice import Lattice
from annealith.support.arrays import BoolArray

_INK = ListedColormap(["#e4e4e4", "#202020", "white"])  # the other phase, the phase, outside


def panels(rows: int, columns: int, *, width: float, height: float) -> tuple[Figure, np.ndarray]:
    """A figure of the given size in inches, and its axes."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns)


def show(axes: Axes, image: BoolArray, title: str, lattice: Lattice = Lattice.SQUARE) -> None:
    axes.imshow(draw(image, 3, lattice), cmap=_INK, vmin=0, vmax=2, interpolation_stage="rgba")
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()


def label(axes: Axes, x: str, y: str, title: str = "", *, legend: bool = True) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, fontsize=10)
    axes.spines[["top", "right"]].set_visible(False)
    if legend:
        axes.legend(frameon=False, fontsize=8)


def save(figure: Figure, path: Path) -> None:
    """Write a PNG with a small palette, to keep the repository light."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=90)
    picture = Image.open(buffer).convert("RGB").quantize(96, Image.Quantize.MAXCOVERAGE)
    picture.save(path, optimize=True)
