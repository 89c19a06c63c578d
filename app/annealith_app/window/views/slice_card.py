"""A titled slice view, with a slider when there are several slices to choose from."""

from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout

from annealith_app.window.common.slider import SliderField
from annealith_app.window.common.widgets import Label, Role
from annealith_app.window.views.slice_view import SliceView

# The plane and the axis across it, for each array axis.
CUTS = (("xy", "z"), ("xz", "y"), ("yz", "x"))


class SliceCard(QFrame):
    """Every card keeps the same room for its view, so that equal spans give equal scales."""

    def __init__(self, title: str, tooltip: str) -> None:
        super().__init__()
        self.setProperty("card", True)
        self.title = Label(title, Role.HEADING, wrap=False)
        self.caption = Label(role=Role.MUTED, wrap=False)
        self.view = SliceView()
        self.view.setToolTip("Scroll to zoom, drag to move, double click to fit")
        self.position = SliderField(0, 1, decimals=0)
        self.position.setToolTip(tooltip)
        policy = self.position.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.position.setSizePolicy(policy)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        layout = QVBoxLayout(self)
        layout.setSpacing(4)
        for widget in (self.title, self.caption, self.view, self.position):
            layout.addWidget(widget)

    @property
    def index(self) -> int:
        return round(self.position.value())

    def set_count(self, count: int) -> None:
        """Offer this many slices, starting from the middle one if their number has changed."""
        if self.position.field.maximum() != count - 1:
            self.position.set_range(0, count - 1)
            self.position.set_value(count // 2)
        self.position.setVisible(count > 1)
