"""How much work goes into a fit."""

from dataclasses import dataclass
from typing import NamedTuple


class Cull(NamedTuple):
    """At most ``room`` rivals go on, and none that is ``hopeless`` times worse than the best."""

    hopeless: float = 1.0
    room: int = 2


class Round(NamedTuple):
    """Trials lie ``width`` of a parameter's step from the best medium; 0 only glances at it.

    The fit then moves by ``gain`` of what they suggest: less than 1 averages over their noise.
    Last, ``fits`` culls the fits of one kind of material, and ``kinds`` the kinds.
    """

    width: float
    fits: Cull = Cull()
    kinds: Cull = Cull()
    gain: float = 1.0


@dataclass(frozen=True)
class Effort:
    """Trial slices are ``side`` samples wide.

    With ``directed``, S2 is compared along each axis, which families that turn their objects need.
    A misfit of ``within_noise`` for each value compared is no more than the trials' own scatter.
    """

    side: int
    rounds: tuple[Round, ...]
    directed: bool
    within_noise: float


THOROUGH = Effort(
    side=256,
    rounds=(Round(1.0, Cull(1.8)), Round(0.9, Cull(1.3)), Round(0.8), Round(0.7), Round(0.6)),
    directed=False,
    within_noise=0.25,
)
"""For a start that has to look right by itself, since only S2 is annealed after it."""

QUICK = Effort(
    side=128,
    rounds=(
        Round(0, Cull(1.6), Cull(2.5, room=3)),
        Round(1.0, Cull(1.15), Cull(1.6)),
        Round(0.9, Cull(), Cull(1.15)),
        Round(0.8),
        Round(0.7, gain=0.6),
        Round(0.7, gain=0.4),
    ),
    directed=True,
    within_noise=0.5,
)
"""For a start that has only to connect rightly, since the patterns mend its look."""
