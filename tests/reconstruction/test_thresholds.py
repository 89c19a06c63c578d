import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from annealith import InputError
from annealith.annealing.classic.bins import sampler_bins
from annealith.annealing.classic.chain import count_pairs
from annealith.annealing.classic_settings import ClassicSettings
from annealith.annealing.settings import Method, Settings
from annealith.descriptors.periodic import periodic_s2
from annealith.reconstruction.thresholds import Misplaced, misplaced_share, threshold_for_share
from annealith.structure.lattice import Lattice
from annealith.target.target import Target

SAMPLERS = [
    Settings(shape=(96, 96)),
    Settings(shape=(28, 28, 28), method=Method.LATTICE_POINT),
    Settings(shape=(96, 96), method=Method.ORTHOGONAL),
    Settings(shape=(28, 28, 28), method=Method.ORTHOGONAL, classic=ClassicSettings(diagonals=True)),
]
DEBYE = Target(0.5, lambda r: np.exp(-r / 10))


def misplace(settings, moved, *, blur, repeats):
    """Move pixels of a medium whose own S2 is the target; give energies and misplaced pairs."""
    rng = np.random.default_rng(0)
    field = ndimage.gaussian_filter(rng.normal(size=settings.shape), blur, mode="wrap")
    perfect = field > np.quantile(field, 0.7)
    own = periodic_s2(perfect)
    target = Target(perfect.mean(), lambda r: np.interp(np.rint(r), np.rint(own.r), own.f))
    bins = sampler_bins(target, settings)
    table = bins.table()
    before = count_pairs(perfect, bins, table)
    energies, pairs = [], []
    for _ in range(repeats):
        volume = perfect.copy()
        volume.flat[rng.choice(np.flatnonzero(perfect), moved, replace=False)] = False
        volume.flat[rng.choice(np.flatnonzero(~perfect), moved, replace=False)] = True
        change = count_pairs(volume, bins, table).pairs - before.pairs
        energies.append(np.sum((change * before.scale) ** 2))
        pairs.append(np.abs(change).sum() / 2)
    return target, int(perfect.sum()), np.array(energies), np.array(pairs)


@pytest.mark.parametrize("settings", SAMPLERS)
@pytest.mark.parametrize(("moved", "blur"), [(1, 2), (10, 2), (500, 2), (30, 0)])
def test_really_misplaced_pixels_have_the_predicted_energy(settings, moved, blur):
    target, pixels, energies, _ = misplace(settings, moved, blur=blur, repeats=60)
    predicted = threshold_for_share(moved / pixels, Misplaced.PIXELS, target, settings)
    assert energies.mean() == pytest.approx(predicted, rel=0.3)


@pytest.mark.parametrize("settings", SAMPLERS)
@pytest.mark.parametrize("moved", [1, 50])
def test_really_misplaced_pairs_stay_within_the_bound_and_come_near_it(settings, moved):
    target, pixels, energies, pairs = misplace(settings, moved, blur=1, repeats=10)
    shares = pairs / (pixels * (pixels - 1) / 2)
    bounds = [misplaced_share(energy, Misplaced.PAIRS, target, settings) for energy in energies]
    assert np.all(shares <= np.multiply(bounds, 1 + 1e-9))
    assert np.max(shares / bounds) > 0.03


def test_one_pair_on_an_axis_costs_what_the_paper_says():
    settings = Settings(shape=(200, 200), method=Method.ORTHOGONAL)
    one_pair = 1 / (20_000 * 19_999 / 2)
    assert threshold_for_share(one_pair, Misplaced.PAIRS, DEBYE, settings) == pytest.approx(
        1 / 200**4, rel=1e-9, abs=0
    )


@given(
    st.floats(1e-12, 0.4),
    st.sampled_from(Misplaced),
    st.sampled_from(
        [*SAMPLERS, Settings(shape=(9, 30), method=Method.ORTHOGONAL, lattice=Lattice.TRIANGULAR)]
    ),
)
def test_the_conversions_are_inverses(share, of, settings):
    energy = threshold_for_share(share, of, DEBYE, settings)
    assert misplaced_share(energy, of, DEBYE, settings) == pytest.approx(share, rel=1e-6, abs=0)


def test_values_out_of_range_are_refused():
    with pytest.raises(InputError, match="from 0 to 1"):
        threshold_for_share(1.5, Misplaced.PIXELS, DEBYE, SAMPLERS[0])
    with pytest.raises(InputError, match="0 or more"):
        misplaced_share(-1, Misplaced.PAIRS, DEBYE, SAMPLERS[0])
