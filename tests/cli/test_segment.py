from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from annealith import SegmentationSettings, read_image, segment
from annealith_app.cli.main import main
from drawn_images import medium, photographed, three_phases

LABELS = three_phases()
GREYS = np.array([40, 120, 200])


@pytest.fixture(autouse=True)
def grey(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels = photographed(GREYS[LABELS])
    pixels[185:189, 20:100] = 255
    Image.fromarray(pixels).save("grey.png")
    strokes = np.zeros(LABELS.shape, np.uint8)
    strokes[20:170:40] = LABELS[20:170:40] + 1
    Image.fromarray(strokes).save("three.png")
    Image.fromarray(np.array([0, 1, 2, 1], np.uint8)[strokes]).save("two.png")


@pytest.mark.parametrize("output", ["labels.png", "labels.tif"])
@pytest.mark.parametrize("phases", [(), ("--phases", "all")])
def test_saved_labels_open_as_the_same_segmentation(annealith, output, phases):
    options = ("--phase", "dark", "--crop", "10,5,195,230", "--scale-bar", "40 nm", *phases)
    first, _ = annealith("segment", "grey.png", "-o", output, *options)
    again, _ = annealith("segment", output, *phases)
    assert again["fractions"] == first["fractions"]
    assert again["pixel_size_um"] == first["pixel_size_um"] == pytest.approx(0.04 / 80)
    assert first["scale_bar_pixels"] == 80


def test_the_palette_index_is_the_label_and_what_is_left_out_is_clear(annealith):
    printed, _ = annealith(
        "segment", "grey.png", "-o", "labels.png", "--phases", 3, "--phase-names", "a,b,c"
    )
    image = Image.open("labels.png")
    seen = np.asarray(image.convert("RGBA"))[..., 3] > 0
    assert (image.mode, image.size) == ("P", LABELS.shape[::-1])
    assert not seen[185:189, 20:100].any() and seen.mean() > 0.95
    assert (np.asarray(image) != LABELS)[seen].mean() < 0.03
    assert [phase["name"] for phase in printed["phases"]] == ["a", "b", "c"]


def test_saved_labels_are_not_trimmed_again(annealith):
    Image.fromarray(np.pad(medium(0.5, (90, 90)), 20)).save("padded.png")
    first, _ = annealith("segment", "padded.png", "--no-auto-exclude", "-o", "labels.png")
    assert annealith("measure", "labels.png")[0]["volume_fraction"] == first["volume_fraction"]


def test_a_stack_is_saved_as_a_tiff_and_sections_are_numbered(annealith, capsys):
    stack = np.stack([three_phases((40, 50), seed) for seed in range(6)])
    np.save("stack.npy", GREYS[stack])
    assert main(["segment", "stack.npy", "-o", "labels.png"]) == 2
    assert "as .tif" in capsys.readouterr().err
    annealith("segment", "stack.npy", "-o", "labels.tif", "--phases", "all", "--crop", "0,0,30,50")
    found = segment(read_image("labels.tif"), SegmentationSettings(phases="all")).structure
    assert np.array_equal(found.labels[found.mask], stack[:, :30].ravel())
    annealith("segment", "grey.png", "grey.png", "-o", "cut.png")
    assert sorted(path.name for path in Path().glob("cut*")) == ["cut_1.png", "cut_2.png"]


def test_the_value_k_paints_label_k_minus_one(annealith):
    annealith("segment", "grey.png", "--strokes", "three.png", "-o", "labels.png")
    assert (np.asarray(Image.open("labels.png")) != LABELS)[:180].mean() < 0.06


@pytest.mark.parametrize(
    "options", [("--strokes", "two.png"), ("--band", "90,150", "--despeckle", 20)]
)
def test_the_options_work_in_other_commands(annealith, options):
    options = (*options, "--pixel-size", "500 nm", "--crop", "0,0,180,240")
    fraction = annealith("segment", "grey.png", *options)[0]["volume_fraction"]
    assert fraction == pytest.approx(np.mean(LABELS == 1), abs=0.05)
    for command in ("measure", "properties"):
        printed, _ = annealith(command, "grey.png", *options)
        assert (printed["volume_fraction"], printed["pixel_size_um"]) == pytest.approx(
            (fraction, 0.5)
        )


def test_doubt_is_said_first(annealith, data):
    path = data / "faults" / "01_blue_epoxy.png"
    printed, said = annealith("measure", path, "--phase", "dark")
    assert printed["segmentation_doubtful"] is True
    assert (
        said.startswith(f"Warning: {printed['warnings'][0]}")
        and "--colour blue" in printed["warnings"][0]
    )
    printed, _ = annealith("measure", path, "--colour", "blue")
    assert printed["segmentation_doubtful"] is False
    assert printed["volume_fraction"] == pytest.approx(0.12, abs=0.002)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "grey.png"], "is an input"),
        (["-o", "labels.jpg"], ".png or .tif"),
        (["--phases", "7"], "from 2 to 5"),
        (["--phases", "4", "--phase-thresholds", "80"], "need 3 thresholds"),
        (["--merge", "0,1"], "has 3"),
        (["--band", "1,2", "--colour", "blue"], "only one"),
        (["--pixel-size", "5 px"], "not a length"),
        (["--strokes", "grey.png"], "0 for unpainted"),
        (["--strokes", "two.png", "--strokes", "two.png"], "2 files of strokes"),
    ],
)
def test_options_that_cannot_work_are_named(options, words, capsys):
    assert main(["segment", "grey.png", *options]) == 2
    assert words in capsys.readouterr().err
