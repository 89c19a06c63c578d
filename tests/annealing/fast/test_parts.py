import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from annealith.annealing.fast.bins import FastBins
from annealith.annealing.fast.near_bins import NearBins
from annealith.annealing.fast.pool import SurfacePool
from annealith.annealing.fast.sites import phase_around, surface_sites
from annealith.annealing.fast.state import State
from annealith.descriptors.periodic import periodic_s2
from annealith.target.target import Target

shapes = st.lists(st.integers(2, 13), min_size=2, max_size=3).map(tuple)
seeds = st.integers(0, 1000)


def debye(r):
    return np.exp(-r / 2)


def random_state(shape, seed, reach=6):
    rng = np.random.default_rng(seed)
    volume = rng.random(shape) < 0.4
    volume.flat[:2] = True, False
    return State(volume, FastBins(Target(0.4, debye, reach=reach), shape)), rng


def count_around(volume, site, bins):
    steps = abs(np.argwhere(volume) - np.unravel_index(site, volume.shape))
    steps = np.minimum(steps, np.array(volume.shape) - steps)
    shells = np.rint(np.sqrt((steps**2).sum(1))).astype(int)
    return np.bincount(shells, minlength=bins)[:bins]


@given(shapes, seeds)
def test_counts_around_a_site_equal_brute_force(shape, seed):
    state, rng = random_state(shape, seed)
    sites = rng.integers(state.volume.size, size=12)
    expected = np.array([count_around(state.volume, site, state.bins.count) for site in sites])
    near = NearBins(state.bins)
    np.testing.assert_array_equal(near.counts(state.voxels, sites), expected[:, : near.count])
    around = phase_around(state.voxels, sites, state.bins)
    np.testing.assert_array_equal(around[:, 1:-1], expected[:, 1:])


@given(shapes, seeds, st.integers(1, 3))
def test_surface_sites_have_neighbours_of_the_other_phase(shape, seed, exposure):
    state, rng = random_state(shape, seed)
    volume = state.volume
    others = sum(volume != np.roll(volume, s, a) for a in range(volume.ndim) for s in (1, -1))
    score = rng.normal(size=shape).astype(np.float32)
    expected = (others >= exposure) & np.where(volume, score > -0.5, score < 0.25)
    found = surface_sites(
        state.voxels,
        score.reshape(state.voxels.shape),
        set_above=-0.5,
        clear_below=0.25,
        exposure=exposure,
    )
    np.testing.assert_array_equal(found, np.flatnonzero(expected))


@given(shapes, seeds, st.sampled_from([0.0, 1.0]))
def test_the_pools_running_counts_equal_a_recount(shape, seed, temperature):
    state, rng = random_state(shape, seed)
    pool = SurfacePool(state, 200, rng)
    pool.anneal(500, temperature)
    np.testing.assert_allclose(pool.s2, periodic_s2(state.volume, reach=6).s2, atol=1e-6)


def test_a_cold_pool_never_raises_the_cost():
    state, rng = random_state((12, 14, 9), 1)
    pool = SurfacePool(state, 500, rng)
    costs = []
    for _ in range(300):
        pool.anneal(1, 0.0)
        costs.append(np.sum(state.bins.residual(pool.s2) ** 2))
    assert np.diff(costs).max() <= 1e-12
    assert costs[-1] < 0.9 * state.cost


@pytest.mark.parametrize("shape", [(9, 12), (8, 9, 10)])
def test_the_score_is_a_periodic_convolution(shape):
    state, rng = random_state(shape, 2, reach=3)
    values = rng.normal(size=4)
    lengths = np.rint(np.sqrt(((np.indices((7,) * len(shape)) - 3) ** 2).sum(0))).astype(int)
    kernel = np.append(values, np.zeros(3))[lengths]
    expected = ndimage.convolve(state.volume - state.fraction, kernel, mode="wrap")
    np.testing.assert_allclose(state.convolve(values).reshape(shape), expected, atol=1e-4)
