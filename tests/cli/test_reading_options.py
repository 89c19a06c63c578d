import csv

import numpy as np
import pytest
import tifffile
from PIL import Image

from annealith_app.cli.main import main

SMALL = ["--size", "12x12", "--max-seconds", "1"]


@pytest.fixture
def volume(section):
    volume = np.stack([np.roll(section[:24, :24], shift, 0) for shift in range(12)])
    np.savez("two.npz", pores=volume, cut=section)
    metadata = {"axes": "ZYX", "unit": "um", "spacing": 2}
    tifffile.imwrite("deep.tif", volume * np.uint8(255), imagej=True, metadata=metadata)
    return volume


@pytest.mark.parametrize(
    "command",
    [
        ["segment"],
        ["measure"],
        ["fit"],
        ["check"],
        ["reconstruct", "-o", "out.tif"],
        ["predict"],
        ["ensemble", "-o", "out"],
        ["sweep", "--vary", "range=4,5", "-o", "out"],
        ["properties"],
        ["export", "-o", "out.tif"],
        ["validate", "deep.tif", "--source"],
    ],
    ids=lambda command: command[0],
)
def test_every_command_names_the_flag_and_passes_it_on(volume, command, capsys):
    assert main([*command, "two.npz"]) == 2
    assert "pores (12x24x24), cut (60x72) (--array)." in capsys.readouterr().err
    assert main([*command, "two.npz", "--array", "x"]) == 2
    assert "no single array named 'x'" in capsys.readouterr().err
    assert main([*command, "deep.tif", "--voxel-depth", "0"]) == 2
    assert "voxel depth must be" in capsys.readouterr().err


def test_the_chosen_array_is_used(annealith, volume, section, capsys):
    measured, _ = annealith("measure", "two.npz", "--array", "cut")
    assert measured["volume_fraction"] == pytest.approx(section.mean())
    assert main(["validate", "two.npz", "--source", "section.png"]) == 2
    assert "(--volume-array)" in capsys.readouterr().err
    annealith("validate", "two.npz", "--volume-array", "pores", "--source", "section.png")


def test_uneven_voxels_get_a_hint_or_are_resampled(annealith, volume):
    _, said = annealith("measure", "deep.tif")
    assert "2 µm deep" in said and "--resample" in said
    for options, planes in [(["--resample"], 2), (["--voxel-depth", 3], 3)]:
        annealith("export", "deep.tif", *options, "-o", "out.npy")
        assert np.array_equal(np.load("out.npy"), np.repeat(volume, planes, axis=0))


def test_a_section_that_takes_its_neighbours_scale_gets_a_note(annealith, section):
    Image.fromarray(section).save("scaled.tif", dpi=(50_800, 50_800))
    _, said = annealith("measure", "scaled.tif", "section.png")
    assert "No pixel size is known for section.png" in said and "0.5 µm, is assumed" in said
    for words in (["section.png"], ["scaled.tif", "section.png", "--pixel-size", 2]):
        assert "No pixel size" not in annealith("measure", *words)[1]


def test_negative_swept_values_are_numbers_in_the_tables(annealith, section):
    np.save("signed.npy", section + np.random.default_rng(0).normal(-0.6, 0.05, section.shape))
    annealith("sweep", "signed.npy", "--vary", "grey-threshold=-0.1,-2e-1", *SMALL, "-o", "out")
    for name in ("members", "properties", "curves"):
        with open(f"out/{name}.csv", encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
            assert {float(row["grey-threshold"]) for row in csv.DictReader(file)} == {-0.1, -0.2}
