"""Amira and VTK files, laid out here as their documents say."""

import base64
import zlib

import numpy as np
import pytest

from annealith import AmbiguousArray, read_image

AMIRA = """# AmiraMesh {form} 2.1

define Lattice 16 12 9

Parameters {{
    Units {{ Coordinates "nm" }}
    BoundingBox 0 150 10 120 0 160,
    CoordType "uniform"
}}

Lattice {{ {kind} Data }} @1{packing}

# Data section follows
@1
"""


def run_lengths(data):
    """A run of three zeros, then literal runs."""
    parts = [data[start : start + 100] for start in range(3, len(data), 100)]
    return b"\3\0" + b"".join(bytes([128 + len(part)]) + part for part in parts)


@pytest.mark.parametrize(
    ("form", "kind", "packing", "encode"),
    [
        ("BINARY-LITTLE-ENDIAN", "ushort", "", lambda v: v.astype("<u2").tobytes()),
        ("3D BINARY", "float", "", lambda v: v.astype(">f4").tobytes()),
        ("BINARY-LITTLE-ENDIAN", "byte", "HxZip", lambda v: zlib.compress(v.tobytes())),
        ("BINARY-LITTLE-ENDIAN", "byte", "HxByteRLE", lambda v: run_lengths(v.tobytes())),
        ("3D ASCII", "short", "", lambda v: " \n".join(map(str, v.flat)).encode()),
    ],
)
def test_amira(tmp_path, volume, form, kind, packing, encode):
    volume[0, 0, :4] = 0, 0, 0, 10
    data = encode(volume)
    header = AMIRA.format(form=form, kind=kind, packing=packing and f"({packing},{len(data)})")
    (tmp_path / "a.am").write_bytes(header.encode() + data + b"\n")
    found = read_image(tmp_path / "a.am")
    assert np.array_equal(found.pixels, volume)
    assert (found.pixel_size_um, found.aspect) == (0.01, (2, 1, 1))


def test_legacy_vtk_as_text_with_two_arrays(tmp_path, volume):
    numbers = "\n".join(" ".join(map(str, row)) for row in volume.reshape(-1, 16))
    (tmp_path / "a.vtk").write_text(
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 16 12 9\n"
        f"SPACING 1 1 2\nPOINT_DATA 1728\nSCALARS grey float\nLOOKUP_TABLE default\n{numbers}\n"
        f"FIELD FieldData 1\npore%20space 1 1728 int\n{numbers}\n",
        encoding="ascii",
    )
    with pytest.raises(AmbiguousArray):
        read_image(tmp_path / "a.vtk")
    for name in ("grey", "pore space"):
        found = read_image(tmp_path / "a.vtk", array=name)
        assert np.array_equal(found.pixels, volume) and found.aspect == (2, 1, 1)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("form", ["binary", "raw", "base64"])
def test_vti(tmp_path, volume, form, compressed):
    data = volume.astype("<u2").tobytes()
    sizes = [len(data)]
    if compressed:
        blocks = [zlib.compress(data[:2000]), zlib.compress(data[2000:])]
        sizes, data = [2, 2000, len(data) - 2000, *map(len, blocks)], b"".join(blocks)
    parts = np.array(sizes, "<u4").tobytes(), data
    body = b"".join(parts if form == "raw" else map(base64.b64encode, parts))
    inline, appended = (body, b"") if form == "binary" else (b"", body)
    (tmp_path / "a.vti").write_bytes(
        b'<?xml version="1.0"?>\n<VTKFile type="ImageData" byte_order="LittleEndian"%s>'
        b'<ImageData Spacing="2 2 6"><Piece Extent="0 16 0 12 1 10"><CellData>'
        b'<DataArray type="UInt16" Name="a" format="%s" offset="0">\n%s\n</DataArray>'
        b'</CellData></Piece></ImageData><AppendedData encoding="%s">\n_%s\n</AppendedData>'
        b"</VTKFile>"
        % (
            b' compressor="vtkZLibDataCompressor"' * compressed,
            b"binary" if inline else b"appended",
            inline,
            form.encode(),
            appended,
        )
    )
    found = read_image(tmp_path / "a.vti")
    assert np.array_equal(found.pixels, volume) and found.aspect == (3, 1, 1)
