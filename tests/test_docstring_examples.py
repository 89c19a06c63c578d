"""Every example in a docstring of the library runs, and prints what it says."""

import doctest
import importlib
from pathlib import Path

import numpy as np
import pytest

import annealith

CORE = Path(annealith.__file__).parent
MODULES = sorted(
    ".".join(path.relative_to(CORE.parent).with_suffix("").parts)
    for path in CORE.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("module", MODULES)
def test_the_examples_print_what_they_say(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = {name: getattr(annealith, name) for name in annealith.__all__}
    runner = doctest.DocTestRunner()
    for examples in doctest.DocTestFinder().find(importlib.import_module(module)):
        if examples.name.removeprefix(f"{module}.").split(".")[0] in public:
            # Only what the reference tells its reader to import.
            examples.globs = {**public, "np": np}
        runner.run(examples)
    assert runner.tries > 0
    assert runner.failures == 0
