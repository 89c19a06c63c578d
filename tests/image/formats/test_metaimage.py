import gzip
import tracemalloc
import zlib

import numpy as np
import pytest
import SimpleITK as sitk
import tifffile

from annealith import InputError, read_image


def header(folder, data, kind="MET_UCHAR", sides="16 12 9", **fields):
    fields = {"ObjectType": "Image", "NDims": 3, "DimSize": sides, "ElementType": kind, **fields}
    lines = [f"{key} = {value}\n" for key, value in (fields | {"ElementDataFile": data}).items()]
    (folder / "a.mhd").write_text("".join(lines), encoding="utf-8", newline="\n")
    return folder / "a.mhd"


def assert_reads_as_itk(path, expected):
    assert np.array_equal(sitk.GetArrayFromImage(sitk.ReadImage(str(path))), expected)
    assert np.array_equal(read_image(path).pixels, expected)


@pytest.mark.parametrize("order", ["ElementByteOrderMSB", "BinaryDataByteOrderMSB"])
@pytest.mark.parametrize("value", ["1", "True", "true", "0", "False"])
def test_byte_order(tmp_path, volume, order, value):
    volume.astype(">u2" if value[0] in "1Tt" else "<u2").tofile(tmp_path / "a.raw")
    assert_reads_as_itk(header(tmp_path, "a.raw", "MET_USHORT", **{order: value}), volume)


@pytest.mark.parametrize("stated", [-1, 37])
def test_a_foreign_header_is_skipped(tmp_path, volume, stated):
    (tmp_path / "a.raw").write_bytes(bytes(37) + volume.tobytes())
    assert_reads_as_itk(header(tmp_path, "a.raw", HeaderSize=stated), volume)


def test_data_in_a_subfolder(tmp_path, volume):
    (tmp_path / "data").mkdir()
    volume.tofile(tmp_path / "data" / "my scan.raw")
    assert_reads_as_itk(header(tmp_path, "data/my scan.raw"), volume)


def test_a_file_for_each_plane(tmp_path, volume):
    names = [f"plane{number:03d}.raw" for number in range(1, 10)]
    for name, plane in zip(names, volume, strict=True):
        plane.tofile(tmp_path / name)
    assert_reads_as_itk(header(tmp_path, "plane%03d.raw 1 9 1"), volume)
    assert_reads_as_itk(header(tmp_path, "\n".join(["LIST", *names[::-1]])), volume[::-1])


def test_a_header_for_a_tiff_stack(tmp_path, volume):
    tifffile.imwrite(tmp_path / "a.tif", volume, compression="lzw")
    assert np.array_equal(read_image(header(tmp_path, "a.tif")).pixels, volume)
    with pytest.raises(InputError, match=r"is 9x12x16, but a\.mhd says 8x12x16"):
        read_image(header(tmp_path, "a.tif", sides="16 12 8"))


def test_numbers_as_text(tmp_path, volume):
    np.savetxt(tmp_path / "a.txt", volume.reshape(9, -1), fmt="%d")
    assert_reads_as_itk(header(tmp_path, "a.txt", BinaryData=False), volume)


@pytest.mark.parametrize(
    ("fields", "size", "aspect"),
    [
        ({"ElementSize": "1.6 1.6 1.6"}, 1.6, ()),
        ({"ElementSize": "5.3e-6 5.3e-6 5.3e-6"}, 5.3, ()),
        ({"ElementSize": "2 2 2", "ElementSpacing": "2 2 6"}, 2, (3, 1, 1)),
        ({"ElementSize": "1 1 1", "ElementSpacing": "0.5 0.5 1"}, None, (2, 1, 1)),
        ({"ElementSpacing": "0.5 1 0.5", "DistanceUnits": "mm"}, 500, (1, 2, 1)),
        ({"ElementSpacing": "3 3 3", "Comment": "Lengths in um"}, 3, ()),
        ({"ElementSpacing": "1 1 1", "Comment": "Lengths in voxels"}, None, ()),
        ({"ElementSpacing": "none"}, None, ()),
    ],
)
def test_voxel_size(tmp_path, volume, fields, size, aspect):
    volume.tofile(tmp_path / "a.raw")
    found = read_image(header(tmp_path, "a.raw", **fields))
    assert (found.pixel_size_um, found.aspect) == (size, aspect)


def test_a_header_cannot_reach_outside_its_folder(tmp_path, volume):
    (inner := tmp_path / "inner").mkdir()
    volume.tofile(tmp_path / "private.raw")
    for name in ("../private.raw", tmp_path / "private.raw"):
        with pytest.raises(InputError, match="outside its folder"):
            read_image(header(inner, name))
    with pytest.raises(InputError, match=r"needs the file b\.raw"):
        read_image(header(inner, "b.raw"))


def test_no_more_is_unpacked_than_the_header_states(tmp_path, volume):
    (tmp_path / "a.zraw").write_bytes(zlib.compress(volume.tobytes() + bytes(30_000_000), 1))
    path = header(tmp_path, "a.zraw", CompressedData=True)
    read_image(path)
    tracemalloc.start()
    pixels = read_image(path).pixels
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert np.array_equal(pixels, volume) and peak < 10_000_000


def test_data_that_do_not_fit_are_refused(tmp_path, volume):
    volume.astype("<u2").tofile(tmp_path / "a.raw")
    with pytest.raises(InputError, match=r"3,456 bytes.*need 1,728"):
        read_image(header(tmp_path, "a.raw"))
    (tmp_path / "b.raw.gz").write_bytes(gzip.compress(volume.tobytes()[:-1]))
    with pytest.raises(InputError, match="truncated"):
        read_image(header(tmp_path, "b.raw.gz"))
    with pytest.raises(InputError, match=r"too large.*limit"):
        read_image(header(tmp_path, "b.raw.gz", sides="3000 3000 3000"))
