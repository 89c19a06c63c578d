from dataclasses import replace

import numpy as np
import pytest
import tifffile

import annealith as library
from annealith_app.cli.main import main

MODEL = "--model", "debye(a=2)", "--fraction", 0.3, "--size", "14x14x14"


@pytest.fixture
def plates(tmp_path, monkeypatch):
    """A generated tomogram, saved as ``plates.tif`` in a fresh working folder."""
    monkeypatch.chdir(tmp_path)
    phase = np.broadcast_to((np.arange(20) % 5 < 2)[:, None], (16, 20, 24))
    tifffile.imwrite("plates.tif", phase * np.uint8(255), imagej=True)
    return phase


def test_a_tomogram_is_exported_from_its_file_and_never_over_it(annealith, plates, capsys):
    annealith("export", "plates.tif", "--phase", "dark", "-o", "rest.npy")
    np.testing.assert_array_equal(np.load("rest.npy"), ~plates)
    assert main(["export", "plates.tif", "-o", "plates.tif"]) == 2
    assert "is an input" in capsys.readouterr().err


def test_a_project_with_no_run_is_measured_by_its_stack(annealith, plates):
    library.save_project(library.open_files("plates.tif"), "p.annealith")
    found, _ = annealith("properties", "p.annealith")
    assert found["diffusivity"] == pytest.approx([0.4, 0, 0.4], abs=1e-4)


def test_a_specimen_is_chosen_by_name_and_a_result_by_number(annealith, plates, capsys):
    annealith("reconstruct", *MODEL, "--seed", 1, "--save-project", "p.annealith")
    project = library.load_project("p.annealith")
    specimens = library.open_specimen("plates.tif"), *project.specimens
    library.save_project(replace(project, specimens=specimens), "p.annealith")
    annealith("export", "p.annealith", "--specimen", "plates", "-o", "a.npy")
    annealith("export", "p.annealith", "--result", 1, "-o", "b.npy")
    np.testing.assert_array_equal(np.load("a.npy"), plates)
    np.testing.assert_array_equal(np.load("b.npy"), project.results[0].volume)
    assert main(["export", "p.annealith", "--specimen", "slate", "-o", "c.npy"]) == 2
    assert "'plates', 'Result 1'" in capsys.readouterr().err


def test_continuing_goes_past_a_threshold_that_was_met_and_keeps_both(annealith, plates):
    saving = "--save-project", "p.annealith"
    first, _ = annealith("reconstruct", *MODEL, "--seed", 1, "--energy-threshold", 1e-4, *saving)
    later, _ = annealith("reconstruct", "p.annealith", "--continue", *saving)
    assert (first["stop_reason"], later["energy"] < first["energy"]) == ("threshold", True)
    project = library.load_project("p.annealith")
    assert [each.name for each in project.specimens] == ["Result 1", "Result 1, continued"]
    assert project.results[1].seconds == pytest.approx(first["seconds"] + later["seconds"])
    assert project.settings.threshold == 1e-4
