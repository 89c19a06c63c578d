"""The choices that define a run. They are plain data, so a project file can hold them."""

import math
import secrets
from dataclasses import dataclass, field
from enum import StrEnum

from annealith.annealing.classic_settings import ClassicSettings
from annealith.generators.families import StartFamily
from annealith.generators.kinds import MaterialKind
from annealith.structure.lattice import Lattice
from annealith.support.arrays import Shape, shape_text
from annealith.support.checks import as_member
from annealith.support.errors import InputError

SMALLEST_SIDE = 2
LARGEST_SIDE = 32768


class Method(StrEnum):
    """The fast annealer, or one of the paper's two."""

    FAST = "fast"
    LATTICE_POINT = "lattice-point"
    ORTHOGONAL = "orthogonal"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to anneal. The defaults need no tuning.

    Parameters
    ----------
    shape : tuple of int
        The sides of the periodic box, as (z, y, x) or (y, x), each from 2 to 32768 sites.
    seed : int, optional
        From 0 to 2^63 - 1. None draws a fresh one.
    method : Method
        The annealer.
    threshold : float
        The energy at which to stop: the paper's E_th.
    max_seconds : float, optional
        A time limit. It is the one setting that makes a result depend on the machine's speed.
    start : StartFamily
        The structure that the fast method starts from.
    match_lineal_path, match_clusters : bool
        Whether to match the source images' lineal path, or their cluster function, as well.
    lattice : Lattice
        The triangular one needs a 2D shape and one of the paper's methods.
    classic : ClassicSettings
        The schedule of the paper's methods.
    patterns : bool
        Whether the fast method matches the images' small patterns as well as S2, if the target was
        measured from images. That stage runs until it levels off, whatever the threshold.
    kind : MaterialKind
        What is known of the material. It narrows the automatic choice of ``start``.

    Raises
    ------
    InputError
        If a value is out of range, or the lattice does not suit the shape and method.

    Examples
    --------
    >>> Settings(shape=(200, 200), method="lattice-point").method
    <Method.LATTICE_POINT: 'lattice-point'>
    """

    shape: Shape = (160, 160, 160)
    seed: int | None = None
    method: Method = Method.FAST
    threshold: float = 1e-9
    max_seconds: float | None = None
    start: StartFamily = StartFamily.AUTOMATIC
    match_lineal_path: bool = False
    match_clusters: bool = False
    lattice: Lattice = Lattice.SQUARE
    classic: ClassicSettings = field(default_factory=ClassicSettings)
    patterns: bool = True
    kind: MaterialKind = MaterialKind.AUTO

    @property
    def has_extra_terms(self) -> bool:
        """Whether the lineal path or the cluster function is matched."""
        return self.match_lineal_path or self.match_clusters

    def __post_init__(self) -> None:
        for name, choices in (("method", Method), ("start", StartFamily), ("lattice", Lattice)):
            object.__setattr__(self, name, as_member(choices, getattr(self, name), name))
        object.__setattr__(self, "kind", as_member(MaterialKind, self.kind, "kind"))
        size = shape_text(self.shape)
        if len(self.shape) not in (2, 3):
            raise InputError(f"The size must have two or three sides, not {size or 'none'}.")
        if min(self.shape) < SMALLEST_SIDE:
            raise InputError(f"Each side must be at least {SMALLEST_SIDE} voxels, not {size}.")
        if max(self.shape) > LARGEST_SIDE:
            raise InputError(
                f"The size {size} is too large for memory: a side is at most {LARGEST_SIDE} voxels."
            )
        if self.seed is not None and not 0 <= self.seed < 2**63:
            raise InputError(f"The seed must be from 0 to 2^63 - 1, not {self.seed}.")
        if not 0 <= self.threshold < math.inf:
            raise InputError(f"The energy threshold must be 0 or more, not {self.threshold:g}.")
        if self.max_seconds is not None and not 0 < self.max_seconds < math.inf:
            raise InputError(f"The time limit must be above 0 seconds, not {self.max_seconds:g}.")
        if self.lattice == Lattice.TRIANGULAR and (
            len(self.shape) != 2 or self.method == Method.FAST
        ):
            raise InputError(
                "The triangular lattice needs a 2D size and the lattice-point or orthogonal method."
            )


def draw_seed() -> int:
    """A fresh seed, short enough to write down and type again."""
    return secrets.randbelow(1_000_000)
