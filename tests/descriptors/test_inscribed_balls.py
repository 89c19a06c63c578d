"""Inscribed balls against brute force and shapes with known answers."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import ndimage

from annealith.descriptors.inscribed_balls import InscribedBalls
from annealith.support.jobs import finish


def ball(shape, centre, radius):
    return radius > np.linalg.norm(np.indices(shape).T - centre, axis=-1).T


def touching(centres, faces):
    labels = ndimage.label(centres)[0]
    return centres & np.isin(labels, labels[faces])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    shape=st.sampled_from([(14, 17, 12), (1, 9, 20), (40, 33), (3, 30)]),
    seed=st.integers(0, 999),
    fraction=st.floats(0.1, 0.98),
)
def test_any_phase_matches_opening_by_every_radius(shape, seed, fraction):
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 2)
    phase = field < np.quantile(field, fraction)
    assume(not phase.all())
    distance = ndimage.distance_transform_edt(phase)
    outer = ~np.pad(np.ones([max(n - 2, 0) for n in shape], bool), 1)[tuple(map(slice, shape))]
    thickness, intrusion, throat = np.zeros(shape), np.zeros(shape), 0
    for radius in np.unique(distance[phase]):
        centres = distance >= radius
        thickness[ndimage.distance_transform_edt(~centres) < radius] = 2 * radius
        if (reached := touching(centres, outer)).any():
            intrusion[ndimage.distance_transform_edt(~reached) < radius] = 2 * radius
        if touching(centres, np.s_[..., 0])[..., -1].any():
            throat = 2 * radius
    balls = InscribedBalls(phase)
    assert finish(balls.thickness()) == pytest.approx(thickness)
    assert finish(balls.intrusion()) == pytest.approx(intrusion)
    assert balls.critical_throat(len(shape) - 1) == pytest.approx(throat)
    bodies = balls.bodies()
    assert ((bodies > 0) == phase).all()
    assert all(ndimage.label(bodies == n)[1] == 1 for n in range(1, bodies.max() + 1))


def test_an_ink_bottle_is_thick_but_fills_only_through_its_neck():
    shape = (41, 31, 31)
    bottle = ball(shape, (20, 15, 15), 12)
    phase = bottle | ball(shape[1:], (15, 15), 4)
    phase[:20] |= ball(shape[1:], (15, 15), 6)
    balls = InscribedBalls(phase)
    assert finish(balls.thickness())[bottle] == pytest.approx(24)
    assert finish(balls.intrusion())[20, 15, 15] == pytest.approx(12)
    assert [balls.critical_throat(axis) for axis in range(3)] == pytest.approx([8, 0, 0])


@pytest.mark.parametrize("ndim", [2, 3])
def test_touching_balls_are_parted_and_a_rod_is_not(ndim):
    shape = (50,) * ndim
    centres = np.array([(14, 14, 14), (27, 22, 17), (40, 40, 40)])[:, :ndim]
    parts = [ball(shape, *each) for each in zip(centres, (10, 8, 5), strict=True)]
    bodies = InscribedBalls(np.any(parts, axis=0)).bodies()
    volumes = np.bincount(bodies.ravel())[1:]
    assert volumes == pytest.approx([part.sum() for part in parts], rel=0.08)
    rod = np.any([ball(shape, (12 + t, 14 + 0.6 * t, 20)[:ndim], 6) for t in range(25)], axis=0)
    assert InscribedBalls(rod).bodies().max() == 1
