"""Where an installed copy keeps its compiled kernels.

numba's own choices suit only a checkout. It notices a change to a kernel's file but not to a
kernel that it calls, so an upgrade could run old code. In a standalone build it goes by the
executable, so the window and the command line would each discard what the other compiled.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching

from annealith import __version__
from annealith.support.folders import cache_folder

_LIBRARY = Path(__file__).parents[1]


def is_checkout() -> bool:
    return _LIBRARY.parent.name == "core" and (_LIBRARY.parents[1] / "pyproject.toml").exists()


@cache
def kernel_folder() -> Path:
    """A folder of the user's, named after everything that the machine code depends on."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {np.__version__}".encode())
    for source in sorted(map(str, _LIBRARY.rglob("*.py"))):
        digest.update(Path(source).read_bytes())
    base = Path(numba.config.CACHE_DIR or cache_folder() / "kernels")  # type: ignore[attr-defined]
    return base.absolute() / f"{__version__}-{digest.hexdigest()[:12]}"


class _Locator(caching._CacheLocator):
    """Answers numba for the library's kernels, and leaves other people's to its own locators."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._function, self._py_file = function, source

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator | None":
        if not str(function.__module__).startswith("annealith."):
            return None
        locator = cls(function, source)
        try:
            locator.ensure_cache_path()
        except OSError:
            return None
        return locator

    def get_cache_path(self) -> str:
        return str(kernel_folder() / self._function.__module__.removeprefix("annealith."))

    def get_source_stamp(self) -> str:
        return kernel_folder().name

    def get_disambiguator(self) -> str:
        return str(self._function.__code__.co_firstlineno)


def use_kernel_folder() -> None:
    """Have the kernels that are defined from now on kept in ``kernel_folder()``."""
    caching.CacheImpl._locator_classes.insert(0, _Locator)


class _ForgivingIndex(caching.IndexDataCacheFile):
    def _load_index(self) -> dict[Any, str]:
        try:
            return super()._load_index()
        except (AttributeError, ImportError):
            return {}


def forgive_stale_index(dispatcher: Any) -> None:
    """Have a checkout's kernel compile again if its cache names a class that is gone.

    numba unpickles a cache's index before it sees that the source has changed, so after a pull
    that renames the class of an argument, every call would fail.
    """
    index = getattr(getattr(dispatcher, "_cache", None), "_cache_file", None)
    if type(index) is caching.IndexDataCacheFile:
        index.__class__ = _ForgivingIndex
