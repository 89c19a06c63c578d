"""The direction in which the features of a section are longest."""

import math
from dataclasses import dataclass

import numpy as np

from annealith.validation.variogram import Decay, Direction

# Read early on f, where even endless layers have a finite length in every direction but one.
_LEVEL = 0.7
# A smaller tilt is not worth the corners that turning the image costs.
_LEAST_TILT = 5.0


@dataclass(frozen=True)
class Elongation:
    """``angle`` is that of the long direction, in degrees anticlockwise from the horizontal.

    It lies between -90 and 90.
    """

    angle: float

    @property
    def is_lying(self) -> bool:
        """Whether the features are nearer to horizontal than to upright."""
        return abs(self.angle) <= 45

    @property
    def turn(self) -> float:
        """The anticlockwise rotation that lays them along the nearer axis; 0 if it is slight."""
        turn = (0 if self.is_lying else math.copysign(90, self.angle)) - self.angle
        return float(round(turn)) if abs(turn) >= _LEAST_TILT else 0.0


def find_elongation(decays: dict[Direction, Decay]) -> Elongation | None:
    """From the two axes and two diagonals of sections; None for a stack, or if one is missing.

    For stretched features 1 / length^2 is a quadratic form of the direction, which these fix.
    """
    if set(decays) != {(0, 1), (1, 0), (1, 1), (1, -1)}:
        return None
    steep = {direction: decay.distance_to(_LEVEL) ** -2 for direction, decay in decays.items()}
    # Rows count downwards, so (1, -1) is the diagonal that rises to the right.
    doubled = np.arctan2(steep[1, 1] - steep[1, -1], steep[1, 0] - steep[0, 1])
    return Elongation(math.degrees(doubled / 2))
