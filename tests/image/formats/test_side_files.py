import shutil

import numpy as np
import pytest
from PIL import Image

from annealith import InputError, open_files, read_image

GREY = np.random.default_rng(0).integers(0, 256, (52, 64), dtype=np.uint8)
HITACHI = (
    "[SemImageFile]\r\nSampleName=\r\nDataSize=64x48\r\nMagnification=500\r\nPixelSize=12.5\r\n"
)
JEOL = (
    "$CM_FORMAT JEOL/EO\r\n$CM_FULL_SIZE 64 48\r\n$$SM_MICRON_BAR 20\r\n$$SM_MICRON_MARKER 5μm\r\n"
)
TESCAN = "[MAIN]\nImageStripSize=4\nPixelSizeX=40.0e-9\nPixelSizeY=40.0e-9\n"


def picture(folder, text, *, name="a.tif", side="a.txt", encoding="utf-8", pixels=GREY):
    Image.fromarray(pixels).save(folder / name, dpi=(3000, 3000))
    (folder / side).write_bytes(text.encode(encoding))
    return folder / name


@pytest.mark.parametrize("name", ["a.tif", "a.bmp", "a.jpg", "a.png"])
@pytest.mark.parametrize(
    ("text", "encoding", "size"),
    [
        (HITACHI, "ascii", 0.0125),
        (HITACHI, "utf-16", 0.0125),
        (HITACHI.replace("12.5", "12,5"), "utf-16-le", 0.0125),
        (HITACHI.replace("PixelSize=12.5", ""), "ascii", 127_000 / 500 / 64),
        (JEOL, "utf-8-sig", 0.25),
        (JEOL, "cp932", 0.25),
        (JEOL.replace("μ", "µ"), "cp1252", 0.25),
        (JEOL.replace("5μm", "100nm"), "ascii", 0.005),
        (
            "$CM_FORMAT JEOL/MP\n$CM_IMAGE_SIZE 64 48\n$CM_FIELD_OF_VIEW 1.28mm 0.96mm\n",
            "ascii",
            20,
        ),
    ],
)
def test_size_and_info_bar(tmp_path, name, text, encoding, size):
    found = read_image(picture(tmp_path, text, name=name, encoding=encoding))
    assert (found.pixel_size_um, found.scan_rows) == (pytest.approx(size), 48)
    assert "a.txt" in found.notes[0]


def test_tescan(tmp_path):
    found = read_image(picture(tmp_path, TESCAN, name="a.png", side="a-png.hdr"))
    assert (found.pixel_size_um, found.scan_rows) == (0.04, 48)


def test_a_real_jeol_file(tmp_path, data):
    Image.fromarray(np.resize(GREY, (1024, 1280))).save(tmp_path / "a.bmp")
    shutil.copy(data / "instruments" / "jeol_side_file.txt", tmp_path / "a.txt")
    found = read_image(tmp_path / "a.bmp")
    assert (found.pixel_size_um, found.scan_rows) == (pytest.approx(100 / 101), 960)


@pytest.mark.parametrize(
    ("pixels", "size", "word"), [(GREY[::2, ::2], 0.025, "resized"), (GREY[:, :40], 0.0125, "crop")]
)
def test_a_picture_that_was_changed_since(tmp_path, pixels, size, word):
    found = read_image(picture(tmp_path, HITACHI, pixels=pixels))
    assert found.pixel_size_um == size and word in found.notes[-1]


@pytest.mark.parametrize("text", ["PixelSize=5\n", "[SemImageFile]\nPixelSize=?\n", "$CM_MAG 0\n"])
def test_other_and_garbled_texts_are_ignored(tmp_path, text):
    assert read_image(picture(tmp_path, text)).pixel_size_um == pytest.approx(25_400 / 3000)


def test_a_side_file_may_be_selected_with_its_picture(tmp_path):
    path = picture(tmp_path, HITACHI)
    (found,) = open_files([tmp_path / "a.txt", path]).micrographs
    assert found.pixel_size_um == 0.0125
    with pytest.raises(InputError, match="open the picture beside it"):
        open_files(tmp_path / "a.txt")
