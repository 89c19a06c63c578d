"""What the mouse does on the image."""

from enum import Enum


class Tool(Enum):
    """Each value is the tool's name, its key and how to use it."""

    PICK = ("Pick", "P", "Click the phase to reconstruct. Scroll to zoom and drag to move.")
    BRUSH = ("Paint", "D", "Paint a few strokes on each phase, and more where the colour is wrong.")
    CROP = ("Crop", "C", "Drag a rectangle around the part to keep.")
    SCALE = ("Measure the scale bar", "S", "Drag from one end of the scale bar to the other.")
    RECTANGLE = ("Leave out a box", "B", "Drag a rectangle over a part to leave out.")
    ELLIPSE = ("Leave out an oval", "O", "Drag an ellipse over a part to leave out.")
    LASSO = ("Leave out any shape", "L", "Draw around a part to leave out.")

    def __init__(self, title: str, key: str, hint: str) -> None:
        self.title, self.key, self.hint = title, key, hint
