"""Formats that ITK, or the format's own library, can write."""

import struct

import mrcfile
import nibabel
import nrrd
import numpy as np
import pytest

from annealith import InputError, read_image, save_volume

ITK_NAMES = ["a.mhd", "a.mha", "a.nrrd", "a.nhdr", "a.nii", "a.nii.gz", "a.img", "a.vtk"]


@pytest.mark.parametrize("name", ITK_NAMES)
@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "i4", "u8", "i8", "f4", "f8"])
def test_what_itk_writes(itk_write, volume, name, compressed, dtype):
    path = itk_write(name, volume.astype(dtype), (0.5, 1.0, 1.5), compressed=compressed)
    found = read_image(path)
    assert np.array_equal(found.pixels, volume)
    assert found.aspect == pytest.approx((3, 2, 1))
    assert "treated as cubic" in found.notes[-1]
    # Only NIfTI keeps ITK's millimetres.
    assert found.pixel_size_um == (500 if name[2] == "i" or "nii" in name else None)


@pytest.mark.parametrize("name", ["a.mha", "a.nrrd", "a.nii", "a.vtk"])
def test_pictures_thin_stacks_and_colour_from_itk(itk_write, volume, name):
    assert np.array_equal(read_image(itk_write(name, volume[0])).pixels, volume[0])
    assert np.array_equal(read_image(itk_write(name, volume[..., :3])).pixels, volume[..., :3])
    if name != "a.nii":  # where ITK would store a vector, not colours
        grey = read_image(itk_write(name, volume[..., :3], is_vector=True)).pixels
        assert np.abs(grey - volume[..., :3] @ [0.299, 0.587, 0.114]).max() <= 0.51


@pytest.mark.parametrize("name", [*ITK_NAMES[1:3], "a.nii", "a.nii.gz", "a.vtk", "a.mrc"])
def test_a_cut_file_is_refused(itk_write, volume, name, capfd):
    path = itk_write(name, volume)
    whole = path.read_bytes()
    for length in (20, len(whole) // 2, len(whole) - 30):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError):
            read_image(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("encoding", ["raw", "gzip", "bzip2", "ascii"])
def test_nrrd_encodings_and_units(tmp_path, volume, encoding):
    header = {"encoding": encoding, "spacings": [20, 20, 0.04], "units": ["nm", "nm", "microns"]}
    nrrd.write(str(tmp_path / "a.nrrd"), volume.astype(">i2"), header, index_order="C")
    found = read_image(tmp_path / "a.nrrd")
    assert np.array_equal(found.pixels, volume)
    assert (found.pixel_size_um, found.aspect) == (0.02, (2, 1, 1))


def test_nrrd_limits_and_paths(tmp_path):
    start = "NRRD0004\ntype: uchar\ndimension: 3\nencoding: gzip\nsizes: "
    for rest, words in [
        ("3000 3000 3000\n", "too large"),
        ("9 9 9\ndata file: ../b.raw\n", "outside its folder"),
    ]:
        (tmp_path / "a.nhdr").write_text(start + rest, encoding="ascii")
        with pytest.raises(InputError, match=words):
            read_image(tmp_path / "a.nhdr")


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_nifti_units_scaling_and_time(tmp_path, volume, kind):
    image = kind(np.stack([volume.T, volume.T[::-1]], axis=-1), np.diag([2.5, 2.5, 2.5, 1]))
    image.header.set_xyzt_units("micron", "sec")
    image.header.set_slope_inter(-2, 600)
    nibabel.save(image, tmp_path / "a.nii.gz")
    found = read_image(tmp_path / "a.nii.gz")
    assert np.array_equal(found.pixels, 600 - 2.0 * volume)
    assert found.pixel_size_um == 2.5 and "2 volumes" in found.notes[0]


def test_mrc(tmp_path, itk_write, volume):
    assert np.array_equal(read_image(itk_write("itk.mrc", volume)).pixels, volume)
    signed = volume.view(np.int8)
    mrcfile.write(tmp_path / "a.rec", signed, voxel_size=(50, 50, 200))
    found = read_image(tmp_path / "a.rec")
    assert np.array_equal(found.pixels, signed)
    assert (found.pixel_size_um, found.aspect) == (0.005, (4, 1, 1))
    with (tmp_path / "a.rec").open("r+b") as file:  # as IMOD marks unsigned bytes
        file.seek(152)
        file.write(b"IMOD" + struct.pack("<i", 0))
    assert np.array_equal(read_image(tmp_path / "a.rec").pixels, volume)
    mrcfile.write(tmp_path / "b.mrc", volume.astype(np.float32), voxel_size=1)
    assert read_image(tmp_path / "b.mrc").pixel_size_um is None


@pytest.mark.parametrize("suffix", ["vtk", "mhd"])
@pytest.mark.parametrize("size", [None, 0.25])
@pytest.mark.parametrize("part", [0, slice(None)])
def test_our_own_exports_open_again(tmp_path, volume, suffix, size, part):
    save_volume(volume[part] > 100, tmp_path / f"a.{suffix}", pixel_size_um=size)
    found = read_image(tmp_path / f"a.{suffix}")
    assert np.array_equal(found.pixels > 0, volume[part] > 100)
    assert (found.pixel_size_um, found.aspect) == (size, ())


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.nd2", b"\xda\xce\xbe\x0a", "Nikon.*Bio-Formats"),
        ("a.txm", b"\xd0\xcf\x11\xe0", "Xradia.*TIFF stack"),
        ("a.pkl", b"\x80\x04", "pickle"),
        ("a.vtk", b"# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\n", "mesh.*ParaView"),
        ("a.vtu", b"<VTKFile><UnstructuredGrid/></VTKFile>", "ParaView"),
        ("a.am", b"# AmiraMesh 3D ASCII 2.0\nnVertices 3\n", "without a uniform lattice"),
    ],
)
def test_what_cannot_be_opened_is_named_with_a_remedy(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_image(tmp_path / name)
