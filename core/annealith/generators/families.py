"""The kinds of starting structure."""

from enum import StrEnum


class StartFamily(StrEnum):
    """Which structure a run starts from. It decides the connectivity that S2 leaves open.

    Grains belong to the other phase, and particles to the phase of interest.
    """

    AUTOMATIC = "automatic"
    GAUSSIAN = "gaussian"
    SHEETS = "sheets"
    STRUTS = "struts"
    INTERSECTION = "intersection"
    UNION = "union"
    OVERLAPPING_GRAINS = "overlapping-grains"
    PACKED_GRAINS = "packed-grains"
    COMPACTED_GRAINS = "compacted-grains"
    OVERLAPPING_PARTICLES = "overlapping-particles"
    REPELLING_PARTICLES = "repelling-particles"

    @property
    def label(self) -> str:
        """A short name for a menu."""
        return "Random field" if self == self.GAUSSIAN else self.replace("-", " ").capitalize()

    @property
    def description(self) -> str:
        """What the structure is like, as a phrase."""
        return _DESCRIPTIONS[self]


_DESCRIPTIONS = {
    StartFamily.AUTOMATIC: "the structure whose slices look most like the images",
    StartFamily.GAUSSIAN: "a thresholded Gaussian random field",
    StartFamily.SHEETS: "winding sheets between two levels of a random field",
    StartFamily.STRUTS: "struts where two sets of winding sheets cross",
    StartFamily.INTERSECTION: "the intersection of two thresholded random fields",
    StartFamily.UNION: "the union of two thresholded random fields",
    StartFamily.OVERLAPPING_GRAINS: "the space between freely overlapping grains",
    StartFamily.PACKED_GRAINS: "the space between packed grains",
    StartFamily.COMPACTED_GRAINS: "the space between grains that are pressed together",
    StartFamily.OVERLAPPING_PARTICLES: "freely overlapping particles",
    StartFamily.REPELLING_PARTICLES: "particles that repel one another",
}
