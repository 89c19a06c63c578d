"""What can be said of a run before it starts."""

from dataclasses import dataclass

from annealith.annealing.settings import Settings
from annealith.support.arrays import FloatArray
from annealith.target.target import Target


@dataclass(frozen=True, eq=False)
class Forecast:
    """The lowest energy that the box allows, and the target in the bins of that energy."""

    floor: float
    r: FloatArray
    target_s2: FloatArray


def forecast(target: Target, settings: Settings) -> Forecast:
    """Raises InputError, before any other work, if the run would not fit in memory."""
    from annealith.reconstruction.run import check_memory, lowest_energy

    check_memory(target, settings)
    shells = target.shells(settings.shape)
    return Forecast(lowest_energy(target, settings), shells.distances, target.binned(shells))
