"""How the labels of a volume are drawn."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from annealith.export.pictures import OTHER_COLOUR, PHASE_COLOUR

MOST_LABELS = 5


class Rendering(StrEnum):
    SURFACE = "Lit surface"
    VOLUME = "Translucent volume"


@dataclass(frozen=True)
class LabelStyle:
    """``colour`` reads ``#rrggbb``. ``opacity`` runs from 0 to 1."""

    colour: str
    opacity: float = 1.0
    visible: bool = True


_FURTHER_STYLES = tuple(map(LabelStyle, (PHASE_COLOUR, "#4fb8a5", "#d9667f", "#9a86e0")))
SLICE_STYLES = (LabelStyle(OTHER_COLOUR), *_FURTHER_STYLES)
# The dark of label 0 in a slice would show no shading in 3D.
VOLUME_STYLES = (LabelStyle("#93b4dc", visible=False), *_FURTHER_STYLES)


@dataclass(frozen=True, kw_only=True)
class Appearance:
    """``styles[k]`` draws label k; a label without a style is hidden.

    ``kept`` is the share of the box that is left by the cut planes along x, y and z.
    """

    styles: tuple[LabelStyle, ...] = VOLUME_STYLES
    rendering: Rendering = Rendering.SURFACE
    kept: tuple[float, float, float] = (1.0, 1.0, 1.0)
    clusters: bool = False
    box: bool = True
    axes: bool = True

    @property
    def visible_labels(self) -> tuple[int, ...]:
        return tuple(label for label, style in enumerate(self.styles) if style.visible)

    def restyled(self, label: int, **changes: Any) -> "Appearance":
        """With other values for fields of one label's style."""
        styles = list(self.styles)
        styles[label] = replace(styles[label], **changes)
        return replace(self, styles=tuple(styles))

    def showing_only(self, label: int) -> "Appearance":
        styles = (replace(style, visible=k == label) for k, style in enumerate(self.styles))
        return replace(self, styles=tuple(styles))
