"""Run the self-test, and the tests that lean on other libraries, at the lowest bounds.

    python3 packaging/lowest.py [ARGUMENTS]     arguments go to pytest, in place of those tests

Each dependency in pyproject.toml is installed at exactly its bound, under build/installer.
What those need in turn is left to pip.
"""

import os
import re
import sys

from installers import layout, tools

TESTS = [
    "tests/packaging/test_self_test.py",
    "tests/image",  # every reader, and scikit-learn
    "tests/target/tabular",
    "tests/project/test_recovery.py",  # autosave
    "tests/window/test_safety.py",
    "tests/batch",  # Dask
]


def at_lowest(requirement: str) -> str:
    """``name>=1.2,<2`` as ``name==1.2``."""
    parts = re.fullmatch(r"([\w.-]+)>=([\w.]+)(?:,[^;]+)?(;.+)?", requirement)
    if parts is None:
        sys.exit(f"pyproject.toml must give a lower bound, as name>=version: {requirement}")
    return f"{parts[1]}=={parts[2]}{parts[3] or ''}"


def requirements() -> list[str]:
    extras = layout.PROJECT["optional-dependencies"]
    bounded = layout.PROJECT["dependencies"] + extras["cluster"]
    for_tests = [each for each in extras["test"] if not each.startswith("annealith")]
    return [*map(at_lowest, bounded), *for_tests]


def main(arguments: list[str]) -> None:
    if sys.platform == "linux":
        tools.require({**tools.start.WINDOW_NEEDS, **tools.start.TEST_NEEDS})
    python = tools.environment("lowest", requirements(), pinned=False)
    variables = {
        "PYTHONPATH": os.pathsep.join(map(str, layout.SOURCE_ROOTS)),
        # Another numba would overwrite the checkout's compiled kernels.
        "NUMBA_CACHE_DIR": str(python.parents[1] / "kernels"),
    }
    command = (python, "-m", "pytest", *(arguments or ["-q", *TESTS]))
    tools.run(*command, cwd=layout.ROOT, env=os.environ | variables)


if __name__ == "__main__":
    main(sys.argv[1:])
