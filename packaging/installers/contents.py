"""What a standalone build holds beyond what PyInstaller finds, and what it leaves out."""

import re
from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from installers.layout import PUBLISHER, ROOT, SOURCE_ROOTS, VERSION

# PyInstaller's name in the bundle, source and kind of one file.
Entry = tuple[str, str, str]

# The imagecodecs extensions behind every compression of TIFF, DICOM and CZI that is read.
CODECS = [
    *("_ccitt", "_deflate", "_imcd", "_jpeg2k", "_jpeg8", "_jpegxl", "_jpegxr", "_lerc"),
    *("_ljpeg", "_lzma", "_png", "_shared", "_shared_cython", "_webp", "_zlib", "_zstd"),
    "_jpegls",
]
EXCLUDED_MODULES = [
    # Reached only through parts of other packages that Annealith never calls.
    *("dask", "distributed", "imageio", "networkx", "matplotlib.pyplot", "tkinter", "_tkinter"),
    *("pytest", "setuptools", "pkg_resources", "sqlite3", "curses", "PIL._avif"),
    *("PIL.AvifImagePlugin", "pyqtgraph.opengl", "vispy.scene", "vispy.visuals"),
    *("PySide6.QtNetwork", "PySide6.QtTest"),
    *("numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool"),
    # Nothing connects anywhere, so there is no OpenSSL to keep up to date.
    *("ssl", "_ssl", "_hashlib"),
    "readline",  # under the GPL
]
_UNWANTED = [
    "pyi_rth_mplconfig",  # It would have the system's fonts listed again at every start.
    "PySide6/*translations/*",
    "PySide6/*plugins/egldeviceintegrations/*",
    "PySide6/*plugins/generic/*",
    "PySide6/*plugins/imageformats/*qpdf.*",
    "PySide6/*plugins/platforminputcontexts/*virtualkeyboard*",
    "PySide6/*plugins/platformthemes/*qgtk3.*",
    *(
        f"PySide6/*plugins/platforms/*q{name}.*"
        for name in ("eglfs", "linuxfb", "minimalegl", "vkkhrdisplay", "vnc")
    ),
    "*opengl32sw.dll",  # Qt could use it, but vispy would still call the system's OpenGL.
    "matplotlib/mpl-data/sample_data/*",
    "OpenGL/DLLS/*",
    # Its hook takes every data file, with data sets and photographs under licences of their own.
    *(f"sklearn/datasets/{folder}/*" for folder in ("data", "descr", "images", "tests")),
]


def own_modules() -> list[str]:
    """Every module of Annealith, since commands and the public names are imported by name."""
    paths = (
        file.relative_to(root).with_suffix("")
        for root in SOURCE_ROOTS
        for file in sorted(root.glob("annealith*/**/*.py"))
    )
    names = (".".join(path.parts).removesuffix(".__init__") for path in paths)
    return [name for name in names if not name.endswith("__main__")]


def hidden_imports() -> list[str]:
    return [*own_modules(), *(f"imagecodecs.{name}" for name in CODECS), "vispy.gloo.gl.gl2"]


def data_files() -> list[tuple[str, str]]:
    """Pairs of a file and its folder in the bundle."""
    core, _, resources = SOURCE_ROOTS
    shipped = [
        (str(file), str(file.parent.relative_to(resources)))
        for file in (resources / "annealith_resources").rglob("*")
        if file.is_file() and file.suffix not in (".py", ".pyc")
    ]
    stub = core / "annealith" / "__init__.pyi"  # lazy_loader reads the public names from it.
    return [*shipped, (str(stub), "annealith"), (str(ROOT / "LICENSE"), ".")]


def wanted(entries: Iterable[Entry]) -> list[Entry]:
    """The entries without the parts of Qt and others that Annealith has no use for."""
    return [
        entry
        for entry in entries
        if not any(fnmatch(Path(entry[0]).as_posix(), pattern) for pattern in _UNWANTED)
    ]


def version_resource() -> Any:
    """What Windows shows about an executable, as in "Open with" and the Task Manager."""
    from PyInstaller.utils.win32 import versioninfo as resource

    numbers = (*map(int, re.findall(r"\d+", VERSION)[:3]), 0)
    facts = {
        "CompanyName": PUBLISHER,
        "FileDescription": "Annealith",
        "FileVersion": VERSION,
        "ProductName": "Annealith",
        "ProductVersion": VERSION,
    }
    strings = [resource.StringStruct(*fact) for fact in facts.items()]
    return resource.VSVersionInfo(
        ffi=resource.FixedFileInfo(filevers=numbers, prodvers=numbers),
        kids=[  # in US English and Unicode
            resource.StringFileInfo([resource.StringTable("040904B0", strings)]),
            resource.VarFileInfo([resource.VarStruct("Translation", [0x0409, 0x04B0])]),
        ],
    )
