"""The right values for the shared failing inputs and masks, also after they are disturbed."""

import numpy as np
import pytest
from PIL import Image

from annealith import SegmentationSettings, read_image, segment
from drawn_images import as_jpeg, medium, photographed, resized, split

DISTURBED = {
    "as it is": lambda pixels: pixels,
    "jpeg": as_jpeg,
    "enlarged": lambda pixels: resized(pixels, 1.6),
    "turned": lambda pixels: pixels[::-1, ::-1],
    "noisy": lambda pixels: photographed(pixels, 4, 0),
}


def shown(path):
    micrograph = read_image(path)
    return micrograph.pixels if micrograph.colour is None else micrograph.colour


@pytest.mark.parametrize("disturbed", DISTURBED)
@pytest.mark.parametrize(
    ("name", "settings", "right", "within", "is_clean"),
    [
        ("01_blue_epoxy", {"colour": "blue"}, 0.12, 0.12, True),
        ("02a_particles_with_dark_halo", {}, 0.06, 0.08, True),
        ("02b_very_sparse_particles", {}, 0.008, 0.6, False),
        ("03a_bright_rims", {}, 0.1, 0.25, False),
        ("03b_pore_backs", {"phase": "dark"}, 0.25, 0.16, False),
        ("04a_white_scale_bar", {}, 0.5, 0.03, True),
        ("04b_coloured_label", {}, 0.2, 0.02, True),
        ("05_bright_mineral_flattened", {"phase": "dark"}, 0.225, 0.03, True),
        ("06_three_greys", {"phase": "dark", "phases": "all"}, 0.05, 0.08, True),
        ("07_figure_panels", {}, 0.3, 0.02, True),
    ],
)
def test_each_fault_gets_its_fraction(data, name, settings, right, within, is_clean, disturbed):
    found = split(DISTURBED[disturbed](shown(data / "faults" / f"{name}.png")), **settings)
    assert found.volume_fraction == pytest.approx(right, rel=within)
    assert found.doubtful != is_clean
    assert not any("flattened" in note for note in found.notes)


@pytest.mark.parametrize(
    "name",
    ["02a_particles_with_dark_halo", "03a_bright_rims", "04a_white_scale_bar", "07_figure_panels"],
)
def test_a_negative_gives_the_same_phase(data, name):
    pixels = shown(data / "faults" / f"{name}.png")
    negative = split(255 - pixels, phase="dark")
    assert negative.volume_fraction == pytest.approx(split(pixels).volume_fraction, rel=0.05)


def test_blue_epoxy_split_by_brightness_gets_a_warning_that_names_the_colour(data):
    found = split(shown(data / "faults" / "01_blue_epoxy.png"), phase="dark")
    assert found.doubtful and "--colour blue" in found.doubts[0]


def test_three_greys_are_named_with_those_that_are_joined(data):
    found = split(shown(data / "faults" / "06_three_greys.png"), phase="dark")
    assert "three grey levels, near 25, 90, 170; 25, 90 are joined" in " ".join(found.notes)
    assert found.phases_found == 3


def test_bright_grains_at_one_side_of_a_real_section_are_no_lighting(data):
    found = split(shown(data / "segmentation" / "bright_mineral.jpg"), phase="dark")
    assert found.volume_fraction == pytest.approx(0.25, abs=0.01)


def test_real_shading_is_still_flattened_beside_bright_grains():
    solid, grains = medium(0.75), medium(0.06, size=9, seed=3)
    scene = np.where(grains, 190, 60 + 50 * solid) + np.linspace(-30, 30, 400)
    found = split(photographed(scene, 4))
    assert (found.phase != (solid | grains)).mean() < 0.04


@pytest.mark.parametrize(
    ("name", "settings", "is_near"),
    [
        ("myelin.png", {}, False),
        ("nanocomposite_dense.jpg", {}, True),
        ("nanocomposite_sparse.jpg", {}, True),
        ("nanocomposite_very_sparse.jpg", {}, False),
        ("superalloy_etched.tif", {"phase": "dark"}, True),
        ("superalloy_lshr.tif", {"phase": "dark"}, True),
        ("superalloy_me3.tif", {"phase": "dark"}, True),
        ("superalloy_spot2.tif", {"phase": "dark"}, True),
        ("thin_section_2.png", {"colour": "blue"}, True),
        ("thin_section_5.png", {"colour": "blue"}, True),
        ("thin_section_2.png", {"phase": "dark"}, False),
        ("thin_section_5.png", {"phase": "dark"}, False),
    ],
)
def test_a_real_fraction_is_near_its_masks_or_doubted(data, name, settings, is_near):
    path = data / "segmentation" / name
    truth = np.asarray(Image.open(path.with_name(f"{path.stem}_mask.png")).convert("L")) > 127
    found = segment(read_image(path), SegmentationSettings(**settings))
    if is_near:
        assert found.volume_fraction == pytest.approx(truth.mean(), rel=0.3)
    else:
        assert found.doubtful and "brush" in found.doubts[0]


@pytest.mark.parametrize(
    ("name", "threshold"),
    [
        ("barrier_coating_rgb.tif", 145.5),
        ("sandstone_ct_imagej_scaled.tif", 82.30247),
        ("sandstone_grey.jpg", 152.19978),
        ("superalloy_16bit_rgb.tif", 23874),
    ],
)
def test_clean_micrographs_keep_their_released_threshold_without_a_warning(data, name, threshold):
    found = segment(read_image(data / "micrographs" / name))
    assert found.threshold == pytest.approx(threshold, rel=1e-6)
    assert not found.doubtful


@pytest.mark.parametrize(("fraction", "size"), [(0.01, 4), (0.1, 2), (0.5, 2), (0.9, 6)])
@pytest.mark.parametrize(("noise", "blur"), [(2, 1), (12, 0.8), (30, 0.8)])
def test_blur_and_noise_alone_raise_no_doubt(fraction, size, noise, blur):
    found = split(photographed(np.where(medium(fraction, size=size), 180, 70), noise, blur))
    assert not found.doubtful
    assert found.phases_found <= 2
