"""Annealing a finished result some more."""

from dataclasses import replace

import numpy as np

from annealith.annealing.settings import Method, Settings
from annealith.reconstruction.result import Reconstruction
from annealith.structure.lattice import Lattice

_THRESHOLD_STEP = 10


def further_settings(result: Reconstruction, present: Settings) -> Settings:
    """The present settings in the result's box, with a threshold that it has not yet met."""
    earlier = result.settings
    suits_lattice = earlier.lattice == Lattice.SQUARE or present.method != Method.FAST
    is_met = result.energy <= present.threshold
    return replace(
        present,
        shape=earlier.shape,
        lattice=earlier.lattice,
        seed=earlier.seed,
        method=present.method if suits_lattice else earlier.method,
        threshold=result.energy / _THRESHOLD_STEP if is_met else present.threshold,
    )


def continues(earlier: Reconstruction, later: Reconstruction) -> bool:
    """Whether ``later`` is a better answer to the same target, and so may take its place."""
    return np.array_equal(earlier.target_s2, later.target_s2) and later.energy <= earlier.energy


def joined(earlier: Reconstruction, later: Reconstruction) -> Reconstruction:
    """``later``, with the time and history of both runs, and any scale given to the first."""
    # The fast method's first note names the start, which still holds; figures in the rest do not.
    start = earlier.notes[:1] if earlier.settings.method == Method.FAST else ()
    return replace(
        later,
        seconds=earlier.seconds + later.seconds,
        history=np.vstack([earlier.history, later.history + np.array([earlier.seconds, 0])]),
        pixel_size_um=earlier.pixel_size_um or later.pixel_size_um,
        notes=tuple(dict.fromkeys(start + later.notes)),
    )
