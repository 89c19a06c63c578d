"""Everything that the user has opened, chosen and made."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from itertools import count, zip_longest
from typing import Any

from annealith.annealing.settings import Method, Settings
from annealith.image.micrograph import Micrograph
from annealith.image.settings import SegmentationSettings
from annealith.project.specimen import Specimen, unused_name
from annealith.properties.predicted import Prediction
from annealith.properties.results import Properties
from annealith.reconstruction.continuing import joined
from annealith.reconstruction.result import Reconstruction
from annealith.structure.planes import Plane, Symmetry
from annealith.support.checks import as_member, check_fraction, check_pixel_size, check_reach
from annealith.target.model import Model
from annealith.target.tables import Table

SUFFIX = ".annealith"
_CONTINUED = ", continued"


class Source(StrEnum):
    """Where the target comes from."""

    IMAGES = "images"
    TABLE = "table"
    MODEL = "model"


@dataclass(frozen=True)
class FitRecord:
    """A model that was fitted to a project's data.

    Parameters
    ----------
    model : Model
        What the fit gave.
    segmentation : tuple of SegmentationSettings
        How each image was segmented at the time.
    """

    model: Model
    segmentation: tuple[SegmentationSettings, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """One piece of work. It never changes: make the next state with ``dataclasses.replace``.

    Parameters
    ----------
    name : str
        Its title.
    micrographs : tuple of Micrograph
        Sections of one material, or stacks.
    segmentation : tuple of SegmentationSettings
        One for each micrograph; missing ones are filled with the defaults.
    planes : tuple of Plane
        How each section was cut. If empty they are taken as parallel, in the xy plane.
    symmetry : Symmetry
        Which directions of the material are alike.
    table : Table, optional
        A tabulated S2.
    model : Model, optional
        A designed or fitted f(r), with r in pixels.
    source : Source
        Which of the images, the table and the model is the target.
    volume_fraction : float, optional
        Overrides the fraction of the data.
    phase_fraction : (int, float), optional
        Does so for three phases or more: a label and its fraction. The others keep their
        proportions.
    reach : int, optional
        The last bin to match, in pixels; by default it follows from the data or the box.
    pixel_size_um : float, optional
        Micrometres a pixel, for a table or a model. That of images is set in ``segmentation``.
    settings : Settings
        How to anneal.
    keep_seed : bool
        Whether the window uses the seed of ``settings`` again when a result already has it.
    fit : FitRecord, optional
        Set by `with_fit`.
    specimens : tuple of Specimen
        The tomograms and reconstructions, in the order in which they were added.
    results : tuple of Reconstruction
        The runs among the specimens. Giving other results changes the specimens to match.
    properties : tuple of Properties or None
        Parallel to ``results``, and perhaps shorter; use `properties_of`.
    prediction : Prediction, optional
        The latest one. It stays when the inputs change.

    Examples
    --------
    >>> Project(name="shale").is_empty
    True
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
    phase_fraction: tuple[int, float] | None = None
    reach: int | None = None
    pixel_size_um: float | None = None
    settings: Settings = field(default_factory=Settings)
    keep_seed: bool = False
    fit: FitRecord | None = None
    specimens: tuple[Specimen, ...] = ()
    results: tuple[Reconstruction, ...] = ()
    properties: tuple[Properties | None, ...] = ()
    prediction: Prediction | None = None
    # The specimens of the project that this one was made from: they show which list was changed.
    _listed: tuple[Specimen, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        images = len(self.micrographs)
        one_each = (*self.segmentation, *[SegmentationSettings()] * images)[:images]
        object.__setattr__(self, "segmentation", one_each)
        planes = tuple(as_member(Plane, plane, "plane") for plane in self.planes)
        object.__setattr__(self, "planes", planes)
        for name, choices in (("symmetry", Symmetry), ("source", Source)):
            object.__setattr__(self, name, as_member(choices, getattr(self, name), name))
        check_fraction(self.volume_fraction)
        check_fraction(self.phase_fraction and self.phase_fraction[1])
        check_reach(self.reach)
        check_pixel_size(self.pixel_size_um)
        self._reconcile_lists()
        self._drop_outdated_fit()

    @property
    def is_empty(self) -> bool:
        """Whether there is nothing to make a target from."""
        return not self.micrographs and self.table is None and self.model is None

    @property
    def holds_work(self) -> bool:
        """Whether there is anything to save: data, a model or a specimen."""
        return bool(self.specimens) or not self.is_empty

    @property
    def has_stack(self) -> bool:
        """Whether one of the images is a volume, which is a specimen without any run."""
        return any(each.pixels.ndim == 3 for each in self.micrographs)

    @property
    def can_match_patterns(self) -> bool:
        """Whether ``settings.patterns`` has an effect: the fast method, on a target from images."""
        other = {Source.TABLE: self.table, Source.MODEL: self.model}.get(self.source)
        return bool(self.micrographs) and other is None and self.settings.method == Method.FAST

    @property
    def first_plane(self) -> Plane:
        """How the first section was cut."""
        return self.planes[0] if self.planes else Plane.XY

    @property
    def draws_seed(self) -> bool:
        """Whether the window's next run takes a fresh seed, so as not to repeat a result."""
        seed = self.settings.seed
        is_spent = any(result.settings.seed == seed for result in self.results)
        return seed is None or (is_spent and not self.keep_seed)

    def with_segmentation(self, index: int | None = None, **changes: Any) -> Project:
        """The project with ``changes`` to fields of ``SegmentationSettings``.

        They apply to the image at ``index``, counted from 0, or by default to every image.
        """
        updated = (
            replace(settings, **changes) if index in (None, position) else settings
            for position, settings in enumerate(self.segmentation)
        )
        return replace(self, segmentation=tuple(updated))

    def with_fit(self, model: Model) -> Project:
        """The project with a fitted ``model`` as its target, until the segmentation changes."""
        fit = FitRecord(model, self.segmentation)
        return replace(self, model=model, source=Source.MODEL, fit=fit)

    def specimen(self, key: str | None) -> Specimen | None:
        """The present state of the specimen with that ``key``, if it is still there."""
        return next((each for each in self.specimens if each.key == key), None)

    def with_specimen(self, specimen: Specimen) -> Project:
        """The project with ``specimen`` in place of its earlier state, or else added at the end."""
        others = self.without_specimen(specimen).specimens
        if any(other.name == specimen.name for other in others):
            specimen = replace(specimen, name=unused_name(specimen.name, others))
        if len(others) == len(self.specimens):
            return replace(self, specimens=(*others, specimen))
        updated = (specimen if each.key == specimen.key else each for each in self.specimens)
        return replace(self, specimens=tuple(updated))

    def without_specimen(self, specimen: Specimen) -> Project:
        """The project without ``specimen``."""
        return replace(self, specimens=tuple(e for e in self.specimens if e.key != specimen.key))

    def with_pixel_size(self, specimen: Specimen, pixel_size_um: float | None) -> Project:
        """The project with ``specimen`` at ``pixel_size_um``, and with it the stack it shows."""
        project = self.with_specimen(specimen.with_pixel_size(pixel_size_um))
        if specimen.stack not in self.micrographs:
            return project
        index = self.micrographs.index(specimen.stack)
        original = pixel_size_um and pixel_size_um / self.segmentation[index].downsample
        return project.with_segmentation(index, pixel_size_um=original)

    def with_legend(
        self, specimen: Specimen, phases: tuple[str, ...], colours: tuple[str, ...]
    ) -> Project:
        """The project with other names (``phases``) and ``colours`` for those of ``specimen``.

        If it shows a stack, the segmentation of the images takes them too.
        """
        project = self.with_specimen(specimen.with_legend(phases, colours))
        if specimen.stack not in self.micrographs:
            return project
        return project.with_segmentation(phase_names=phases, phase_colours=colours)

    def with_continuation(self, earlier: Specimen, later: Reconstruction) -> Project:
        """The project with the result ``later``, which went on from ``earlier``, at the end."""
        result = later if earlier.result is None else joined(earlier.result, later)
        name = unused_name(f"{earlier.name.removesuffix(_CONTINUED)}{_CONTINUED}", self.specimens)
        return self.with_specimen(Specimen(name, result))

    def with_result(self, result: Reconstruction) -> Project:
        """The project with one more ``result``, at the end."""
        return replace(self, results=(*self.results, result))

    def without_result(self, result: Reconstruction) -> Project:
        """The project without a ``result`` and its properties."""
        kept = tuple(other for other in self.results if other is not result)
        return replace(self, results=kept, properties=tuple(map(self.properties_of, kept)))

    def properties_of(self, result: Reconstruction) -> Properties | None:
        """The properties of a ``result`` of the project, if they have been computed."""
        return next((each.properties for each in self.specimens if each.result is result), None)

    def with_properties(self, result: Reconstruction, properties: Properties) -> Project:
        """The project with the ``properties`` of one ``result`` set to exactly these."""
        updated = (
            properties if other is result else self.properties_of(other) for other in self.results
        )
        return replace(self, properties=tuple(updated))

    def _reconcile_lists(self) -> None:
        """Make ``specimens`` agree with ``results`` and ``properties``, whichever was changed."""
        specimens = tuple(self.specimens)
        if specimens == self._listed:
            specimens = _relisted(specimens, self.results, self.properties)
        else:
            runs = [each for each in specimens if each.result is not None]
            known = tuple(each.properties for each in runs)
            object.__setattr__(self, "results", tuple(each.result for each in runs))
            object.__setattr__(self, "properties", known if any(known) else ())
        object.__setattr__(self, "specimens", specimens)
        object.__setattr__(self, "_listed", specimens)

    def _drop_outdated_fit(self) -> None:
        """A fit stands for the data; once they change, they are the target again."""
        if self.fit is None:
            return
        then, now = (
            [replace(each, pixel_size_um=None) for each in settings]
            for settings in (self.fit.segmentation, self.segmentation)
        )
        is_the_fit = self.model == self.fit.model
        if is_the_fit and then != now and self.source == Source.MODEL and self.micrographs:
            object.__setattr__(self, "source", Source.IMAGES)
        if not is_the_fit or then != now:
            object.__setattr__(self, "fit", None)


INPUT_FIELDS = tuple(
    each.name
    for each in fields(Project)
    if each.name not in ("specimens", "results", "properties", "prediction", "_listed")
)
"""The fields of a project that are neither its list of specimens nor its prediction."""


def _relisted(
    specimens: tuple[Specimen, ...],
    results: tuple[Reconstruction, ...],
    properties: tuple[Properties | None, ...],
) -> tuple[Specimen, ...]:
    """The specimens with exactly these runs, in this order. Those with no run keep their places."""
    spare = [each for each in specimens if each.result is not None]
    taken = {each.name for each in specimens}
    names = (name for n in count(len(spare) + 1) if (name := f"Result {n}") not in taken)
    runs = []
    for result, known in zip_longest(results, properties[: len(results)]):
        run = next((each for each in spare if each.result is result), None)
        if run is None:
            run = Specimen(next(names), result)
        else:
            spare.remove(run)
        if run.properties is not known:
            run = replace(run, computed=() if known is None else (known,))
        runs.append(run)
    waiting = iter(runs)
    kept = [
        each if each.result is None else next(waiting) for each in specimens if each not in spare
    ]
    return (*kept, *waiting)
