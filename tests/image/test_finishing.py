import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.morphology import area_closing, area_opening

from annealith import InputError, parse_length
from drawn_images import medium, photographed, split, three_phases


def test_a_band_picks_the_middle_grey():
    pixels = photographed(np.array([40, 120, 200])[three_phases()], 3, 0)
    found = split(pixels, band=(80, 160))
    assert np.array_equal(found.phase, three_phases() == 1)
    with pytest.raises(InputError, match="lower one first"):
        split(pixels, band=(160, 80))


@given(
    seed=st.integers(0, 99),
    largest=st.integers(1, 6),
    shape=st.sampled_from([(40, 50), (9, 12, 14)]),
)
def test_despeckling_equals_scikit_image(seed, largest, shape):
    image = medium(0.5, shape, 3, seed) ^ (np.random.default_rng(seed).random(shape) < 0.02)
    options = {"area_threshold": largest + 1, "connectivity": len(shape)}
    kept, filled = (f(image.astype(np.uint8), **options) for f in (area_opening, area_closing))
    assert np.array_equal(
        split(image, despeckle=largest, auto_exclude=False).phase, np.where(image, kept, filled)
    )


def test_a_quarter_turn_is_exact_and_anticlockwise():
    labels = three_phases()
    assert np.array_equal(split(labels, phases=3, rotation=90).structure.labels, np.rot90(labels))


def test_rotation_levels_slanted_layers_and_keeps_their_fraction():
    rows, columns = np.indices((200, 240))
    # They fall to the right by 30 degrees.
    layers = (rows * np.cos(np.pi / 6) - columns * np.sin(np.pi / 6)) % 20 < 6
    found = split(layers, rotation=30)
    assert found.mask.sum() == pytest.approx(layers.size, rel=0.005)
    assert found.volume_fraction == pytest.approx(layers.mean(), abs=0.005)
    along = found.mask[:, 9:] & found.mask[:, :-9]
    assert (found.phase[:, 9:] != found.phase[:, :-9])[along].mean() < 0.03


@pytest.mark.parametrize(
    ("text", "um"),
    [
        ("500 nm", 0.5),
        ("2.5um", 2.5),
        (" 3 µm ", 3),
        ("1e-3 mm", 1),
        ("7", 7),
        ("2 Å", 2e-4),
        (".5 microns", 0.5),
    ],
)
def test_lengths_take_a_unit(text, um):
    assert parse_length(text) == pytest.approx(um)


@pytest.mark.parametrize("text", ["", "nm", "5 px", "-1 nm", "0", "nan", "1e999", "1,5 mm"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(InputError, match="length"):
        parse_length(text)
