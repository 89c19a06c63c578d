import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from annealith import InputError, Microstructure, measure_pair_s2
from annealith.descriptors.cross_correlation import label_pairs, label_sets, pairs_from_sets
from annealith.descriptors.periodic import periodic_s2


def by_brute_force(labels, mask, phases, reach, *, periodic=False):
    """S_ij by (i, j, bin), from every ordered pair of observed sites."""
    sites = np.argwhere(mask)
    apart = abs(sites[:, None] - sites)
    apart = np.minimum(apart, labels.shape - apart) if periodic else apart
    bins = np.rint(np.linalg.norm(apart, axis=2)).astype(int)
    counts = np.zeros((phases, phases, bins.max() + 1))
    np.add.at(counts, (labels[mask][:, None], labels[mask], bins), 1)
    counts = counts[..., : reach + 1]
    return counts / counts.sum(axis=(0, 1))


@given(st.integers(2, 5), st.sampled_from([(9, 11), (5, 6, 7)]), st.integers(0, 999))
def test_every_pair_of_a_masked_image_equals_brute_force(phases, shape, seed):
    rng = np.random.default_rng(seed)
    labels, mask = rng.integers(phases, size=shape), rng.random(shape) < 0.8
    found = measure_pair_s2(
        Microstructure(labels, phases=tuple("abcde"[:phases]), mask=mask), reach=4
    )
    wanted = by_brute_force(labels, mask, phases, 4)
    assert list(found) == list(itertools.combinations_with_replacement(range(phases), 2))
    for pair, curve in found.items():
        np.testing.assert_allclose(curve.binned().s2, wanted[pair], atol=1e-12)


@given(st.integers(3, 5), st.sampled_from([(8, 9), (6, 6, 7)]), st.integers(0, 999))
def test_in_a_periodic_box_a_few_sets_fix_every_pair(phases, shape, seed):
    labels = np.random.default_rng(seed).integers(phases, size=shape)
    s2 = {each: periodic_s2(np.isin(labels, each), reach=3).s2 for each in label_sets(phases)}
    found = pairs_from_sets(s2, np.bincount(labels.ravel(), minlength=phases) / labels.size)
    wanted = by_brute_force(labels, np.ones(shape, bool), phases, 3, periodic=True)
    np.testing.assert_allclose(found, [wanted[pair] for pair in label_pairs(phases)], atol=1e-12)


def test_images_with_other_phases_are_not_pooled():
    with pytest.raises(InputError, match="same number of phases"):
        measure_pair_s2([Microstructure(np.eye(4, dtype=int) * top) for top in (1, 2)])
