"""A line of the table of properties."""

from collections.abc import Sequence
from typing import NamedTuple


class Quantity(NamedTuple):
    """One value for the volume, or one for each axis. A prediction covers those with a ``key``."""

    name: str
    unit: str
    meaning: str
    values: Sequence[float | None]
    key: str = ""
