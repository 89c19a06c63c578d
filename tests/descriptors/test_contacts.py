"""Interfaces and triple lines against shapes whose areas and lengths are known."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from annealith.descriptors.interfaces import interface_density
from annealith.descriptors.triple_lines import triple_edges
from three_phases import gaussian_field

TRIPLE = (0, 1, 2)


def tilted_grid(side, seed):
    """Voxel centres in a frame that is turned and shifted at random, and that frame's axes."""
    rng = np.random.default_rng(seed)
    centres = np.moveaxis(np.indices((side,) * 3), 0, -1) - (side - 1) / 2 + rng.random(3) - 0.5
    axes = Rotation.random(random_state=seed).as_matrix()
    return centres @ axes, axes


def area(labels, pair):
    return interface_density(labels, pair) * len(labels) ** 2 * (len(labels) - 1)


def length(labels):
    return triple_edges(labels, TRIPLE).density.sum() * len(labels) * (len(labels) - 1) ** 2


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("radius", [6, 12])
def test_two_overlapping_spheres(radius, seed):
    points, _ = tilted_grid(3 * radius + 4, seed)
    distance = np.hypot(abs(points[..., 0]) - radius / 2, np.hypot(points[..., 1], points[..., 2]))
    labels = np.where(distance < radius, 1 + (points[..., 0] > 0), 0).astype(np.uint8)
    neck = radius * math.sqrt(3) / 2
    assert length(labels) == pytest.approx(2 * math.pi * neck, rel=0.04)
    assert area(labels, (1, 2)) == pytest.approx(math.pi * neck**2, rel=0.06)
    assert area(labels, (0, 1)) == pytest.approx(3 * math.pi * radius**2, rel=0.04)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("angles", [(120, 240), (90, 180)])
def test_tilted_wedges_meet_in_a_straight_line(angles, seed):
    points, axes = tilted_grid(48, seed)
    turn = np.degrees(np.arctan2(points[..., 0], points[..., 1])) % 360
    labels = np.digitize(turn, angles).astype(np.uint8)
    assert length(labels) == pytest.approx(48 / abs(axes[:, 2]).max(), rel=0.05)


@pytest.mark.parametrize("normal", [(1, 0, 0), (1, 1, 0), (1, 0.3, 0.5), (1, 0.1, 0)])
def test_a_plane_has_its_area_at_any_tilt(normal):
    z, y, x = np.indices((64, 40, 40)) - np.reshape((31.7, 19.5, 19.5), (3, 1, 1, 1))
    labels = (z + normal[1] * y + normal[2] * x > 0).astype(np.uint8)
    expected = np.linalg.norm(normal) / 63.5
    assert interface_density(labels, (0, 1)) == pytest.approx(expected, rel=0.03)


def test_the_level_sets_of_two_random_fields_follow_the_formulas_of_rice():
    first, second = (gaussian_field((96,) * 3, 2.5, seed) for seed in (1, 2))
    labels = np.where(first < 0, 0, 1 + (second > 0)).astype(np.uint8)
    slope = math.sqrt(1 / (2 * 2.5**2))
    lines = slope**2 / math.pi
    assert triple_edges(labels, TRIPLE).density.sum() == pytest.approx(lines, rel=0.05)
    for pair in ((0, 1), (0, 2)):
        assert interface_density(labels, pair) == pytest.approx(slope / math.pi, rel=0.05)
    # The voxels show the third only where two neighbours both lie outside phase 0.
    resolved = slope / math.pi * (1 - slope / math.pi)
    assert interface_density(labels, (1, 2)) == pytest.approx(resolved, rel=0.05)
    points = np.mean([triple_edges(plane, TRIPLE).density.sum() for plane in labels])
    assert points == pytest.approx(lines / 2, rel=0.05)


def test_a_circle_has_its_perimeter_and_a_sheet_both_its_sides():
    disc = (np.hypot(*(np.indices((50, 50)) - 24.3)) < 20).astype(np.uint8)
    assert interface_density(disc, (0, 1)) * 50 * 49 == pytest.approx(40 * math.pi, rel=0.02)
    sheet = np.zeros((11, 6, 6), np.uint8)
    sheet[5] = 1
    assert interface_density(sheet, (0, 1)) == pytest.approx(2 / 10)


SHAPES = st.lists(st.integers(1, 7), min_size=2, max_size=3)


@given(SHAPES, st.integers(0, 99))
def test_a_mask_acts_as_a_crop(shape, seed):
    labels = np.random.default_rng(seed).integers(0, 4, np.add(shape, 2), dtype=np.uint8)
    inner = tuple(slice(1, -1) for _ in shape)
    mask = np.zeros(labels.shape, bool)
    mask[inner] = True
    for measure in (
        lambda *seen: interface_density(seen[0], (1, 3), *seen[1:]),
        lambda *seen: triple_edges(seen[0], (0, 1, 3), *seen[1:]).density.sum(),
    ):
        assert measure(labels, mask) == pytest.approx(measure(labels[inner]), rel=1e-4)


@given(SHAPES, st.integers(0, 99))
def test_the_edges_are_those_that_a_walk_round_the_three_phases_encloses(shape, seed):
    labels = np.random.default_rng(seed).integers(0, 3, shape, dtype=np.uint8)
    expected = 0
    for plane in itertools.combinations(range(labels.ndim), 2):
        flat = np.moveaxis(labels, plane, (0, 1))
        ring = np.array([flat[:-1, :-1], flat[1:, :-1], flat[1:, 1:], flat[:-1, 1:]], int)
        turns = (np.roll(ring, 1, axis=0) - ring + 1) % 3 - 1
        expected += np.count_nonzero(turns.sum(axis=0))
    voxels = triple_edges(labels, TRIPLE).voxels
    assert len(voxels) == expected
    assert all(set(around) == set(TRIPLE) for around in labels.ravel()[voxels])
