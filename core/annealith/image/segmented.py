"""An image split into two phases."""

from dataclasses import dataclass
from functools import cached_property

from annealith.image.settings import Crop
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import BoolArray


@dataclass(frozen=True, eq=False)
class Segmentation:
    """``phase`` is True in the phase of interest, and False wherever ``mask`` is.

    ``mask`` is True on the pixels that count; None if all do. ``pixel_size_um`` belongs to these
    arrays, which show the part ``region`` of the micrograph, ``downsample`` times smaller.
    ``threshold`` is None for an image of labels. ``notes`` tell the user what was done.
    """

    phase: BoolArray
    mask: BoolArray | None = None
    pixel_size_um: float | None = None
    notes: tuple[str, ...] = ()
    name: str = "image"
    threshold: float | None = None
    region: Crop | None = None
    downsample: int = 1

    @cached_property
    def structure(self) -> Microstructure:
        """The phases with their mask and scale. It shares the memory of ``phase``."""
        return Microstructure(self.phase, mask=self.mask, pixel_size_um=self.pixel_size_um)

    @property
    def volume_fraction(self) -> float:
        """The share of the pixels that count which lie in the phase."""
        return self.structure.volume_fraction
