import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

from annealith.descriptors.correlation import Correlation
from annealith.descriptors.two_point import measure_axis_s2, measure_s2
from annealith.support.jobs import finish
from annealith.target.floor import energy_floor
from annealith.target.formula import format_model, parse_model
from annealith.target.measured import measured_target
from annealith.target.nearest_realizable import nearest_realizable
from annealith.target.presets import PRESETS
from annealith.target.realizability import check_realizability
from annealith.target.target import Target

BOX = {2: (64, 64), 3: (64, 64, 64)}


def failures(f, dimensions=3, fraction=0.5):
    f = parse_model(f) if isinstance(f, str) else f
    return failures_of(f if isinstance(f, Target) else Target(fraction, f), BOX[dimensions])


def failures_of(target, shape):
    return {str(f.condition) for f in check_realizability(target, shape).findings if not f.holds}


@pytest.mark.parametrize("a", [0.7, 4, 60])
@pytest.mark.parametrize(("dimensions", "volume"), [(2, 2 * np.pi), (3, 8 * np.pi)])
def test_the_density_of_a_debye_medium_has_its_closed_form(a, dimensions, volume):
    verdict = check_realizability(Target(0.5, parse_model(f"debye({a})")), BOX[dimensions])
    exact = volume * a**dimensions / (1 + (a * verdict.wavenumbers) ** 2) ** ((dimensions + 1) / 2)
    assert verdict.density == pytest.approx(exact, rel=0.03)


@given(st.floats(0.3, 2000), st.floats(0.01, 0.99), st.sampled_from([2, 3]))
def test_media_that_exist_pass(length, fraction, dimensions):
    texts = [f"debye({length})", f"spheres({length}, {fraction})", f"cubes({length})"]
    texts += [f"polynomial({length}, 2)", f"debye(5)*cubes({length}) + spheres(7, {fraction})"]
    if dimensions == 2:
        texts += [f"discs({length}, {fraction})", f"squares({length})"]
    assert [text for text in texts if failures(text, dimensions, fraction)] == []


@pytest.mark.parametrize("dimensions", [2, 3])
def test_damped_oscillation_is_a_covariance_only_up_to_the_known_limit(dimensions):
    limit = np.tan(np.pi / (2 * dimensions)) / 10
    assert failures(f"oscillation(10, {0.98 * limit})", dimensions) == set()
    assert "spectrum" in failures(f"oscillation(10, {1.02 * limit})", dimensions)


def test_each_condition_can_fail():
    assert failures("polynomial(10, 1)", 2) == {"spectrum"}
    assert failures("discs(10, 0.95)") == {"spectrum"}
    assert failures(lambda r: 0.9 * np.exp(-r / 3)) == {"origin"}
    assert failures(lambda r: np.exp(-((r / 5) ** 2))) == {"slope", "curvature", "triangle"}
    assert {"slope", "bounds"} <= failures("oscillation(10, 0.3, -1)")
    wavy = "0.5*debye(1) + oscillation(6, 0.5)"
    assert "bounds" not in failures(wavy, fraction=0.5)
    assert "bounds" in failures(wavy, fraction=0.1) & failures(wavy, fraction=0.9)


def test_the_verdicts_on_the_presets():
    assert {name: failures(preset.target) for name, preset in PRESETS.items()} == {
        "sandstone": set(),
        "boron-carbide": {"spectrum"},
        "design-1": {"spectrum", "curvature", "triangle"},
        "design-2": {"spectrum", "curvature", "triangle"},
        "design-3": {"curvature", "triangle"},
    }
    assert failures(PRESETS["boron-carbide"].target, 2) == set()


def test_real_sections_pass_but_an_impossible_table_does_not(data):
    section = tifffile.imread(data / "volumes/ketton_256.tif", key=100) > 0
    assert failures(measured_target(measure_s2(section))) == set()
    assert failures(measured_target(measure_s2(section), axes=measure_axis_s2(section)), 2) == set()
    r = np.arange(40.0)
    table = measured_target(Correlation(r, PRESETS["design-2"].target.s2(r)))
    assert {"curvature", "triangle"} <= failures(table)


@pytest.mark.parametrize("name", ["boron-carbide", "design-2"])
def test_the_nearest_target_is_realizable_and_near(name):
    preset = PRESETS[name]
    nearest = finish(nearest_realizable(preset.target, preset.shape))
    typed = Target(preset.volume_fraction, parse_model(format_model(nearest.model)), nearest.reach)
    assert failures_of(typed, preset.shape) == set()
    assert energy_floor(typed, preset.shape) == 0
    assert nearest.reach is None
    shells = typed.shells(preset.shape)
    moved = typed.binned(shells) - preset.target.binned(shells)
    assert np.abs(moved).mean() == pytest.approx(nearest.change, rel=0.25)
    assert nearest.change < 1.5e-3


def test_a_realizable_model_only_loses_range():
    target = Target(0.5, parse_model("debye(30)"))
    nearest = finish(nearest_realizable(target, (200, 200)))
    assert nearest.model == target.f
    assert energy_floor(nearest.target, (200, 200)) == 0
    assert energy_floor(Target(0.5, target.f, nearest.reach + 1), (200, 200)) > 0


@settings(max_examples=4)
@given(
    st.floats(1, 40), st.floats(0.2, 2), st.floats(-1.4, 1.4), st.floats(0.05, 0.9), st.booleans()
)
def test_any_model_can_be_made_realizable(b, q, psi, fraction, locked):
    lock = "!" * locked
    model = parse_model(f"1{lock}*oscillation({b}{lock}, {q}{lock}, {psi}{lock})")
    nearest = finish(nearest_realizable(Target(fraction, model), (40, 40, 40)))
    assert failures_of(nearest.target, (40, 40, 40)) == set()
    assert energy_floor(nearest.target, (40, 40, 40)) == 0
