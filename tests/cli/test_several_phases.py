from pathlib import Path

import numpy as np
import pytest
import tifffile

from annealith_app.cli.main import main
from three_phases import electrode, layers

ALL = ("--phases", "all")


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    greys = np.array([10, 128, 255], np.uint8)
    for name, structure in (
        ("layers", layers([2, 3, 5])),
        ("other", layers([4, 3, 3])),
        ("cell", electrode((6, 20, 20))),
    ):
        tifffile.imwrite(f"{name}.tif", greys[structure.labels], photometric="minisblack")


def test_properties_describe_each_phase_and_their_contacts(annealith):
    options = ("--phase-names", "a,b,c", "--conductivities", "1,2,4", "--pixel-size", 0.5)
    found, _ = annealith("properties", "layers.tif", *ALL, *options, "--descriptors")
    assert (found["phase_names"], found["diffusivity"]) == (["a", "b", "c"], None)
    for each, share in zip(found["each_phase"], (0.2, 0.3, 0.5), strict=True):
        assert each["diffusivity"] == pytest.approx([0, share, share], abs=1e-4)
    assert found["conductivity"][1] == pytest.approx(2.8, rel=1e-3)
    assert found["interfaces"][0] == {"labels": [0, 1], "area": pytest.approx(1 / 9)}
    assert found["descriptors"]["s2_2"][0] == pytest.approx(0.5)
    found, _ = annealith("properties", "cell.tif", *ALL, "--no-diffusivity", "--pixel-size", 0.5)
    assert found["triple_lines_per_um2"][0]["total"] == 4 * found["triple_lines"][0]["total"] > 0


def test_a_union_an_ensemble_and_the_released_default(annealith):
    found, _ = annealith("properties", "layers.tif", *ALL, "--through", "0,2")
    assert (found["volume_fraction"], found["each_phase"]) == (0.7, [])
    found, _ = annealith("properties", "layers.tif", "other.tif", *ALL)
    assert found["each_phase"][0]["volume_fraction"] == pytest.approx(0.3)
    assert found["spread"]["each_phase"][1]["volume_fraction"] == 0
    assert found["spread"]["interfaces"][2]["labels"] == [1, 2]
    found, said = annealith("properties", "layers.tif")
    assert found["volume_fraction"] == 0.5 and "--phases all" in said


def test_a_volume_is_validated_phase_by_phase_under_the_names_of_its_source(annealith):
    annealith("export", "cell.tif", *ALL, "-o", "labels.tif")
    np.testing.assert_array_equal(tifffile.imread("labels.tif"), electrode((6, 20, 20)).labels)
    source = ("--source", "cell.tif", *ALL, "--phase-names", "a,b,c")
    found, _ = annealith("validate", "labels.tif", *source)
    assert found["rows"]["interface_1_2"]["name"] == "Interface: b / c"
    assert {row["discrepancy"] for row in found["rows"].values()} == {0}


def test_export_names_the_stl_of_each_phase(annealith):
    found, _ = annealith("export", "layers.tif", *ALL, "-o", "a.stl")
    assert found["files"] == sorted(map(str, Path().glob("*.stl"))) and len(found["files"]) == 3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--phases all --conductivities 1,2", "Give 3 conductivities"),
        ("--conductivities 1,2,3", "Give two conductivities"),
        ("--phases all --through 4", "no phase 4"),
    ],
)
def test_options_that_do_not_suit_the_phases_are_refused(words, message, capsys):
    assert main(["properties", "layers.tif", *words.split()]) != 0
    assert message in capsys.readouterr().err
