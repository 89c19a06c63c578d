"""Everything that the user has opened, chosen and made."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from annealith.annealing.settings import Settings
from annealith.image.micrograph import Micrograph
from annealith.image.settings import SegmentationSettings
from annealith.properties.results import Properties
from annealith.reconstruction.result import Reconstruction
from annealith.structure.planes import Plane, Symmetry
from annealith.support.checks import as_member, check_fraction, check_pixel_size, check_reach
from annealith.target.model import Model
from annealith.target.tables import Table

SUFFIX = ".annealith"


class Source(StrEnum):
    """Where the target comes from."""

    IMAGES = "images"
    TABLE = "table"
    MODEL = "model"


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """One piece of work. It never changes: make the next state with ``dataclasses.replace``.

    Several ``micrographs`` are sections of one material. ``segmentation`` has settings for each;
    missing ones are filled with the defaults. ``planes`` says how each was cut; when it is empty
    they are taken as parallel, in the xy plane.
    ``volume_fraction``, ``reach`` and ``pixel_size_um`` override what the data give. The pixel size
    of images is set in ``segmentation`` instead.
    ``properties`` runs parallel to ``results`` and may be shorter; use ``properties_of``.
    """

    name: str = "Untitled"
    micrographs: tuple[Micrograph, ...] = ()
    segmentation: tuple[SegmentationSettings, ...] = ()
    planes: tuple[Plane, ...] = ()
    symmetry: Symmetry = Symmetry.ISOTROPIC
    table: Table | None = None
    model: Model | None = None
    source: Source = Source.IMAGES
    volume_fraction: float | None = None
    reach: int | None = None
    pixel_size_um: float | None = None
    settings: Settings = field(default_factory=Settings)
    results: tuple[Reconstruction, ...] = ()
    properties: tuple[Properties | None, ...] = ()

    def __post_init__(self) -> None:
        count = len(self.micrographs)
        one_each = (*self.segmentation, *[SegmentationSettings()] * count)[:count]
        object.__setattr__(self, "segmentation", one_each)
        planes = tuple(as_member(Plane, plane, "plane") for plane in self.planes)
        object.__setattr__(self, "planes", planes)
        for name, choices in (("symmetry", Symmetry), ("source", Source)):
            object.__setattr__(self, name, as_member(choices, getattr(self, name), name))
        check_fraction(self.volume_fraction)
        check_reach(self.reach)
        check_pixel_size(self.pixel_size_um)

    @property
    def is_empty(self) -> bool:
        """Whether nothing has been opened or designed yet."""
        return not self.micrographs and self.table is None and self.model is None

    @property
    def first_plane(self) -> Plane:
        """How the first section was cut."""
        return self.planes[0] if self.planes else Plane.XY

    def with_segmentation(self, index: int | None = None, **changes: Any) -> Project:
        """The project with fields of one image's segmentation changed, or of every image's."""
        updated = (
            replace(settings, **changes) if index in (None, position) else settings
            for position, settings in enumerate(self.segmentation)
        )
        return replace(self, segmentation=tuple(updated))

    def with_result(self, result: Reconstruction) -> Project:
        """The project with one more result, at the end."""
        return replace(self, results=(*self.results, result))

    def without_result(self, result: Reconstruction) -> Project:
        """The project without a result and its properties."""
        kept = tuple(other for other in self.results if other is not result)
        return replace(self, results=kept, properties=tuple(map(self.properties_of, kept)))

    def properties_of(self, result: Reconstruction) -> Properties | None:
        """The properties of one of the results, if they have been computed."""
        pairs = zip(self.results, self.properties, strict=False)
        return next((properties for other, properties in pairs if other is result), None)

    def with_properties(self, result: Reconstruction, properties: Properties) -> Project:
        """The project with the properties of one of its results set."""
        updated = (
            properties if other is result else self.properties_of(other) for other in self.results
        )
        return replace(self, properties=tuple(updated))
