"""The options that choose properties, shared by properties, predict, ensemble and sweep."""

import argparse
from functools import partial
from typing import Any

from annealith.properties.catalogue import PROPERTIES
from annealith.properties.results import PropertyRequest
from annealith_app.cli import values


def add_property_options(group: argparse._ArgumentGroup) -> None:
    """Add a flag for each property: to leave it out, if it is computed by default."""
    group.add_argument(
        "--through",
        type=values.list_of(values.whole_number),
        metavar="LABEL[,...]",
        help="with --phases, describe these labels together as one phase (default: each in turn)",
    )
    for entry in PROPERTIES:
        flag, title = entry.key.replace("_", "-"), entry.title.lower()
        if entry.parameters:
            one = ":".join(parameter.name.upper() for parameter in entry.parameters)
            group.add_argument(
                f"--{flag}",
                type=values.list_of(partial(_constants, form=one)),
                metavar=f"{one},{one}[,...]",
                help=f"add the {title}: of the phase and the rest, or with --phases of each label",
            )
        elif getattr(PropertyRequest(), entry.key):
            switch: dict[str, Any] = {"action": "store_false", "dest": entry.key, "default": None}
            group.add_argument(f"--no-{flag}", **switch, help=f"leave out the {title}")
        else:
            switch = {"action": "store_true", "default": None}
            group.add_argument(f"--{flag}", **switch, help=f"add the {title}")


def property_request(arguments: argparse.Namespace) -> PropertyRequest:
    """What the flags of ``add_property_options`` ask for."""
    chosen = {entry.key: getattr(arguments, entry.key, None) for entry in PROPERTIES}
    return PropertyRequest(**values.given(**chosen, phases=arguments.through))


def _constants(text: str, form: str) -> float | tuple[float, ...]:
    """One phase's number, or its numbers joined by colons as in ``form``."""
    if ":" not in form:
        return values.number(text)
    if text.count(":") != form.count(":"):
        raise argparse.ArgumentTypeError(f"each phase takes {form}, not {text!r}")
    return tuple(map(values.number, text.split(":")))
