"""The list of start families."""

from __future__ import annotations

from enum import StrEnum
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from annealith.generators.interface import StartGenerator


class StartFamily(StrEnum):
    """Which structure a run starts from. It decides the connectivity that S2 leaves open.

    Grains belong to the other phase, and overlapping or repelling particles to the phase of
    interest. In the families after those, the evidence says which phase is which.

    Attributes
    ----------
    description : str
        What the structure is like, as a phrase.
    """

    # The name, the folder of its generator, and the description. The automatic choice tries the
    # folders in this order.
    AUTOMATIC = "automatic", "", "the structure whose slices look most like the images"
    GAUSSIAN = "gaussian", "cuts", "a thresholded Gaussian random field"
    SHEETS = "sheets", "cuts", "winding sheets between two levels of a random field"
    STRUTS = "struts", "cuts", "struts where two sets of winding sheets cross"
    INTERSECTION = "intersection", "cuts", "the intersection of two thresholded random fields"
    UNION = "union", "cuts", "the union of two thresholded random fields"
    OVERLAPPING_GRAINS = (
        "overlapping-grains",
        "grains",
        "the space between freely overlapping grains",
    )
    PACKED_GRAINS = "packed-grains", "grains", "the space between packed grains"
    COMPACTED_GRAINS = (
        "compacted-grains",
        "grains",
        "the space between grains that are pressed together",
    )
    OVERLAPPING_PARTICLES = "overlapping-particles", "grains", "freely overlapping particles"
    REPELLING_PARTICLES = "repelling-particles", "grains", "particles that repel one another"
    SEPARATE_PARTICLES = "separate-particles", "grains", "particles that do not touch"
    CRACKS = "cracks", "cracks", "thin cracks"
    STRUTS_AND_PLATES = "struts-and-plates", "cells", "struts and plates that meet at nodes"
    FILMS = "films", "cells", "films between pressed bubbles"
    FIBRES = "fibres", "fibres", "long fibres"
    LAMELLAE = "lamellae", "lamellae", "lamellae"
    NOISE = "noise", "noise", "patterns grown from noise"

    description: str
    _folder: str

    def __new__(cls, name: str, folder: str = "", description: str = "") -> StartFamily:
        family = str.__new__(cls, name)
        family._value_, family._folder, family.description = name, folder, description
        return family

    @property
    def label(self) -> str:
        """A short name for a menu."""
        return "Random field" if self == self.GAUSSIAN else self.replace("-", " ").capitalize()


def generator_of(family: StartFamily) -> StartGenerator:
    """A family's generator. It is imported only now: a run from a formula needs just one."""
    generator: StartGenerator = import_module(f"{__package__}.{family._folder}.generator").GENERATOR
    return generator


def all_generators() -> list[StartGenerator]:
    """Each generator once, in the order of the list."""
    families = (family for family in StartFamily if family != StartFamily.AUTOMATIC)
    return list(dict.fromkeys(map(generator_of, families)))
