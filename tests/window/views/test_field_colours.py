import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from annealith.properties.fields import VoxelField
from annealith.support.jobs import finish
from annealith_app.window.views import display_volume
from annealith_app.window.views.field_colours import TOP_LEVEL, colour_field


def coloured(values):
    return finish(colour_field(VoxelField("f", "F", "", "", np.float32(values))))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(arrays(np.float32, (4, 5), elements=st.floats(-1e6, 1e6, width=32) | st.just(np.nan)))
def test_a_level_read_off_the_bar_is_the_value(values):
    shown = coloured(values)
    known, step = ~np.isnan(values), (shown.high - shown.low) / (TOP_LEVEL - 1)
    assert np.array_equal(shown.tint.levels > 0, known)
    read = shown.low + (shown.tint.levels[known] - 1.0) * step
    wanted = np.clip(values[known].astype(float), shown.low, shown.high)
    assert read == pytest.approx(wanted, abs=0.51 * step)


def test_only_a_long_tail_is_cut_off():
    values = np.linspace(0, 1, 1000).reshape(10, 100)
    assert (coloured(values).high, coloured(values).clipped) == (1, (False, False))
    values[0, 0] = 50
    assert coloured(values).high == pytest.approx(0.99, abs=0.01)
    assert coloured(values).clipped == (False, True)


def test_a_thin_channel_keeps_its_colour_in_a_reduced_view(monkeypatch):
    monkeypatch.setattr(display_volume, "MOST_VOXELS", 6**3)
    values = np.full((12, 12, 12), np.nan)
    values[:, 5, 5] = 1
    shown = coloured(values)
    job = display_volume.prepare(shown.above(0), visible=(1,), clusters=False, tint=shown.tint)
    assert (finish(job).tint[:, 2, 2, :3] == shown.tint.palette[TOP_LEVEL]).all()


def test_a_solvers_rounding_does_not_start_the_bar_below_zero():
    assert coloured([[-7e-7, 0.5, 1]]).low == 0 and coloured([[-0.01, 0.5, 1]]).low < 0
