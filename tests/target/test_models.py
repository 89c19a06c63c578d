import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from annealith.descriptors.periodic import periodic_s2
from annealith.support.errors import InputError
from annealith.target import editing
from annealith.target.basis import Family
from annealith.target.formula import format_model, parse_model
from annealith.target.model import Basis, Model, Term
from annealith.target.presets import PRESETS


@st.composite
def bases(draw):
    family = draw(st.sampled_from(Family))
    values = (
        draw((st.integers if p.whole else st.floats)(p.lowest, p.highest))
        for p in family.parameters
    )
    locked = [p.name for p in family.parameters if draw(st.booleans())]
    return Basis(family, tuple(map(float, values)), tuple(locked))


@st.composite
def models(draw):
    shares = draw(st.lists(st.floats(0.01, 1), min_size=1, max_size=4))
    products = st.lists(bases(), min_size=1, max_size=3).map(tuple)
    return Model(tuple(Term(s / sum(shares), draw(products), draw(st.booleans())) for s in shares))


def simulated_f(phase_at, side, dimensions, distances, rng):
    """f from pairs of random points, in random directions."""
    points = rng.random((40_000, dimensions)) * side
    directions = rng.normal(size=points.shape)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    here = phase_at(points)
    there = (phase_at((points + r * directions) % side) for r in distances)
    return [np.corrcoef(here, phase)[0, 1] for phase in there]


@pytest.mark.parametrize(("family", "dimensions"), [(Family.SPHERES, 3), (Family.DISCS, 2)])
def test_overlapping_grains_match_a_simulated_medium(family, dimensions):
    rng = np.random.default_rng(1)
    side, p = {2: 120, 3: 25}[dimensions], 0.3
    grain = {2: np.pi / 4, 3: np.pi / 6}[dimensions]
    centres = rng.random((round(-np.log(p) * side**dimensions / grain), dimensions)) * side
    tree = KDTree(centres, boxsize=side)
    r = np.array([0.15, 0.4, 0.7, 1.1])
    found = simulated_f(lambda x: tree.query(x)[0] > 0.5, side, dimensions, r, rng)
    assert Basis.of(family, D=4, p=p)(4 * r) == pytest.approx(found, abs=0.015)


@pytest.mark.parametrize(("family", "dimensions"), [(Family.CUBES, 3), (Family.SQUARES, 2)])
def test_cells_match_a_simulated_medium(family, dimensions):
    rng = np.random.default_rng(2)
    side = {2: 300, 3: 50}[dimensions]
    cells = rng.random((side,) * dimensions) < 0.3
    r = np.array([0.2, 0.5, 0.9, 1.2, 1.6])
    found = simulated_f(lambda x: cells[tuple(x.astype(int).T)], side, dimensions, r, rng)
    assert Basis.of(family, a=4)(4 * r) == pytest.approx(found, abs=0.015)


@pytest.mark.parametrize(("family", "dimensions"), [(Family.CUBES, 3), (Family.SQUARES, 2)])
def test_the_faint_tail_of_cells_is_the_average_over_directions(family, dimensions):
    steps = (np.arange(400) + 0.5) / 400
    angle, z = np.meshgrid(steps * np.pi / 2, steps * (dimensions == 3))
    normals = np.array([np.cos(angle) * np.sqrt(1 - z * z), np.sin(angle) * np.sqrt(1 - z * z), z])
    r = np.array([0.5, 1, 1.1, 1.3, 1.41, 1.42, 1.5, 1.7, 1.8])
    averages = [np.maximum(1 - x * normals, 0).prod(axis=0).mean() for x in r]
    assert Basis.of(family, a=1)(r) == pytest.approx(averages, abs=1e-5)


def test_a_model_is_its_formula():
    r = np.linspace(0, 20, 12).reshape(3, 4)
    model = parse_model("0.4*debye(3) + oscillation(b=6, q=0.5, psi=0.3)*polynomial(c=15, n=3)")
    wave = np.exp(-r / 6) * np.cos(0.5 * r + 0.3) / np.cos(0.3)
    assert model(r) == pytest.approx(0.4 * np.exp(-r / 3) + 0.6 * wave * (1 - r / 15).clip(0) ** 3)


@given(models())
def test_every_model_starts_at_one_and_is_finite(model):
    values = model(np.array([0, 1e-3, 1, 30, 1e6]))
    assert values[0] == pytest.approx(1)
    assert np.isfinite(values).all()


@given(models())
def test_text_and_json_keep_a_model(model):
    assert parse_model(format_model(model, digits=17)) == model
    assert msgspec.json.decode(msgspec.json.encode(model), type=Model) == model
    assert len(parse_model(format_model(model, digits=4)).terms) == len(model.terms)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "at its end"),
        ("debye(3) +", "at its end"),
        ("gauss(3)", "no basis function 'gauss'"),
        ("debye(b=3)", "no parameter 'b'"),
        ("debye(a=-3)", "a of debye must be"),
        ("debye(a=1e999)", "a of debye must be"),
        ("debye(2,5)", "decimals need a point"),
        ("polynomial(n=2.5)", "whole number"),
        ("spheres(D=3, d=4)", "twice"),
        ("0.5*debye(3) + 0.4*debye(5)", "sum to 1, not 0.9"),
        ("1.5*debye(3) + -0.5*debye(5)", "from 0 to 1"),
        ("debye(3) - debye(5)", r"expected \+ or \*"),
        ("debye(a=2*3)", "a value such as"),
        ("+".join(["debye(1)"] * 30), "from 1 to 24 terms"),
    ],
)
def test_bad_text_names_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_model(text)


@given(models(), st.floats(-1, 2), bases(), st.data())
def test_edits_keep_the_sum_and_the_locked_weights(model, weight, basis, data):
    index = data.draw(st.integers(0, len(model.terms) - 1))
    held = {i: term.weight for i, term in enumerate(model.terms) if term.locked and i != index}
    for edited in (editing.with_weight(model, index, weight), editing.with_term(model, basis)):
        assert sum(term.weight for term in edited.terms) == pytest.approx(1)
        assert {i: edited.terms[i].weight for i in held} == held
    multiplied = editing.with_factor(model, index, basis)
    assert editing.without_factor(multiplied, index, len(model.terms[index].factors)) == model
    if len(model.terms) > 1:
        assert sum(t.weight for t in editing.without_term(model, index).terms) == pytest.approx(1)


def test_unlocked_weights_keep_their_proportions():
    model = parse_model("0.1*debye(1) + 0.2!*debye(2) + 0.3*debye(3) + 0.4*debye(4)")
    weights = [term.weight for term in editing.with_weight(model, 3, 0.6).terms]
    assert weights == pytest.approx([0.05, 0.2, 0.15, 0.6])


@pytest.mark.parametrize("name", PRESETS)
def test_presets_give_the_judged_energy(name, judge, tmp_path):
    volume = np.random.default_rng(3).random((90, 90)) < 0.3
    np.save(tmp_path / "volume.npy", volume)
    target = PRESETS[name].target
    residual = periodic_s2(volume).s2 - target.binned(target.shells(volume.shape))
    judged = judge("energy", tmp_path / "volume.npy", name)["energy"]
    assert residual @ residual == pytest.approx(judged, rel=1e-9)


def test_a_formula_may_be_in_another_unit():
    text = "oscillation(b=0.1, q=25!, psi=0.3)"
    model = parse_model(text, pixel_length=0.02)
    assert model.terms[0].factors[0].values == pytest.approx((5, 0.5, 0.3))
    assert format_model(model, pixel_length=0.02) == text
