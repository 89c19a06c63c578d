import numpy as np
import pytest
from scipy import ndimage

from annealith import InputError, TableOptions, open_files, read_image

R = np.arange(20.0)


def model(r):
    return 0.04 + 0.16 * np.exp(-r / 3)


@pytest.fixture
def saved(tmp_path):
    def save(values):
        np.save(tmp_path / "a.npy", values)
        return tmp_path / "a.npy"

    return save


@pytest.mark.parametrize(
    "values",
    [
        model(R),
        model(R)[:, None],
        np.column_stack([R, model(R)]),
        np.array([R, model(R)], np.float32),
        np.column_stack([R, *[model(R)] * 3]),
    ],
    ids=lambda values: str(values.shape),
)
def test_a_curve_opens_as_a_table(saved, values):
    table = open_files(saved(values)).table
    assert table.r == pytest.approx(R) and table.s2 == pytest.approx(model(R), abs=1e-7)
    with pytest.raises(InputError, match=r"table of numbers.*not a picture"):
        read_image(saved(values))
    with pytest.raises(InputError, match="on its own"):
        open_files([saved(values)] * 2)


def test_the_options_of_tables_apply(saved):
    path = saved(np.column_stack([R, np.exp(-R / 3)]))
    with pytest.raises(InputError, match="volume fraction must be given"):
        open_files(path)
    table = open_files(path, table=TableOptions(volume_fraction=0.2)).table
    assert table.s2 == pytest.approx(model(R))


@pytest.mark.parametrize("shape", [(31, 31), (32, 40), (24, 25, 24)])
@pytest.mark.parametrize("form", ["centred", "wrapped", "quadrant"])
def test_a_map_of_s2_is_averaged(saved, shape, form):
    offsets = np.ix_(*(np.arange(side) - (form != "quadrant") * (side // 2) for side in shape))
    values = model(np.sqrt(sum(offset**2 for offset in offsets)))
    table = open_files(saved(np.fft.ifftshift(values) if form == "wrapped" else values)).table
    assert len(table.r) > 10 and table.s2 == pytest.approx(model(table.r), abs=1e-3)
    assert "map of S2" in table.notes[0]


@pytest.mark.parametrize("shape", [(20, 24), (14, 20, 24)])
@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize("channels", [np.eye, lambda n: np.eye(n, dtype=bool), "soft"])
def test_one_hot_channels_become_labels(saved, shape, count, axis, channels):
    labels = np.random.default_rng(0).integers(count, size=shape)
    table = 0.8 * np.eye(count) + 0.2 / count if channels == "soft" else channels(count)
    found = read_image(saved(np.moveaxis(table[labels], -1, axis)))
    assert np.array_equal(found.pixels, labels) and "one-hot" in found.notes[0]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("shape", [(12, 40), (31, 31), (2, 20, 20)])
def test_pictures_of_fractions_stay_pictures(saved, seed, shape):
    grey = ndimage.gaussian_filter(np.random.default_rng(seed).random(shape), 1)
    assert np.array_equal(read_image(saved(grey)).pixels, grey)
