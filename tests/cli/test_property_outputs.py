"""Sizes, fields and subvolumes from the command line."""

import csv
from pathlib import Path

import meshio
import numpy as np
import pytest
import tifffile
from PIL import Image

from annealith import compute_fields
from annealith_app.cli.main import main


@pytest.mark.usefixtures("section")
@pytest.mark.parametrize("shape", [(6, 7, 8), (9, 11)])
def test_another_reader_finds_the_fields_beside_the_labels(annealith, shape):
    phase = np.random.default_rng(0).random(shape) < 0.8
    tifffile.imwrite("v.tif", phase * np.uint8(255), photometric="minisblack")
    options = "--elastic", "1:0.3,0:0", "--permeability", "--sizes", "--along", "x"
    annealith("properties", "v.tif", "--phase", "bright", "--fields", "f.vtk", *options)
    cells = {name: values[0] for name, values in meshio.read("f.vtk").cell_data.items()}
    expected = compute_fields(phase, axis=len(shape) - 1)
    assert (cells["phase"].reshape(shape) == phase).all()
    assert (cells["dead_ends"].reshape(shape) == expected["dead_ends"].values).all()
    assert (cells["flux"][:, 0].reshape(shape) == expected["flux"].vector[-1]).all()
    assert {"von_mises", "stress_xy", "flow_speed", "local_thickness"} < cells.keys()


def test_sizes_and_subvolumes_are_reported_and_drawn(annealith, section):
    options = "--sizes", "--subvolumes", "--pixel-size", 2, "--phase", "bright"
    found, _ = annealith("properties", "section.png", *options, "--plot", "p.png")
    assert found["sizes_um"]["mean_thickness"] == 2 * found["sizes"]["mean_thickness"]
    rows = {row["name"]: row for row in found["subvolumes"]["rows"]}
    assert rows["Volume fraction"]["mean"][-1] == pytest.approx(section.mean())
    with Image.open("p.png") as plot:
        assert plot.height > plot.width


def test_an_ensemble_averages_curves_of_unequal_length(annealith, section):
    Image.fromarray(~section).save("inverse.png")
    found, _ = annealith("properties", "section.png", "inverse.png", "--phase", "bright", "--sizes")
    short, long = (member["sizes"]["thickness"] for member in found["members"])
    assert len(short) < len(long)
    assert found["sizes"]["thickness"][len(short)] == pytest.approx(long[len(short)] / 2)


@pytest.mark.usefixtures("section")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fields f.txt", "must end in .vtk"),
        ("--fields f.vtk --no-diffusivity", "needs a property"),
        ("--fields f.vtk --along z", "y and x only"),
        ("--along x", "only with --fields"),
        ("--plot p.png", "neither"),
        ("--sizes --plot section.png", "is an input"),
    ],
)
def test_flags_that_cannot_be_met_are_refused(capsys, options, message):
    assert main(["properties", "section.png", *options.split()]) != 0
    assert message in capsys.readouterr().err


def test_a_batch_gives_each_members_fields_and_subvolumes(annealith, section):
    options = "--size", "32x32", "--count", 2, "--start", "gaussian", "--phase", "dark"
    inside = "--fields", "--along", "x", "--subvolumes"
    found, _ = annealith("ensemble", "section.png", *options, *inside, "-o", "batch")
    with Path("batch/subvolumes.csv").open(encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    for member in found["groups"][0]["members"]:
        phase = tifffile.imread(f"batch/{member['file']}") > 0
        cells = meshio.read(f"batch/seed={member['seed']}_fields.vtk").cell_data
        assert (cells["phase"][0].reshape(32, 32) == phase).all()
        diffusivity = member["properties"]["diffusivity"][1]
        assert cells["flux"][0][:, 0].mean() == pytest.approx(diffusivity, rel=0.05)
        own = (line for line in lines if line["seed"] == str(member["seed"]))
        means = [float(line["mean"]) for line in own if line["property"] == "Volume fraction"]
        assert means == member["subvolumes"]["rows"][0]["mean"]
        assert means[-1] == pytest.approx(phase.mean())


@pytest.mark.usefixtures("section")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fields --along z", "y and x only"),
        ("--fields --no-properties", "--no-properties"),
        ("--subvolumes", "at least 16"),
    ],
)
def test_a_batch_refuses_them_before_any_run(capsys, options, message):
    words = "ensemble", "section.png", "--size", "12x12", "-o", "batch", *options.split()
    assert main(words) != 0
    assert message in capsys.readouterr().err and not list(Path().glob("batch/**/*.*"))
