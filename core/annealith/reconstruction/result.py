"""The record of a finished run."""

from dataclasses import dataclass, replace
from functools import cached_property

from annealith.annealing.progress import StopReason
from annealith.annealing.settings import Settings
from annealith.generators.families import StartFamily
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Reconstruction:
    """A finished run. ``volume`` is periodic, and True in the phase of interest.

    ``energy_floor`` is a lower bound on the energy of any volume in this box.
    ``history`` has one row of (seconds, energy) per frame. ``notes`` are sentences for the user,
    such as which start was chosen and why. ``settings`` hold the seed that was really used.
    ``sections`` are the segmented images that the run was given. ``start`` is the family that it
    began from, if any, and ``start_note`` the one of the notes that says why.
    """

    volume: BoolArray
    energy: float
    energy_floor: float
    stop_reason: StopReason
    seconds: float
    settings: Settings
    r: FloatArray
    s2: FloatArray
    target_s2: FloatArray
    history: FloatArray
    pixel_size_um: float | None = None
    notes: tuple[str, ...] = ()
    sections: tuple[Microstructure, ...] = ()
    start: StartFamily | None = None
    start_note: str = ""

    @cached_property
    def structure(self) -> Microstructure:
        """The volume with its scale and lattice. It shares the memory of ``volume``."""
        return Microstructure(
            self.volume,
            pixel_size_um=self.pixel_size_um,
            lattice=self.settings.lattice,
            periodic=True,
        )

    def with_structure(self, structure: Microstructure) -> "Reconstruction":
        """The same record around the labels and scale of ``structure``."""
        return replace(self, volume=structure.phase, pixel_size_um=structure.pixel_size_um)

    @property
    def method_text(self) -> str:
        """How it was made, in a few words for the user."""
        method = f"{self.settings.method} method"
        return method if self.start is None else f"{method} from {self.start.label.lower()}"

    @property
    def seed(self) -> int:
        """The seed that gives this volume again."""
        return self.settings.seed or 0
