"""Saving a volume in the format that its file name asks for.

A new format is a writer and one row of ``VOLUME_FORMATS``; the window and command line follow.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from annealith.export.abaqus import write_abaqus
from annealith.export.arrays import write_metaimage, write_npy, write_tiff
from annealith.export.png import write_png
from annealith.export.stl import write_stl
from annealith.export.vtk import write_vtk
from annealith.structure.lattice import Lattice
from annealith.structure.microstructure import Microstructure, StructureLike, as_structure
from annealith.support.errors import InputError
from annealith.support.files import PathLike, check_writable
from annealith.support.jobs import Job, finish

METAIMAGE_SUFFIXES = (".mhd", ".raw")


@dataclass(frozen=True)
class VolumeFormat:
    """A file format, described for the user. The first suffix is the usual one."""

    title: str
    suffixes: tuple[str, ...]
    write: Callable[[Microstructure, Path], Job[None]]
    description: str
    dimensions: tuple[int, ...] = (2, 3)


VOLUME_FORMATS = (
    VolumeFormat(
        "TIFF stack",
        (".tif", ".tiff"),
        write_tiff,
        "Opens in most image software, and in Fiji at the right scale. The phase is white.",
    ),
    VolumeFormat("NumPy array", (".npy",), write_npy, "An array of 0 and 1, for Python."),
    VolumeFormat(
        "Raw with header",
        METAIMAGE_SUFFIXES,
        write_metaimage,
        "One byte a voxel in a .raw file, described by a MetaImage .mhd file.",
    ),
    VolumeFormat("VTK", (".vtk",), write_vtk, "One cell a voxel, for ParaView."),
    VolumeFormat(
        "STL surface", (".stl",), write_stl, "The phase, watertight, for meshing and 3D printing."
    ),
    VolumeFormat(
        "Abaqus mesh", (".inp",), write_abaqus, "A voxel mesh with an element set for each phase."
    ),
    VolumeFormat("PNG image", (".png",), write_png, "A 2D result in black and white.", (2,)),
)


def check_volume_path(path: PathLike, *, ndim: int | None = None) -> VolumeFormat:
    """The format for ``path``; InputError now if a volume of ``ndim`` axes could not go there."""
    path = Path(path)
    usable = [each for each in VOLUME_FORMATS if ndim is None or ndim in each.dimensions]
    for candidate in usable:
        if path.suffix.lower() in candidate.suffixes:
            check_writable(path)
            return candidate
    what = "a volume" if ndim is None else f"a {ndim}D result"
    suffixes = ", ".join(each.suffixes[0] for each in usable)
    raise InputError(f"Cannot save {what} as {path.name}: the name must end in one of {suffixes}.")


def write_volume(structure: Microstructure, path: PathLike) -> Job[None]:
    """Save with progress. Closing the job early leaves ``path`` as it was."""
    yield from check_volume_path(path, ndim=structure.ndim).write(structure, Path(path))


def save_volume(
    volume: StructureLike,
    path: PathLike,
    *,
    pixel_size_um: float | None = None,
    lattice: Lattice | None = None,
) -> None:
    """Save a volume atomically, in the format that the suffix asks for.

    Lengths are in micrometres if the pixel size is known, else in voxels. x runs along the
    columns, y along the rows and z along the planes.

    Parameters
    ----------
    volume : Specimen, Reconstruction, Microstructure or array, shape (z, y, x) or (y, x)
        In a bare array, non-zero is the phase.
    path : str or path
        Ends in .tif, .npy, .mhd (with .raw), .vtk, .stl, .inp or, in 2D, .png.
    pixel_size_um : float, optional
        Micrometres a voxel; by default the volume's own.
    lattice : Lattice, optional
        By default the volume's own; that of a bare array is square.

    Raises
    ------
    InputError
        If the format cannot hold the volume, or the file cannot be written.
    """
    structure = as_structure(volume)
    if pixel_size_um is not None:
        structure = replace(structure, pixel_size_um=pixel_size_um)
    finish(write_volume(replace(structure, lattice=lattice or structure.lattice), path))
