"""The options that choose properties, shared by properties, ensemble and sweep."""

import argparse
from typing import Any

from annealith.properties.catalogue import PROPERTIES
from annealith.properties.results import PropertyRequest
from annealith_app.cli import values


def add_property_options(group: argparse._ArgumentGroup) -> None:
    """Add a flag for each property: to leave it out, if it is computed by default."""
    for entry in PROPERTIES:
        flag, title = entry.key.replace("_", "-"), entry.title.lower()
        if entry.parameters:
            names = ",".join(parameter.name.upper() for parameter in entry.parameters)
            numbers = values.list_of(values.number)
            group.add_argument(f"--{flag}", type=numbers, metavar=names, help=f"add the {title}")
        elif getattr(PropertyRequest(), entry.key):
            switch: dict[str, Any] = {"action": "store_false", "dest": entry.key, "default": None}
            group.add_argument(f"--no-{flag}", **switch, help=f"leave out the {title}")
        else:
            switch = {"action": "store_true", "default": None}
            group.add_argument(f"--{flag}", **switch, help=f"add the {title}")


def property_request(arguments: argparse.Namespace) -> PropertyRequest:
    """What the flags of ``add_property_options`` ask for."""
    chosen = {entry.key: getattr(arguments, entry.key) for entry in PROPERTIES}
    return PropertyRequest(**values.given(**chosen))
