"""An image or a stack as it was opened, before any segmentation."""

from dataclasses import dataclass

from annealith.support.arrays import Array, BoolArray
from annealith.support.errors import InputError


@dataclass(frozen=True, eq=False)
class Micrograph:
    """Grey values as a viewer shows them: larger is brighter, and row 0 is at the top.

    Parameters
    ----------
    pixels : array, shape (row, column) or (plane, row, column)
        An image or a stack, of any real number type.
    name : str
        What to call it in messages.
    pixel_size_um : float, optional
        The width of a pixel in micrometres.
    valid : array of bool, optional
        In the shape of ``pixels``: False where the file holds no data (transparent or NaN). None if
        all is data.
    scan_rows : int, optional
        The height in pixels of the picture above an info bar, if the metadata state it.
    labels : tuple of float
        The grey values of its phases where those are known apart from the pixels: from the sibling
        sections of one that shows a single phase, or from a file of saved labels.
    notes : tuple of str
        Sentences for the user about how the file was read.
    scale_notes : tuple of str
        Those of the notes that no longer hold once another pixel size is given.
    aspect : tuple of float
        A pixel's side along each axis over its width; empty for squares and cubes.
    colour : array of uint8, optional
        Red, green and blue along a further, last axis; None for a grey image.
    """

    pixels: Array
    name: str = "image"
    pixel_size_um: float | None = None
    valid: BoolArray | None = None
    scan_rows: int | None = None
    labels: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    scale_notes: tuple[str, ...] = ()
    aspect: tuple[float, ...] = ()
    colour: Array | None = None

    def __post_init__(self) -> None:
        pixels = self.pixels
        if pixels.ndim not in (2, 3) or pixels.size == 0 or pixels.dtype.kind not in "buif":
            raise InputError(f"{self.name} is not a 2D image or a 3D stack of grey values.")
        if self.valid is not None and (self.valid.shape, self.valid.dtype) != (pixels.shape, bool):
            raise InputError(f"The mask of {self.name} does not match its pixels.")
        colour = self.colour
        if colour is not None and (colour.shape, colour.dtype) != ((*pixels.shape, 3), "uint8"):
            raise InputError(f"The colours of {self.name} do not match its pixels.")
        if self.pixel_size_um is not None and not 0 < self.pixel_size_um < float("inf"):
            raise InputError(f"The pixel size of {self.name} must be above 0.")
