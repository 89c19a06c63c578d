"""Programs written against the released version keep working."""

import dataclasses
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import annealith
from annealith.image.micrograph import Micrograph
from released import surface

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text(encoding="utf-8"))


def assert_accepts_the_same_calls(now, then):
    positional = [each for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert all(each in now for each in then)
    assert all(each in then or each[2] != "required" for each in now)


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_name_keeps_its_arguments_and_attributes(name):
    then, now = RELEASED["names"][name], surface.describe(getattr(annealith, name))
    assert then.get("values", {}).items() <= now.get("values", {}).items()
    assert set(then.get("attributes", ())) <= set(now.get("attributes", ()))
    assert_accepts_the_same_calls(now.get("parameters", []), then.get("parameters", []))
    for method, parameters in then.get("methods", {}).items():
        assert_accepts_the_same_calls(now["methods"][method], parameters)


def test_what_is_returned_keeps_its_attributes():
    now = surface.returned_attributes()
    assert {name: set(then) - set(now[name]) for name, then in RELEASED["returned"].items()} == {
        name: set() for name in RELEASED["returned"]
    }


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_a_released_command_keeps_its_flags(command):
    assert set(RELEASED["flags"][command]) <= set(surface.flags(command))


@pytest.fixture(scope="module")
def results():
    target = annealith.Target(0.3, annealith.parse_model("debye(a=2)"))
    return [annealith.reconstruct(target, (12, 14), seed=seed) for seed in (1, 2)]


def test_a_project_is_made_and_changed_through_its_results(results):
    first, second = results
    properties = annealith.effective_properties(second.volume)
    project = annealith.Project(results=(first,))
    assert (project.results, project.properties) == ((first,), ())
    project = project.with_result(second).with_properties(second, properties)
    assert project.properties == (None, properties)
    renamed = replace(project, name="other")
    assert renamed.results == (first, second)
    assert renamed.properties_of(second) is properties
    assert replace(project, results=(second,), properties=()).properties_of(second) is None
    assert replace(project, properties=(properties,)).properties_of(first) is properties
    assert replace(project, results=()).results == ()
    assert project.without_result(first).properties == (properties,)
    copied = replace(annealith.Project(), results=project.results, properties=project.properties)
    assert copied.properties_of(second) is properties


def test_a_result_is_a_dataclass_around_a_boolean_volume(results, tmp_path):
    result = results[0]
    assert (result.volume.dtype, result.volume.shape) == (bool, (12, 14))
    assert {"volume", "pixel_size_um"} <= dataclasses.asdict(result).keys()
    changed = replace(result, volume=~result.volume, pixel_size_um=2.0)
    annealith.save_volume(changed, tmp_path / "changed.tif")
    image = annealith.read_image(tmp_path / "changed.tif")
    assert image.pixel_size_um == 2
    np.testing.assert_array_equal(image.pixels > 0, ~result.volume)


def test_a_segmentation_has_a_boolean_phase_that_can_be_replaced():
    section = annealith.segment(Micrograph(np.array([[0, 255], [0, 0]], np.uint8)))
    np.testing.assert_array_equal(section.phase, [[False, True], [False, False]], strict=True)
    assert replace(section, phase=~section.phase).volume_fraction == 0.75
