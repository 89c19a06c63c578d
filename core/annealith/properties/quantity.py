"""A line of the table of properties."""

from collections.abc import Sequence
from typing import NamedTuple


class Quantity(NamedTuple):
    """One value for the volume, or one for each axis. A prediction covers those with a ``key``.

    Programs know it by its ``name``; a reader sees the ``title``, if it has one. A ``harmonic``
    quantity is the inverse of one that is averaged over the axes.
    """

    name: str
    unit: str
    meaning: str
    values: Sequence[float | None]
    key: str = ""
    title: str = ""
    harmonic: bool = False
