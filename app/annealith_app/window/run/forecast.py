"""What can be said of a run before it starts."""

from dataclasses import dataclass

import numpy as np

from annealith.annealing.settings import Settings
from annealith.support.arrays import FloatArray
from annealith.target.target import Target


@dataclass(frozen=True, eq=False)
class Forecast:
    """The lowest energy that the box allows, and the target in the bins of that energy.

    For more than two ``phases``, the curves hold one S_ij after another.
    """

    floor: float
    r: FloatArray
    target_s2: FloatArray
    phases: int = 2


def forecast(target: Target, settings: Settings) -> Forecast:
    """Raises InputError if the run would not fit in memory, or cannot take so many phases."""
    from annealith.reconstruction.run import check_memory, lowest_energy

    check_memory(target, settings)
    shells = target.shells(settings.shape)
    floor = lowest_energy(target, settings)
    if not target.parts:
        return Forecast(floor, shells.distances, target.binned(shells))
    from annealith.reconstruction.phases import check_method, pair_targets

    check_method(target, settings)
    curves = pair_targets(target, settings.shape)
    return Forecast(floor, np.resize(shells.distances, len(curves)), curves, target.phases)
