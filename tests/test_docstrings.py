"""Each public docstring gives each parameter."""

import dataclasses
import inspect
import re

import pytest

from reference import docstrings

PUBLIC = docstrings.public()
CALLABLES = [name for name, thing in PUBLIC.items() if callable(thing)]
ADVICE = "Add these under Parameters, as `name : type` with an indented line below."


def documented(thing):
    sections = docstrings.sections(thing)
    return {
        name
        for title in ("Parameters", "Attributes")
        for entry in docstrings.entries(sections.get(title, ""))
        for name in entry.names
        if entry.text
    }


@pytest.mark.parametrize("name", CALLABLES)
def test_a_docstring_gives_each_parameter_and_no_other(name):
    thing = PUBLIC[name]
    assert thing.__doc__ and not thing.__doc__.startswith(f"{name}("), "It has no docstring."
    if (signature := docstrings.signature(thing)) is None:
        return
    parameters = set(signature.parameters)
    bases = (
        [base for base in inspect.getmro(thing) if base in PUBLIC.values()]
        if (dataclasses.is_dataclass(thing))
        else [thing]
    )
    assert not parameters - set().union(*map(documented, bases)), ADVICE
    listed = docstrings.entries(docstrings.sections(thing).get("Parameters", ""))
    assert not {each for entry in listed for each in entry.names} - parameters, "These are gone."
    if inspect.isfunction(thing) and signature.return_annotation not in (None, "None"):
        assert "Returns" in docstrings.sections(thing)


@pytest.mark.parametrize("name", [name for name in CALLABLES if inspect.isclass(PUBLIC[name])])
def test_each_method_has_a_docstring_that_names_its_parameters(name):
    for member, found in docstrings.members(PUBLIC[name]).items():
        function = docstrings.function_of(found)
        assert function.__doc__, f"{name}.{member} has no docstring."
        named = documented(function) | set(re.findall(r"``(\w+)", function.__doc__))
        assert not set(docstrings.signature(function).parameters) - named, f"{name}.{member}"
