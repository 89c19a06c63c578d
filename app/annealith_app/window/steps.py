"""The one path through the window."""

from enum import StrEnum


class Step(StrEnum):
    """The pages, in order. Each value is the page's title. Predict stands beside the path."""

    START = "Start"
    IMAGE = "Image"
    TARGET = "Target"
    RECONSTRUCT = "Reconstruct"
    INSPECT = "Inspect"
    EXPORT = "Export"
    PREDICT = "Predict"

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
            Step.PREDICT: "See the material's properties, each with its range",
        }[self]

    @property
    def following(self) -> "Step | None":
        steps = list(Step)
        return next(iter(steps[steps.index(self) + 1 : -1]), None)
