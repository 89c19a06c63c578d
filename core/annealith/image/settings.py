"""The choices that turn a micrograph into two phases. They are plain data."""

import math
from dataclasses import dataclass
from enum import StrEnum

from annealith.support.arrays import Shape, shape_text
from annealith.support.checks import as_member, check_pixel_size
from annealith.support.errors import InputError

LARGEST_DENOISE = 20.0
LARGEST_DOWNSAMPLE = 64
MOST_MASK_POINTS = 100_000


class Phase(StrEnum):
    """Which side of the threshold is the phase of interest, as a viewer shows the image."""

    BRIGHT = "bright"
    DARK = "dark"


@dataclass(frozen=True)
class Crop:
    """The rectangle to keep of an image, or of every plane of a stack.

    Parameters
    ----------
    top, left : int
        The first row and column that are kept, in pixels from 0.
    bottom, right : int
        The first row and column past the rectangle.
    """

    top: int
    left: int
    bottom: int
    right: int

    def __post_init__(self) -> None:
        if not (0 <= self.top < self.bottom and 0 <= self.left < self.right):
            raise InputError("The crop must be a rectangle inside the image.")

    @property
    def slices(self) -> tuple[slice, slice]:
        """The crop as an index of (row, column)."""
        return slice(self.top, self.bottom), slice(self.left, self.right)


class Outline(StrEnum):
    """How the points of a mask are joined."""

    RECTANGLE = "rectangle"
    ELLIPSE = "ellipse"
    POLYGON = "polygon"


@dataclass(frozen=True)
class MaskShape:
    """A region to leave out, in every plane.

    Parameters
    ----------
    outline : Outline
        How the points are joined.
    points : tuple of (float, float)
        (row, column) in pixels on the whole image, whose top left corner is (0, 0): the vertices of
        a polygon, or two opposite corners of a rectangle or of an ellipse's box.
    """

    outline: Outline
    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        least, most = (3, MOST_MASK_POINTS) if self.outline == Outline.POLYGON else (2, 2)
        if not least <= len(self.points) <= most:
            raise InputError(f"A mask's {self.outline} cannot have {len(self.points):,} points.")
        if not all(abs(value) < 1e7 for point in self.points for value in point):
            raise InputError("A mask lies far outside the image.")


@dataclass(frozen=True, kw_only=True)
class SegmentationSettings:
    """How to split an image. The defaults suit most images, and leave a binary one as it is.

    ``threshold`` is a grey value of the image; brighter pixels are the bright phase. None finds
    one. ``label`` picks one grey value of an image of a few labels, in place of ``phase``.
    ``denoise`` is the standard deviation of a Gaussian blur in pixels, and ``flatten`` evens out
    the lighting; None applies each where the image needs it. ``auto_exclude`` leaves out an info
    bar and the surround of a round field. ``pixel_size_um`` overrides the file's, and refers to
    the image before ``downsample`` keeps one in that many pixels along each axis.
    """

    phase: Phase = Phase.BRIGHT
    threshold: float | None = None
    label: float | None = None
    crop: Crop | None = None
    masks: tuple[MaskShape, ...] = ()
    auto_exclude: bool = True
    denoise: float | None = None
    flatten: bool | None = None
    downsample: int = 1
    pixel_size_um: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "phase", as_member(Phase, self.phase, "phase"))
        for name, value in (("threshold", self.threshold), ("label", self.label)):
            if value is not None and not math.isfinite(value):
                raise InputError(f"The {name} must be a grey value, not {value}.")
        if self.denoise is not None and not 0 <= self.denoise <= LARGEST_DENOISE:
            raise InputError(
                f"Denoising must be from 0 to {LARGEST_DENOISE:g} pixels, not {self.denoise:g}."
            )
        if not 1 <= self.downsample <= LARGEST_DOWNSAMPLE:
            raise InputError(
                f"The downsampling factor must be from 1 to {LARGEST_DOWNSAMPLE}, "
                f"not {self.downsample}."
            )
        check_pixel_size(self.pixel_size_um)


class RawType(StrEnum):
    """The number type of a raw file's voxels, by its numpy name."""

    UINT8 = "uint8"
    INT8 = "int8"
    UINT16 = "uint16"
    INT16 = "int16"
    UINT32 = "uint32"
    INT32 = "int32"
    FLOAT32 = "float32"
    FLOAT64 = "float64"

    @property
    def itemsize(self) -> int:
        """Bytes a voxel."""
        return int(self.value.lstrip("uintfloa")) // 8


@dataclass(frozen=True)
class RawLayout:
    """How a file without a header is laid out.

    Parameters
    ----------
    shape : tuple of int
        (planes, rows, columns) or (rows, columns); columns vary fastest.
    dtype : RawType
        The number type of a voxel.
    big_endian : bool
        Whether its most significant byte comes first.
    header_bytes : int
        The bytes to skip at the start.

    Examples
    --------
    >>> RawLayout((10, 20, 30), "uint16").file_bytes
    12000
    """

    shape: Shape
    dtype: RawType = RawType.UINT8
    big_endian: bool = False
    header_bytes: int = 0

    def __post_init__(self) -> None:
        if len(self.shape) not in (2, 3) or min(self.shape) < 1:
            raise InputError(
                f"A raw file has two or three sides of 1 or more, not {shape_text(self.shape)}."
            )
        object.__setattr__(self, "dtype", as_member(RawType, self.dtype, "raw type"))
        if self.header_bytes < 0:
            raise InputError("The header of a raw file cannot have a negative length.")

    @property
    def file_bytes(self) -> int:
        """The size of a file with this layout."""
        return self.header_bytes + math.prod(self.shape) * self.dtype.itemsize
