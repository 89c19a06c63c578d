"""Check the pinned wheels of every system. packaging/check.py runs it in the build's Python."""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from packaging.requirements import Requirement

from installers import layout, mach_o, macos, tools

INSTALLERS_PYTHON = "3.11"  # the workflow's
OLDEST_MACOS: str = macos.information()["LSMinimumSystemVersion"]
_MACOS_TAG = f"macosx_{OLDEST_MACOS.replace('.', '_')}"


@dataclass(frozen=True)
class System:
    """What pip would learn from a machine: two of its markers, and the wheel tags that it takes."""

    sys_platform: str
    platform_machine: str
    tags: tuple[str, ...]


_GLIBC = ("manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 35)))
APPLE_SILICON = System("darwin", "arm64", (f"{_MACOS_TAG}_arm64",))
# By their names in start.py.
SYSTEMS = {
    "Linux, x86-64, glibc 2.34 or newer": System(
        "linux", "x86_64", tuple(f"{glibc}_x86_64" for glibc in _GLIBC)
    ),
    "Windows, x86-64": System("win32", "AMD64", ("win_amd64",)),
    "macOS 14 or newer, Apple silicon": APPLE_SILICON,
    "macOS 14 or newer, Intel": System("darwin", "x86_64", (f"{_MACOS_TAG}_x86_64",)),
}


def pins(system: System, python: str) -> list[Requirement]:
    """Those that hold there. With --platform, pip would still read the markers of this machine."""
    lines = layout.CONSTRAINTS.read_text(encoding="utf-8").splitlines()
    markers = {
        "sys_platform": system.sys_platform,
        "platform_machine": system.platform_machine,
        "python_version": python,
    }
    every = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return [
        Requirement(f"{pin.name}{pin.specifier}")
        for pin in every
        if pin.marker is None or pin.marker.evaluate(markers)
    ]


def download(system: System, python: str, folder: Path) -> None:
    """Fetch the wheels of all pins, which fails if one has none or two do not agree."""
    tools.output(
        *(sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"),
        *("--only-binary", ":all:", "--dest", folder, "--python-version", python),
        *(f"--platform={tag}" for tag in system.tags),
        *pins(system, python),
    )


def check_macos_stamps(folder: Path) -> str:
    stamps = {
        f"{name} in {wheel.name}": version
        for wheel in sorted(folder.glob("*.whl"))
        for name, version in mach_o.minimums(wheel).items()
    }
    if not stamps:
        sys.exit("The macOS wheels hold no binary for Apple silicon.")
    latest = max(stamps, key=stamps.__getitem__)
    needed = "macOS {}.{}".format(*stamps[latest])
    if stamps[latest] > tuple(map(int, OLDEST_MACOS.split("."))):
        sys.exit(f"Info.plist promises macOS {OLDEST_MACOS}, but {latest} is built for {needed}.")
    return f"None of {len(stamps)} binaries for Apple silicon is stamped later than {needed}"


def main() -> None:
    for name, newest in tools.start.NEWEST_PYTHON.items():
        for python in (tools.start.OLDEST_PYTHON, newest):
            with tempfile.TemporaryDirectory() as folder:
                download(SYSTEMS[name], python, Path(folder))
                print(f"ok  Every pin has a wheel for Python {python} on {name}", flush=True)
                if (SYSTEMS[name], python) == (APPLE_SILICON, INSTALLERS_PYTHON):
                    print("ok ", check_macos_stamps(Path(folder)), flush=True)


if __name__ == "__main__":
    main()
