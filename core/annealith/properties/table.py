"""Properties as rows with units, for one volume or as the mean and spread of several."""

import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from annealith.properties.catalogue import PROPERTIES
from annealith.properties.results import Properties

_Values = Sequence[float | None]


@dataclass(frozen=True)
class Estimate:
    """A mean over volumes and their standard deviation (None for one volume).

    The mean is None if the value is undefined in any of them.
    """

    mean: float | None
    spread: float | None = None

    @classmethod
    def of(cls, values: _Values) -> "Estimate":
        """Summarise one value from each volume."""
        known = [float(value) for value in values if value is not None]
        if len(known) < len(values):
            return cls(None)
        return cls(statistics.fmean(known), statistics.stdev(known) if len(known) > 1 else None)

    def __str__(self) -> str:
        if self.mean is None:
            return "undefined"
        return _digits(self.mean, 4) + (f" ± {_digits(self.spread, 2)}" if self.spread else "")


@dataclass(frozen=True)
class PropertyRow:
    """One property: a single estimate for the whole volume, or one per array axis.

    ``overall`` is that single estimate, or the one for the mean over the axes.
    """

    name: str
    unit: str
    meaning: str
    values: tuple[Estimate, ...]
    overall: Estimate | None = None

    def cells(self) -> tuple[str, ...]:
        """The row as text, under ``column_titles``."""
        per_axis = self.values if len(self.values) > 1 else ()
        return self.name, self.unit, str(self.overall or self.values[0]), *map(str, per_axis)


def column_titles(dimensions: int) -> tuple[str, ...]:
    """The headings of the table of a 2D or 3D box."""
    axes = (f"Axis {axis} ({name})" for axis, name in enumerate("zyx"[-dimensions:]))
    return "Property", "Unit", "Overall", *axes


def property_notes(members: Sequence[Properties]) -> list[str]:
    """Each of the members' notes once, saying so if it holds for only some of them."""
    total = len(members)
    return [
        note if count == total else f"In {count} of {total} volumes, {note[0].lower()}{note[1:]}"
        for note, count in Counter(note for member in members for note in member.notes).items()
    ]


def property_table(members: Sequence[Properties]) -> tuple[PropertyRow, ...]:
    """The properties that every member has, in physical units where the voxel size is known."""
    if not members:
        return ()
    tables = [{row[:3]: row[3] for row in _rows(member)} for member in members]
    rows = []
    for key, first in tables[0].items():
        columns = [table[key] for table in tables if len(table.get(key, ())) == len(first)]
        if len(columns) == len(tables):
            values = tuple(map(Estimate.of, zip(*columns, strict=True)))
            overall = Estimate.of([Estimate.of(axes).mean for axes in columns])
            rows.append(PropertyRow(*key, values, overall))
    return tuple(rows)


def _rows(found: Properties) -> Iterator[tuple[str, str, str, _Values]]:
    size = found.pixel_size_um or 1.0
    unit = "µm" if found.pixel_size_um else "voxel"
    yield (
        "Volume fraction",
        "",
        "The share of the box that the phase fills.",
        [found.volume_fraction],
    )
    yield (
        "Spanning share",
        "",
        "The share of the phase in clusters that touch both ends of the axis.",
        found.spanning_share,
    )
    for entry in PROPERTIES:
        yield from entry.quantities(found)
    yield (
        "Specific surface",
        f"1/{unit}",
        "Interface area per volume (in 2D, length per area).",
        [found.specific_surface / size],
    )
    yield (
        "Mean chord",
        unit,
        "The mean length of a straight line through the phase, from interface to interface.",
        [found.mean_chord and found.mean_chord * size],
    )
    yield (
        "Mean pore size",
        unit,
        "The mean distance from a point of the phase to the interface.",
        [found.mean_pore_size and found.mean_pore_size * size],
    )
    yield "Clusters", "", "Separate pieces, with voxels joined by faces.", [found.cluster_count]
    yield (
        "Euler number",
        "",
        "Clusters minus loops plus cavities: the more negative, the better connected.",
        [found.euler_number],
    )


def _digits(value: float, count: int) -> str:
    """``count`` significant digits, but whole numbers of everyday size in full."""
    return f"{value:.0f}" if 10 ** (count - 1) <= abs(value) < 1e7 else f"{value:.{count}g}"
