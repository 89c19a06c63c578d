"""The camera, against what its own projection shows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from annealith_app.window.views.camera import Camera

SHAPE, MIDDLE = (20, 30, 40), np.array([20.0, 15.0, 10.0])
cameras = st.builds(Camera, st.floats(0, 360), st.floats(-90, 90), st.floats(1, 12))
pixels = st.floats(-100, 100)


@settings(derandomize=True, max_examples=50, deadline=None)
@given(cameras, pixels, pixels)
def test_a_pan_keeps_the_volume_under_the_pointer(camera, right, down):
    seen = camera.panned(right, down, 600, 400).project(MIDDLE, SHAPE, 600, 400)
    assert seen == pytest.approx((300 + right, 200 + down))


def test_the_volume_cannot_be_panned_out_of_reach():
    x, y = Camera().panned(1e6, -1e6, 600, 400).project(MIDDLE, SHAPE, 600, 400)
    assert 0 < x < 600 and 0 < y < 400


@pytest.mark.parametrize("axis", range(3))
def test_snapping_looks_along_an_axis_and_then_from_behind(axis):
    front = Camera(zoom=2, pan=(0.1, 0.2, 0.3)).along(axis)
    assert front.basis[2] == pytest.approx(np.eye(3)[axis]) and front.zoom == 2
    assert front.project(MIDDLE, SHAPE, 600, 400) == pytest.approx((300, 200))
    assert front.along(axis).basis[2] == pytest.approx(-np.eye(3)[axis])
    assert front.along(axis).along(axis) == front
