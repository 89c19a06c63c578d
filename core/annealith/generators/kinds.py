"""What a user may know of a material, which sections cannot always show."""

from enum import StrEnum


class MaterialKind(StrEnum):
    """The kind of material, whichever of its phases is of interest. It narrows the choice of start.

    Examples
    --------
    >>> MaterialKind("network").examples
    'foam, bone, scaffold'
    """

    AUTO = "auto"
    GRAINS = "grains"
    PARTICLES = "particles"
    FIBRES = "fibres"
    NETWORK = "network"
    LAYERS = "layers"

    @property
    def label(self) -> str:
        """A short name for a menu."""
        return "Automatic" if self == self.AUTO else self.capitalize()

    @property
    def examples(self) -> str:
        """Materials of this kind, as a phrase."""
        return _EXAMPLES[self]


_EXAMPLES = {
    MaterialKind.AUTO: "guessed from the images",
    MaterialKind.GRAINS: "rock, sand, powder, electrode",
    MaterialKind.PARTICLES: "precipitates, nodules or voids that do not touch",
    MaterialKind.FIBRES: "paper, felt, filter, fibre composite",
    MaterialKind.NETWORK: "foam, bone, scaffold",
    MaterialKind.LAYERS: "laminate, pearlite, lamellar polymer",
}
