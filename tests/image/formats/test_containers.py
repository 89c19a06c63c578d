"""Files that hold named arrays: .npz, HDF5 and MATLAB."""

import zipfile

import h5py
import numpy as np
import pytest
import scipy.io

from annealith import AmbiguousArray, InputError, open_files, read_image


def save_hdf5(path, arrays):
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            file[name] = values


def save_matlab_73(path, arrays):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            file[name] = np.atleast_2d(values).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
        file["title"] = np.full((20, 20), 65, np.uint16)
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


SAVERS = {
    "a.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "a.h5": save_hdf5,
    "v5.mat": scipy.io.savemat,
    "v7.mat": lambda path, arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "v73.mat": save_matlab_73,
}


@pytest.mark.parametrize("name", SAVERS)
def test_the_one_picture_is_found_and_several_are_asked_about(tmp_path, volume, name):
    path = tmp_path / name
    small = {"affine": np.eye(4), "spacing": np.ones(3), "seed": np.array(3)}
    SAVERS[name](path, small | {"scan": volume})
    assert np.array_equal(read_image(path).pixels, volume)
    SAVERS[name](path, small | {"scan": volume, "slice": volume[0]})
    with pytest.raises(AmbiguousArray, match=r"several arrays.*scan \(9x12x16\)") as asked:
        open_files(path)
    assert asked.value.choices == ("scan", "slice")
    assert np.array_equal(open_files(path, array="slice").micrographs[0].pixels, volume[0])
    with pytest.raises(AmbiguousArray, match="no single array named 'x'"):
        read_image(path, array="x")
    SAVERS[name](path, {"r": np.arange(9.0), "s2": np.arange(9.0)})
    with pytest.raises(InputError, match=r"no 2D or 3D array.*s2"):
        read_image(path)


def test_matlab_structs_cells_and_version_4(tmp_path, volume):
    cells = np.array([None, None])
    cells[:] = volume[0], volume[1]
    variables = {"scan": {"note": "text", "pores": volume > 99}, "cuts": cells}
    scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=True)
    assert np.array_equal(read_image(tmp_path / "a.mat", array="pores").pixels > 0, volume > 99)
    assert np.array_equal(read_image(tmp_path / "a.mat", array="cuts/2").pixels, volume[1])
    scipy.io.savemat(tmp_path / "old.mat", {"a": volume[0].astype(float)}, format="4")
    assert np.array_equal(read_image(tmp_path / "old.mat").pixels, volume[0])


def test_hdf5_groups_spare_axes_and_voxel_size(tmp_path, volume):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        data = file.create_dataset("t0/channel0", data=volume[None, ..., None], compression="gzip")
        data.attrs["element_size_um"] = [0.6, 0.2, 0.2]
        file["alias"] = h5py.SoftLink("/t0/channel0")
    for name in (None, "/t0/channel0", "channel0"):
        found = read_image(tmp_path / "a.h5", array=name)
        assert np.array_equal(found.pixels, volume)
        assert (found.pixel_size_um, found.aspect) == (0.2, pytest.approx((3, 1, 1)))


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_hdf5_never_reads_another_file(tmp_path, volume, way):
    save_hdf5(other := str(tmp_path / "other.h5"), {"scan": volume})
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if way == "link":
            file["scan"] = h5py.ExternalLink(other, "scan")
        elif way == "storage":
            file.create_dataset("scan", volume.shape, "u1", external=[(other, 0, volume.size)])
        else:
            layout = h5py.VirtualLayout(volume.shape, "u1")
            layout[:] = h5py.VirtualSource(other, "scan", volume.shape)
            file.create_virtual_dataset("scan", layout)
    with pytest.raises(InputError, match="other files, which are not followed"):
        read_image(tmp_path / "a.h5")


def test_an_unknown_hdf5_compression_is_named(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("scan", (9, 9), "u1", compression=32001, allow_unknown_filter=True)
    with pytest.raises(InputError, match=r"compressed with.*save it with gzip"):
        read_image(tmp_path / "a.h5")


def test_stated_sizes_are_refused_before_decoding(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("scan", (3000, 3000, 3000), "u1", chunks=True)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("a.npy", "w") as member:
        header = {"descr": "|u1", "fortran_order": False, "shape": (3000, 3000, 3000)}
        np.lib.format.write_array_header_1_0(member, header)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=r"too large.*limit"):
            read_image(path)


def test_objects_in_an_archive_are_not_unpickled(tmp_path, volume):
    np.savez(tmp_path / "a.npz", scan=volume, settings=np.array([[{}] * 9] * 9))
    assert np.array_equal(read_image(tmp_path / "a.npz").pixels, volume)
    with pytest.raises(InputError, match="does not hold grey"):
        read_image(tmp_path / "a.npz", array="settings")
