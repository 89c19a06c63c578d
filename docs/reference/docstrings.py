"""Reading the public objects and their numpy-style docstrings."""

import enum
import inspect
import re
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import annealith

# A user makes these and hands them on; their methods are for the library.
OPAQUE = ("StartFits",)


class Entry(NamedTuple):
    """One item of a section such as Parameters. An item of Returns has only a ``kind``."""

    names: tuple[str, ...]
    kind: str
    text: str


def public() -> dict[str, Any]:
    """Everything that ``annealith`` offers, by name."""
    return {name: getattr(annealith, name) for name in annealith.__all__}


def sections(thing: object) -> dict[str, str]:
    """The text under each heading of a docstring, with the opening under an empty one."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing) or "", flags=re.M)
    titled = zip(("", *rest[::2]), (opening, *rest[1::2]), strict=True)
    return {title: text.strip() for title, text in titled}


def entries(section: str) -> list[Entry]:
    """Each line at the margin, with the indented lines below it."""
    found = []
    for item in re.split(r"\n(?=\S)", section) if section else ():
        head, _, text = item.partition("\n")
        names, _, kind = (f"{head} : " if head.startswith("*") else head).rpartition(" : ")
        found.append(Entry(tuple(re.findall(r"\w+", names)), kind, " ".join(text.split())))
    return found


def signature(thing: Callable[..., Any]) -> inspect.Signature | None:
    """How a user calls something; None for enums, protocols and plain exceptions."""
    if inspect.isclass(thing):
        has_own = inspect.isfunction(thing.__init__) and not getattr(thing, "_is_protocol", False)
        if issubclass(thing, enum.Enum) or not has_own:
            return None
    found = inspect.signature(thing)
    kept = [
        each
        for name, each in found.parameters.items()
        if name not in ("self", "cls") and not name.startswith("_")
    ]
    return found.replace(parameters=kept)


def members(owner: type) -> dict[str, Any]:
    """The public properties and methods that the library gives a class, in the source's order."""
    if owner.__name__ in OPAQUE:
        return {}
    return {
        name: member
        for base in reversed(owner.__mro__)
        if base.__module__.startswith("annealith")
        for name, member in vars(base).items()
        if not name.startswith("_") and inspect.isfunction(function_of(member))
    }


def function_of(member: Any) -> Any:
    """The function behind a property or a method."""
    if isinstance(member, property):
        return member.fget
    return (
        member.func if isinstance(member, cached_property) else getattr(member, "__func__", member)
    )


def is_property(member: Any) -> bool:
    """Whether a member is read, not called."""
    return isinstance(member, property | cached_property)
