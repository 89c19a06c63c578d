"""What this copy is made of, for a bug report."""

import platform
from importlib import import_module

_PACKAGES = (
    *("annealith", "PySide6", "numpy", "scipy", "numba", "skimage", "tifffile", "imagecodecs"),
    *("sklearn", "h5py", "PIL", "matplotlib", "pyqtgraph", "vispy"),
)


def versions() -> dict[str, str]:
    """Asks the modules themselves, as a standalone build has no record of its packages."""
    return {
        **{name: import_module(name).__version__ for name in _PACKAGES},
        "Python": platform.python_version(),
        platform.system(): f"{platform.release()} {platform.machine()}",
    }
