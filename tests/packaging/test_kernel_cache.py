"""An installed library, cut down to two kernels of which one calls the other."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import annealith

INNER = """
from annealith.support.compiled import kernel
@kernel
def inner():
    return {}
"""
OUTER = """
from annealith.inner import inner
from annealith.support.compiled import kernel
@kernel
def outer():
    return inner() + 1
"""
LAUNCH = """
import sys
from annealith.support import folders
folders.cache_folder = lambda: folders.Path(sys.argv[1])
from annealith.outer import outer
from annealith.support.compiled import kernel_counts
print(outer(), kernel_counts().compiled)
"""


def test_kernels_outlive_a_change_of_folder_but_not_an_upgrade(tmp_path):
    library, cache = tmp_path / "site-packages" / "annealith", tmp_path / "cache"
    source = Path(annealith.__file__).parent
    shutil.copytree(source / "support", library / "support", ignore=lambda *_: ["__pycache__"])
    files = {"__init__": '__version__ = "1"', "inner": INNER.format(1), "outer": OUTER}
    for name, text in files.items():
        (library / f"{name}.py").write_text(text, encoding="utf-8")

    def launch(folder):
        variables = {**os.environ, "PYTHONPATH": str(library.parent), "NUMBA_CACHE_DIR": ""}
        command = [sys.executable, "-B", "-c", LAUNCH, cache]
        printed = subprocess.check_output(command, cwd=folder, env=variables)
        return tuple(map(int, printed.split()))

    assert launch(tmp_path) == (2, 2)
    assert launch(cache) == (2, 0)
    (library / "inner.py").write_text(INNER.format(5), encoding="utf-8")
    assert launch(tmp_path) == (6, 2)
    assert not list(library.rglob("*.nb?"))


TAKES_A_CLASS = """
from typing import NamedTuple
from annealith.support.compiled import kernel
class {0}(NamedTuple):
    value: int
@kernel
def read(box):
    return box.value
def answer():
    return read({0}(3))
"""


def test_a_checkout_compiles_again_after_a_class_was_renamed(tmp_path):
    library = tmp_path / "core" / "annealith"
    source = Path(annealith.__file__).parent
    shutil.copytree(source / "support", library / "support", ignore=lambda *_: ["__pycache__"])
    (tmp_path / "pyproject.toml").touch()
    (library / "__init__.py").write_text('__version__ = "1"', encoding="utf-8")
    variables = {**os.environ, "PYTHONPATH": str(library.parent), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", "-c", "from annealith.boxed import answer; print(answer())"]
    for name in ("Before", "Afterwards"):
        (library / "boxed.py").write_text(TAKES_A_CLASS.format(name), encoding="utf-8")
        assert subprocess.check_output(command, env=variables).strip() == b"3"
        assert list(library.rglob("*.nbi"))
