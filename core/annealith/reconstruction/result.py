"""The record of a finished run."""

from dataclasses import dataclass, replace
from functools import cached_property

from annealith.annealing.progress import StopReason
from annealith.annealing.settings import Method, Settings
from annealith.descriptors.cross_correlation import label_pairs
from annealith.generators.families import StartFamily
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array, FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Reconstruction:
    """A finished run.

    Parameters
    ----------
    volume : array of bool or uint8, shape (z, y, x) or (y, x)
        Periodic, and True in the phase of interest. For three and more phases, the labels.
    energy : float
        The paper's Eq. (1), over all directions and from exact pair counts. For three and more
        phases it is summed over every S_ij with i <= j.
    energy_floor : float
        A lower bound on the energy of any volume in this box.
    stop_reason : StopReason
        Why the run ended.
    seconds : float
        How long it took, without its pauses and without compiling or loading kernels.
    settings : Settings
        With the seed that was really used.
    r : array of float, shape (bins,)
        Each bin's mean distance in pixels.
    s2, target_s2 : array of float, shape (bins,)
        The volume's S2 and its target. For three and more phases, these and ``r`` hold one S_ij
        after another; see `pairs`.
    history : array of float, shape (frames, 2)
        A row of (seconds, energy) for each frame.
    pixel_size_um : float, optional
        Micrometres per pixel.
    notes : tuple of str
        Sentences for the user, such as which start was chosen and why.
    sections : tuple of Microstructure
        The segmented images that the run was given.
    start : StartFamily, optional
        The family that it began from, if any.
    start_note : str
        The one of the notes that says why.
    start_is_unlike : bool
        Whether no start that was tried resembled the images closely, which leaves the
        connectivity in doubt.
    phases, colours : tuple of str
        Those of its `structure`, which it takes from the sections.
    labelled : bool
        Likewise.
    """

    volume: Array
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
    start_is_unlike: bool = False
    phases: tuple[str, ...] = ()
    colours: tuple[str, ...] = ()
    labelled: bool = False

    @cached_property
    def structure(self) -> Microstructure:
        """The volume with its scale and lattice. It shares the memory of ``volume``."""
        return Microstructure(
            self.volume,
            phases=self.phases,
            colours=self.colours,
            labelled=self.labelled,
            pixel_size_um=self.pixel_size_um,
            lattice=self.settings.lattice,
            periodic=True,
        )

    def with_structure(self, structure: Microstructure) -> "Reconstruction":
        """The same record around the labels and scale of ``structure``."""
        volume = structure.labels if len(structure.phases) > 2 else structure.phase
        changed = replace(self, volume=volume, pixel_size_um=structure.pixel_size_um)
        # Defaults stay unstated, so that another volume can be put in their place.
        plain = Microstructure(volume)
        if (plain.phases, plain.colours) == (structure.phases, structure.colours):
            return changed
        return replace(
            changed, phases=structure.phases, colours=structure.colours, labelled=structure.labelled
        )

    @property
    def pairs(self) -> dict[tuple[int, int], tuple[FloatArray, FloatArray, FloatArray]]:
        """``(r, S_ij, its target)`` for each pair of labels i <= j; for two phases, S_11 alone."""
        phases = len(self.structure.phases)
        pairs = label_pairs(phases) if phases > 2 else [(1, 1)]
        r, s2, goal = (each.reshape(len(pairs), -1) for each in (self.r, self.s2, self.target_s2))
        return {pair: (r[row], s2[row], goal[row]) for row, pair in enumerate(pairs)}

    @property
    def method_text(self) -> str:
        """How it was made, in a few words for the user."""
        whose = "" if self.settings.method == Method.FAST else "the paper's "
        method = f"{whose}{self.settings.method} method"
        return method if self.start is None else f"{method} from {self.start.label.lower()}"

    @property
    def seed(self) -> int:
        """The seed that gives this volume again."""
        return self.settings.seed or 0


def named_after_sections(result: Reconstruction) -> Reconstruction:
    """The result with the names and colours that the phases have in its sections, if it has any."""
    if not result.sections:
        return result
    first = result.sections[0]
    named = replace(result.structure, phases=first.phases, colours=first.colours)
    return result.with_structure(replace(named, labelled=first.labelled))
