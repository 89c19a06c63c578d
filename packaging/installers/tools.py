"""Running other programs, and installing the ones that are missing. It needs only Python."""

import hashlib
import importlib.util
import os
import runpy
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from installers.layout import CONSTRAINTS, PROJECT, ROOT, WORK

# The set-up script knows the system's package managers, and what Qt needs from them.
start = SimpleNamespace(**runpy.run_path(str(ROOT / "start.py")))


def run(*command: object, **options: Any) -> subprocess.CompletedProcess[str]:
    """Run a program, and end this one if it fails."""
    words = [str(word) for word in command]
    done = subprocess.run(words, encoding="utf-8", errors="replace", **options)
    if done.returncode != 0:
        sys.exit(f"{done.stdout or ''}Status {done.returncode} from: {shlex.join(words)}")
    return done


def output(*command: object, **options: Any) -> str:
    """What a program that must succeed prints."""
    return run(*command, stdout=subprocess.PIPE, **options).stdout


def require(needs: dict[str, tuple[str, ...]]) -> None:
    """See to Linux programs and libraries, each given with its apt, dnf and pacman package."""
    missing = {need: packages for need, packages in needs.items() if not start.is_present(need)}
    if missing and not start.install_system_packages(missing):
        sys.exit(1)


def environment(name: str, requirements: Sequence[str], *, pinned: bool = True) -> Path:
    """The Python of a virtual environment that holds these packages, from wheels, and no others."""
    folder = WORK / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    recipe = repr((requirements, sys.version, folder, pinned and CONSTRAINTS.read_bytes()))
    wanted, stamp = hashlib.sha256(recipe.encode()).hexdigest(), folder / "installed"
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return python
    if importlib.util.find_spec("ensurepip") is None:
        package = f"python3.{sys.version_info.minor}-venv"
        require({"ensurepip": (package, "python3-pip", "python-pip")})
    start.say(f"Setting up {folder.relative_to(ROOT)}.")
    run(sys.executable, "-m", "venv", "--clear", folder)
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pins = ["--constraint", CONSTRAINTS] if pinned else []
    run(*install, "--no-compile", "--only-binary", ":all:", *pins, *requirements)
    stamp.write_text(wanted, encoding="ascii")
    return python


def build_environment() -> Path:
    """The Python that freezes, where no development package could be taken along."""
    needs = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["packaging"]
    return environment("environment", needs)
