"""The public surface as plain data. ``surface.json`` holds that of the released version."""

import argparse
import dataclasses
import enum
import importlib
import inspect
from collections.abc import Mapping

import numpy as np

import annealith
from annealith.image.micrograph import Micrograph
from annealith_app.cli.main import COMMANDS


def parameters(function):
    """Each parameter as (name, kind, default). A default that is no plain value is only noted."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "some"

    found = inspect.signature(function).parameters.values()
    return [[each.name, each.kind.name, default(each.default)] for each in found]


def describe(thing):
    if isinstance(thing, enum.EnumMeta):
        return {"values": {member.name: member.value for member in thing}}
    if isinstance(thing, Mapping):
        return {"attributes": sorted(thing)}
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing)}
    if issubclass(thing, Exception):
        return {"attributes": [base.__name__ for base in thing.__mro__]}
    names = {name for name in dir(thing) if not name.startswith("_")}
    methods = {
        name: parameters(m) for name in names if inspect.isfunction(m := getattr(thing, name))
    }
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
    return {"parameters": parameters(thing), "attributes": sorted(names), "methods": methods}


def flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"annealith_app.cli.{command.replace('-', '_')}").configure(parser)
    return sorted(flag for action in parser._actions for flag in action.option_strings)


def returned_attributes():
    """The attributes of objects that public functions return, whatever their classes are called."""
    volume = np.random.default_rng(0).random((12, 12)) < 0.5
    project = annealith.from_preset("sandstone")
    target = annealith.Target(0.3, annealith.parse_model("debye(a=2)"))
    small = dataclasses.replace(project, settings=annealith.Settings(shape=(12, 12), seed=1))
    validation = annealith.compare([volume], volume)
    returned = {
        "read_image": Micrograph(volume),
        "segment": annealith.segment(Micrograph(volume)),
        "effective_properties": annealith.effective_properties(volume),
        "compare": validation,
        "compare.rows": validation.rows[0],
        "compare.curves": validation["s2"].curves,
        "parse_model": target.f,
        "parse_model.terms": target.f.terms[0],
        "check_realizability": annealith.check_realizability(target, (12, 12)),
        "ensemble": annealith.ensemble(small, 1)[0],
        "run_batch": annealith.finish(annealith.run_batch(annealith.ensemble(small, 1)))[0],
        "PRESETS": annealith.PRESETS["sandstone"],
    }
    return {
        name: [each for each in dir(thing) if not each.startswith("_")]
        for name, thing in returned.items()
    }


def surface():
    return {
        "names": {name: describe(getattr(annealith, name)) for name in annealith.__all__},
        "returned": returned_attributes(),
        "flags": {command: flags(command) for command in COMMANDS},
    }
