"""The outcome of comparing reconstructions with their source."""

from dataclasses import dataclass
from enum import StrEnum

from annealith.support.arrays import FloatArray
from annealith.support.headings import with_unit

COLUMN_TITLES = ("Descriptor", "Verdict", "Source", "Result", "Difference", "Tolerance")


class Verdict(StrEnum):
    """How one descriptor compares."""

    MATCHES = "matches"
    CLOSE = "slightly off"
    DIFFERS = "differs"
    UNCERTAIN = "cannot tell"
    NO_SOURCE = "no source"


@dataclass(frozen=True, eq=False, kw_only=True)
class Curves:
    """A descriptor that is a curve, in the source and in the result.

    Parameters
    ----------
    r : array of float, shape (n,)
        Distances in pixels.
    source : array of float, shape (n,), or None
        None if there are no source images.
    result : array of float, shape (n,)
        For an ensemble, the members' mean.
    spread : array of float, shape (n,), or None
        The standard deviation among the members of an ensemble.
    """

    r: FloatArray
    source: FloatArray | None
    result: FloatArray
    spread: FloatArray | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """One descriptor of the source and of the result.

    Parameters
    ----------
    key : str
        Its name for programs, such as ``"c2"``.
    name, meaning : str
        Its name and what it measures, for the user.
    unit : str
        Of the numbers below; empty if they have none.
    verdict : Verdict
        How the two compare.
    sentence : str
        The verdict in words.
    source, result : float, optional
        For a curve, the values where the two lie furthest apart; with no source there is no such
        place, and they are None.
    spread : float, optional
        The standard deviation among the members of an ensemble.
    discrepancy : float, optional
        How far the result lies from the source.
    tolerance : float, optional
        The discrepancy that chance or rounding could explain.
    curves : Curves, optional
        The whole curves, if the descriptor is one.
    labels : tuple of int
        In a labelled structure, the phase that it describes, or the phases that meet.
    remedy : str
        What may help, unless the two match.
    """

    key: str
    name: str
    meaning: str
    unit: str
    verdict: Verdict
    sentence: str
    source: float | None = None
    result: float | None = None
    spread: float | None = None
    discrepancy: float | None = None
    tolerance: float | None = None
    curves: Curves | None = None
    labels: tuple[int, ...] = ()
    remedy: str = ""

    def cells(self) -> tuple[str, ...]:
        """The row as text: descriptor, verdict, source, result, difference and tolerance."""
        source, result, discrepancy, tolerance = (
            "" if value is None else f"{value:.{digits}g}"
            for value, digits in zip(
                (self.source, self.result, self.discrepancy, self.tolerance),
                (3, 3, 2, 2),
                strict=True,
            )
        )
        result += f" ± {self.spread:.2g}" if self.spread else ""
        name = with_unit(self.name, self.unit)
        return name, self.verdict.value, source, result, discrepancy, tolerance


@dataclass(frozen=True, eq=False, kw_only=True)
class Validation:
    """How a reconstruction compares with its source. Index it by a row's key, as in ``["c2"]``.

    Parameters
    ----------
    rows : tuple of Comparison
        One for each descriptor.
    summary : str
        The outcome in plain words.
    members : int
        The number of volumes compared.
    pixel_size_um : float, optional
        Micrometres per pixel, if the rows are in physical units.
    notes : tuple of str
        What to keep in mind when reading the rows.
    phase_names, phase_colours : tuple of str
        For each label, if the phases were compared one by one.
    """

    rows: tuple[Comparison, ...]
    summary: str
    members: int = 1
    pixel_size_um: float | None = None
    notes: tuple[str, ...] = ()
    phase_names: tuple[str, ...] = ()
    phase_colours: tuple[str, ...] = ()

    def __getitem__(self, key: str) -> Comparison:
        """The row with a key, such as ``"c2"``."""
        return {row.key: row for row in self.rows}[key]

    @property
    def worst(self) -> Comparison:
        """The row with the worst verdict that lies furthest beyond its tolerance."""
        order = Verdict.MATCHES, Verdict.UNCERTAIN, Verdict.CLOSE, Verdict.DIFFERS

        def badness(row: Comparison) -> tuple[int, float]:
            rank = order.index(row.verdict) if row.verdict in order else -1
            return rank, (row.discrepancy or 0) / row.tolerance if row.tolerance else 0.0

        return max(self.rows, key=badness)

    @property
    def verdict(self) -> Verdict:
        """The worst of the rows."""
        return self.worst.verdict
