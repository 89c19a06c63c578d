"""The oldest macOS that a binary is stamped for, which can be later than its wheel's name says."""

import struct
import zipfile
from pathlib import Path
from typing import IO

Version = tuple[int, int]

# From Apple's <mach-o/fat.h>, <mach-o/loader.h> and <mach/machine.h>.
_FAT, _THIN_64 = b"\xca\xfe\xba\xbe", b"\xcf\xfa\xed\xfe"
_ARM64 = 0x0100000C
_OFFSET_OF_VERSION = {0x32: 12, 0x24: 8}  # in LC_BUILD_VERSION and LC_VERSION_MIN_MACOSX
_MOST_ARCHITECTURES = 30  # A Java class starts like a fat file, and then gives 45 or more.


def minimum_macos(file: IO[bytes]) -> Version | None:
    """For the file's Apple silicon code; None if it has none."""
    magic = file.read(4)
    if magic == _FAT:  # big-endian, unlike the code inside
        (count,) = struct.unpack(">I", file.read(4))
        parts = file.read(20 * count) if count <= _MOST_ARCHITECTURES else b""
        starts = {cpu: start for cpu, _, start, _, _ in struct.iter_unpack(">5I", parts)}
        if _ARM64 not in starts:
            return None
        file.seek(starts[_ARM64])
        magic = file.read(4)
    if magic != _THIN_64:
        return None
    cpu, _, _, count, size, _, _ = struct.unpack("<7I", file.read(28))
    if cpu != _ARM64:
        return None
    commands, place = file.read(size), 0
    for _ in range(count):
        kind, length = struct.unpack_from("<2I", commands, place)
        if kind in _OFFSET_OF_VERSION:
            (packed,) = struct.unpack_from("<I", commands, place + _OFFSET_OF_VERSION[kind])
            return packed >> 16, packed >> 8 & 0xFF
        place += length
    return None


def minimums(wheel: Path) -> dict[str, Version]:
    """The minimum of each binary in a wheel, by its name there."""
    found = {}
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            with archive.open(name) as file:
                if version := minimum_macos(file):
                    found[name] = version
    return found
