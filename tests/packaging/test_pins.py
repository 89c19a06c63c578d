import io
import struct
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import lowest
from installers import layout, mach_o, tools, wheels

ARM64, X86_64 = 0x0100000C, 0x01000007


def binary(major, minor, cpu=ARM64):
    uuid = struct.pack("<2I16x", 0x1B, 24)
    build_version = struct.pack("<6I", 0x32, 24, 1, major << 16 | minor << 8, 26 << 16, 0)
    return struct.pack("<8I", 0xFEEDFACF, cpu, 0, 8, 2, 48, 0, 0) + uuid + build_version


def universal(intel, arm):
    head = struct.pack(">2I", 0xCAFEBABE, 2)
    head += struct.pack(">5I", X86_64, 3, 128, len(intel), 7)
    head += struct.pack(">5I", ARM64, 0, 256, len(arm), 7)
    return head.ljust(128, b"\0") + intel.ljust(128, b"\0") + arm


@pytest.mark.parametrize(
    ("content", "minimum"),
    [
        (binary(14, 4), (14, 4)),
        (universal(binary(10, 9, X86_64), binary(26, 0)), (26, 0)),
        (binary(15, 0, X86_64), None),
        (b"\xca\xfe\xba\xbe\0\0\0\x34 a Java class", None),
        (b"", None),
    ],
    ids=["thin", "universal", "Intel", "Java", "empty"],
)
def test_the_minimum_macos_is_read_from_the_load_commands(content, minimum):
    assert mach_o.minimum_macos(io.BytesIO(content)) == minimum


def test_a_binary_later_than_the_stated_macos_fails_whatever_its_wheel_is_called(tmp_path):
    major, minor = map(int, wheels.OLDEST_MACOS.split("."))
    with zipfile.ZipFile(tmp_path / "a-1-cp311-abi3-macosx_11_0_arm64.whl", "w") as wheel:
        wheel.writestr("a/fits.so", binary(major, minor))
    assert "None of 1 binaries" in wheels.check_macos_stamps(tmp_path)

    with zipfile.ZipFile(tmp_path / "b-1-cp311-abi3-macosx_11_0_arm64.whl", "w") as wheel:
        wheel.writestr("b/QtCore", binary(major, minor + 4))
    with pytest.raises(SystemExit, match=rf"b/QtCore .* macOS {major}\.{minor + 4}"):
        wheels.check_macos_stamps(tmp_path)


def test_the_start_script_and_the_manual_state_the_checked_systems():
    assert tools.start.NEWEST_PYTHON.keys() == wheels.SYSTEMS.keys()
    assert layout.PROJECT["requires-python"] == f">={tools.start.OLDEST_PYTHON}"
    manual = (layout.ROOT / "docs" / "installers.md").read_text(encoding="utf-8")
    for name, newest in tools.start.NEWEST_PYTHON.items():
        assert f"| {name} | {tools.start.OLDEST_PYTHON} to {newest} |" in manual
    assert (
        f"macOS {wheels.OLDEST_MACOS.removesuffix('.0')} or newer, Apple silicon" in wheels.SYSTEMS
    )


@pytest.mark.parametrize("name", wheels.SYSTEMS)
def test_each_dependency_has_one_pin_within_its_bounds(name):
    for python in (tools.start.OLDEST_PYTHON, tools.start.NEWEST_PYTHON[name]):
        pins = wheels.pins(wheels.SYSTEMS[name], python)
        versions = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
        assert len(versions) == len(pins)
        for need in map(Requirement, layout.PROJECT["dependencies"]):
            assert versions[canonicalize_name(need.name)] in need.specifier, need


def test_the_lowest_environment_takes_each_dependency_at_its_bound():
    exact = {each.name: str(each.specifier) for each in map(Requirement, lowest.requirements())}
    for need in map(Requirement, layout.PROJECT["dependencies"]):
        (bound,) = (each.version for each in need.specifier if each.operator == ">=")
        assert exact[need.name] == f"=={bound}"
    assert all((layout.ROOT / path).exists() for path in lowest.TESTS)
    with pytest.raises(SystemExit, match="lower bound"):
        lowest.at_lowest("numpy<3")
