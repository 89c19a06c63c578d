"""Expert settings of the paper's annealers."""

import math
from dataclasses import dataclass
from enum import StrEnum

from annealith.support.checks import as_member
from annealith.support.errors import InputError

COOLING = 0.85
MOST_STAGES = 1_000_000
MOST_MOVES_PER_STAGE = 2_000_000_000


class SurfaceOptimization(StrEnum):
    """When moves are restricted to pixels on the interface."""

    AUTOMATIC = "automatic"
    OFF = "off"
    FROM_STAGE = "from-stage"


@dataclass(frozen=True, kw_only=True)
class ClassicSettings:
    """The cooling schedule and the choice of moves of the paper's annealers.

    Parameters
    ----------
    start_temperature : float, optional
        In units of the energy. By default a move uphill by the mean amount is accepted half the
        time.
    cooling : float, optional
        The factor on the temperature after each stage, between 0 and 1; by default 0.85.
    moves_per_stage : int, optional
        The moves tried at each temperature. By default it follows the size of the rarer phase.
    max_stages : int, optional
        The run ends after so many stages, at most 1,000,000. By default it goes on to the threshold
        or a plateau, up to that many.
    surface : SurfaceOptimization
        When only pixels on the interface are moved (the paper's Sec. II B).
    surface_stage : int
        The first such stage, counted from 0. It counts only with ``FROM_STAGE``.
    diagonals : bool
        Whether orthogonal sampling also follows the diagonals. It means nothing to the other
        methods.
    """

    start_temperature: float | None = None
    cooling: float | None = None
    moves_per_stage: int | None = None
    max_stages: int | None = None
    surface: SurfaceOptimization = SurfaceOptimization.AUTOMATIC
    surface_stage: int = 50
    diagonals: bool = False

    def __post_init__(self) -> None:
        surface = as_member(SurfaceOptimization, self.surface, "surface optimization")
        object.__setattr__(self, "surface", surface)
        if self.start_temperature is not None and not 0 <= self.start_temperature < math.inf:
            raise InputError(
                f"The starting temperature must be 0 or more, not {self.start_temperature:g}."
            )
        if self.cooling is not None and not 0 < self.cooling < 1:
            raise InputError(f"The cooling factor must lie between 0 and 1, not {self.cooling:g}.")
        _check_count("moves per stage", self.moves_per_stage, 1, MOST_MOVES_PER_STAGE)
        _check_count("number of stages", self.max_stages, 1, MOST_STAGES)
        _check_count("stage that starts surface optimization", self.surface_stage, 0, MOST_STAGES)


def _check_count(name: str, value: int | None, least: int, most: int) -> None:
    if value is not None and not least <= value <= most:
        raise InputError(f"The {name} must be from {least} to {most:,}, not {value}.")
