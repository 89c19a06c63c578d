"""Reconstruct microstructures from micrographs or two-point correlation functions.

The names in ``__all__`` (see ``__init__.pyi``) are the public API; submodules are internal.
They load on first use, so importing the package is instant.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
