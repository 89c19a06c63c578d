"""``--elastic`` on volumes, projects and batches."""

import csv

import numpy as np
import pytest
import tifffile

from annealith_app.cli.main import main


@pytest.fixture
def layers(tmp_path):
    """A quarter of the planes are the phase of interest."""
    volume = np.zeros((8, 6, 6), np.uint8)
    volume[:2] = 255
    tifffile.imwrite(tmp_path / "layers.tif", volume, photometric="minisblack")
    return tmp_path / "layers.tif"


def test_the_phase_of_interest_comes_first_and_z_is_the_first_array_axis(annealith, layers):
    found, _ = annealith("properties", layers, "--elastic", "9:0,1:0", "--periodic")
    series, parallel = 1 / (0.25 / 9 + 0.75), 3
    expected = np.diag([parallel, parallel, series, series / 2, series / 2, parallel / 2])
    assert found["stiffness"] == pytest.approx(expected, abs=2e-3)
    assert found["youngs_modulus"] == pytest.approx([series, parallel, parallel], rel=2e-3)
    assert found["stiffness_periodic"] is True
    both, _ = annealith("properties", layers, layers, "--elastic", "9:0,1:0")
    assert both["stiffness"] == pytest.approx(expected, abs=2e-3)
    assert both["stiffness_periodic"] is False


def test_three_pairs_are_those_of_the_labels_in_order(annealith, tmp_path):
    volume = np.broadcast_to(np.uint8([0, 0, 0, 90, 90, 200]), (5, 5, 6))
    tifffile.imwrite(tmp_path / "three.tif", volume, photometric="minisblack")
    found, _ = annealith("properties", tmp_path / "three.tif", "--elastic", "0:0,3:0,12:0")
    assert found["youngs_modulus"] == pytest.approx([3, 3, 0], rel=2e-3)


def test_impossible_moduli_are_named(layers, capsys):
    assert main(["properties", str(layers), "--elastic", "9:0.6,1:0"]) != 0
    assert "Poisson's ratio" in capsys.readouterr().err


def test_a_batch_solves_its_reconstructions_as_periodic_and_resumes(annealith, tmp_path):
    words = "ensemble", "--preset", "sandstone", "--size", "24x24", "--count", 2, "-o", tmp_path
    tables = []
    for _ in range(2):
        annealith(*words, "--elastic", "1:0.3,5:0.2")
        with (tmp_path / "properties.csv").open(encoding="utf-8-sig") as file:
            tables.append(
                {row["property"]: float(row["mean"] or 0) for row in csv.DictReader(file)}
            )
    rows = tables[0]
    assert rows["Bulk modulus, Reuss bound"] < rows["Bulk modulus"]
    assert rows["Bulk modulus"] < rows["Bulk modulus, Voigt bound"]
    assert rows["Stiffness C13 (xx, xy)"] != 0
    assert tables[1] == rows
