"""Preparing labels for the ray caster."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annealith.support.errors import InputError
from annealith.support.jobs import finish
from annealith_app.window.views.display_volume import prepare


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(0, 1000), st.sets(st.integers(0, 4), min_size=1))
def test_smoothing_leaves_every_voxel_of_noise_its_label(seed, visible):
    labels, visible = (
        np.random.default_rng(seed).integers(0, 5, (6, 7, 8), np.uint8),
        sorted(visible),
    )
    shown = finish(prepare(labels, visible=tuple(visible), clusters=False))
    shares = shown.field[..., : len(visible)] / 255
    largest = np.concatenate([shares, 1 - shares.sum(-1, keepdims=True)], -1).argmax(-1)
    drawn = np.array([*visible, -1])[largest]
    assert np.array_equal(drawn, np.where(np.isin(labels, visible), labels.astype(int), -1))


def test_touching_labels_are_separate_clusters():
    labels = np.zeros((4, 4, 8), np.uint8)
    labels[1, 1] = 1, 1, 2, 2, 1, 0, 2, 0
    assert finish(prepare(labels, visible=(1, 2), clusters=True)).cluster_count == 4


def test_a_sixth_label_is_refused():
    with pytest.raises(InputError, match="labels 0 to 4"):
        finish(prepare(np.full((2, 2, 2), 5, np.uint8), visible=(1,), clusters=False))
