"""What a prediction found. It is plain data, which a project holds and a report shows."""

from dataclasses import dataclass, field
from enum import StrEnum

from annealith.generators.kinds import MaterialKind
from annealith.properties.results import PropertyRequest
from annealith.structure.planes import Symmetry
from annealith.support.arrays import Shape


class Uncertainty(StrEnum):
    """A reason why a prediction is a range.

    Examples
    --------
    >>> Uncertainty.BOX.label
    'Finite box'
    """

    SAMPLING = "sampling"
    THRESHOLD = "threshold"
    BOX = "box"
    STARTS = "starts"
    DEPTH = "depth"

    @property
    def label(self) -> str:
        """A short name for a legend."""
        return {
            Uncertainty.SAMPLING: "Area imaged",
            Uncertainty.THRESHOLD: "Segmentation",
            Uncertainty.BOX: "Finite box",
            Uncertainty.STARTS: "Connections in 3D",
            Uncertainty.DEPTH: "Unseen direction",
        }[self]


@dataclass(frozen=True)
class ValueRange:
    """A value with its 90% range.

    Parameters
    ----------
    value : float
        The truth is as likely above it as below.
    low, high : float
        The 5th and the 95th percentile. A tortuosity is infinite where nothing passes.
    """

    value: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class PredictedProperty:
    """One property of the material, or of one of its phases.

    Parameters
    ----------
    key : str
        ``diffusivity``, ``tortuosity``, ``conductivity``, ``permeability``, ``youngs_modulus``,
        ``bulk_modulus``, ``shear_modulus``, ``local_thickness``, ``body_diameter`` or
        ``critical_throat``.
    name, unit : str
        For the user. Without a pixel size, lengths are in pixels of the images as they were opened.
    labels : tuple of int
        The labels that it passes through; none if it belongs to all the phases together.
    mean : ValueRange
        Of the three axes. That of the tortuosity is the fraction over the mean diffusivity.
    axes : tuple of ValueRange
        Along z, y and x; none for a property that has no direction.
    shares : tuple of (Uncertainty, float)
        Each source's share of the mean's variance, the largest first.
    curve_label : int
        The label whose fraction ``fractions`` holds. Of two phases, 1 is the phase of interest.
    fractions : tuple of float
        Rising volume fractions around the material's own.
    curve : tuple of ValueRange
        The mean at each of ``fractions``, were that fraction known exactly.
    """

    key: str
    name: str
    unit: str
    labels: tuple[int, ...]
    mean: ValueRange
    axes: tuple[ValueRange, ...]
    shares: tuple[tuple[Uncertainty, float], ...]
    curve_label: int
    fractions: tuple[float, ...]
    curve: tuple[ValueRange, ...]


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The properties that a material's images allow, and how they were found.

    Parameters
    ----------
    properties : tuple of PredictedProperty
        Those of the phase of interest, or of each phase in turn, and then those of the whole.
    fractions : tuple of ValueRange
        The volume fraction of each label.
    phase_names : tuple of str
        The name of each label; none if there is just a phase of interest and the rest.
    request : PropertyRequest
        What was asked for.
    seed : int
        The same inputs and seed give the same prediction.
    shape : tuple of int
        The box of each member, as (z, y, x).
    downsample : int
        How many pixels of the images a voxel is wide.
    symmetry : Symmetry
        Which directions were taken to be alike.
    kind : MaterialKind
        What the user said of the material.
    fraction_given : bool
        Whether the user gave the fraction, which then counts as exact.
    starts : tuple of (str, float)
        Each starting structure that the images allow, in words, with its weight.
    members, planned : int
        How many volumes were built and solved, and how many were to be.
    notes, warnings : tuple of str
        Sentences: what was decided automatically, and reasons for doubt beyond the range.
    inputs : str
        A digest of the project's inputs, by which a later change shows.
    """

    properties: tuple[PredictedProperty, ...]
    fractions: tuple[ValueRange, ...]
    phase_names: tuple[str, ...] = ()
    request: PropertyRequest = field(default_factory=PropertyRequest)
    seed: int
    shape: Shape
    downsample: int = 1
    symmetry: Symmetry = Symmetry.ISOTROPIC
    kind: MaterialKind = MaterialKind.AUTO
    fraction_given: bool = False
    starts: tuple[tuple[str, float], ...] = ()
    members: int = 0
    planned: int = 0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: str = ""

    @property
    def complete(self) -> bool:
        """Whether every member was solved. If not, the ranges are first estimates."""
        return self.members == self.planned

    def find(self, key: str, label: int | None = None) -> PredictedProperty | None:
        """The first property with that ``key``: of the phase with that ``label``, if given."""
        alike = (each for each in self.properties if each.key == key)
        return next((each for each in alike if label is None or label in each.labels), None)
