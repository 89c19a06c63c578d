"""The source beside a slice of the result, at one scale."""

from PySide6.QtWidgets import QFrame, QSizePolicy, QStackedLayout, QVBoxLayout

from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Shape
from annealith_app.window.common.widgets import EmptyState, Label, Role
from annealith_app.window.views.slice_view import SliceView


class PictureCard(QFrame):
    """A titled slice, or a sentence while there is none. Cards of one size share a scale."""

    def __init__(self, title: str, waiting: str) -> None:
        super().__init__()
        self.setProperty("card", True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.title = Label(title, Role.HEADING, wrap=False)
        self.view = SliceView()
        self._waiting = EmptyState("", waiting)
        self._stack = QStackedLayout()
        self._stack.addWidget(self._waiting)
        self._stack.addWidget(self.view)
        layout = QVBoxLayout(self)
        layout.addWidget(self.title)
        layout.addLayout(self._stack, 1)

    def reveal(self) -> None:
        """Show the view if it has an image, and else the sentence."""
        self._stack.setCurrentWidget(self._waiting if self.view.image is None else self.view)


def middle_piece(section: Microstructure, sides: Shape) -> tuple[int | slice, ...]:
    """The index of a piece from the middle of a section or stack, at most ``sides`` large."""
    pairs = zip(section.shape[-2:], sides, strict=True)
    piece = (slice(max(whole - side, 0) // 2, (whole + side) // 2) for whole, side in pairs)
    return (*(planes // 2 for planes in section.shape[:-2]), *piece)
