"""The one path through the window."""

from enum import StrEnum


class Step(StrEnum):
    """The pages, in order. Each value is the page's title."""

    START = "Start"
    IMAGE = "Image"
    TARGET = "Target"
    RECONSTRUCT = "Reconstruct"
    INSPECT = "Inspect"
    EXPORT = "Export"

    @property
    def purpose(self) -> str:
        """What the page is for, as a tooltip."""
        return {
            Step.START: "Open a file or run an example",
            Step.IMAGE: "Split the image into its phases",
            Step.TARGET: "See, fit or design the correlation function to match",
            Step.RECONSTRUCT: "Choose a size and watch the structure anneal",
            Step.INSPECT: "Look at a result or a tomogram, compute its properties and compare it",
            Step.EXPORT: "Save the volume, curves, pictures or a report",
        }[self]

    @property
    def following(self) -> "Step | None":
        steps = list(Step)
        return next(iter(steps[steps.index(self) + 1 :]), None)
