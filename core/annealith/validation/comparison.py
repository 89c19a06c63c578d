"""Does a reconstruction look like its source? They are compared on 2D slices, as in the paper."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from annealith.structure.microstructure import Microstructure, StructureLike, as_structure
from annealith.support.arrays import shape_text
from annealith.support.checks import PIXEL_SIZE_TOLERANCE
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Progress, finish
from annealith.validation.ensemble import mean_and_spread
from annealith.validation.gaps import Gap, remedy_for
from annealith.validation.measures import MEASURES, Measure, Window, labelled_measures
from annealith.validation.slicing import cut_windows, slices, window_shape
from annealith.validation.standard_errors import WindowValues, estimate
from annealith.validation.verdicts import Comparison, Curves, Validation, Verdict

LONGEST_REACH = 128

_MOST_NAMED = len(MEASURES)


def compare(
    sections: Sequence[StructureLike],
    volume: StructureLike | Sequence[StructureLike],
    *,
    normals: Sequence[int] | None = None,
    pixel_size_um: float | None = None,
) -> Validation:
    """Compare 2D sections, or a source volume, with the slices of a volume or of an ensemble.

    Parameters
    ----------
    sections : sequence of Segmentation, Microstructure, Specimen or array
        The source: 2D images or 3D stacks. With none, the volume is only described.
    volume : Reconstruction, Microstructure, Specimen or array, or a sequence of them
        Several are an ensemble, and have one shape. In a bare array, non-zero is the phase.
    normals : sequence of int, optional
        The volume's axes across which to slice it. By default those across which the sections
        were cut, if they state their planes, and otherwise all.
    pixel_size_um : float, optional
        Micrometres a pixel; by default the volume's own, or else the source's.

    Returns
    -------
    Validation
        A row for each descriptor, among them the two-point cluster function C2 of the paper.
        Labelled structures have those rows for each phase, with keys such as ``"c2_0"``, and rows
        such as ``"interface_0_1"`` and ``"triple_points_0_1_2"``.

    Raises
    ------
    InputError
        If the volumes differ in shape, are too narrow, or lie on the triangular lattice, or if
        one has more than two phases and another only a phase of interest.
    """
    return finish(comparing(sections, volume, normals=normals, pixel_size_um=pixel_size_um))


def comparing(
    sections: Sequence[StructureLike],
    volume: StructureLike | Sequence[StructureLike],
    *,
    normals: Sequence[int] | None = None,
    pixel_size_um: float | None = None,
) -> Job[Validation]:
    """``compare`` as a job."""
    sources, members = _as_structures(sections), _as_structures(volume)
    normals = _section_normals(sources) if normals is None else normals
    if len({member.shape for member in members}) != 1:
        raise InputError("Give at least one volume to validate, and all of the same size.")
    if normals is not None and (not normals or not set(normals) <= {0, 1, 2}):
        raise InputError("A volume can be sliced across axes 0, 1 and 2.")
    source_size = next((s.pixel_size_um for s in sources if s.pixel_size_um), None)
    names = _phase_names([*members, *sources])
    measures = labelled_measures(names) if names else MEASURES
    source_planes = [plane for source in sources for plane in slices(source.labels, source.mask)]
    groups = [slices(member.labels, member.mask, normals) for member in members]
    shape = window_shape(source_planes, groups[0])
    if min(shape) < 2:
        raise InputError(f"Slices of {shape_text(shape)} pixels are too narrow to compare.")
    reach = min(min(shape) // 2, LONGEST_REACH)
    wholes = [[Window(member.labels, member.mask)] for member in members]
    if sources:
        groups.insert(0, source_planes)
        wholes.insert(0, [Window(source.labels, source.mask) for source in sources])

    samples = []
    for number, (planes, whole) in enumerate(zip(groups, wholes, strict=True)):
        windows = cut_windows(planes, shape)
        samples.append((yield from _sample(measures, windows, whole, reach, number, len(groups))))
    size = pixel_size_um or members[0].pixel_size_um or source_size
    surfaces = {
        each.label: float(samples[0][each.key].values.mean())
        for each in measures
        if each.key.startswith("specific_surface")
    }
    rows = tuple(
        _row(each, [one[each.key] for one in samples], bool(sources), size, surfaces[each.label])
        for each in measures
    )
    notes = []
    if len(counts := sorted({len(each.phases) for each in (*members, *sources)})) > 1:
        notes.append(
            f"Some have {counts[0]} phases and some {counts[-1]}. They are matched by their labels."
        )
    if size and source_size and not math.isclose(size, source_size, rel_tol=PIXEL_SIZE_TOLERANCE):
        notes.append(
            f"The source has {source_size:.4g} µm per pixel and the volume {size:.4g}, "
            "but they are compared pixel for pixel."
        )
    if sources:
        notes.append("For a curve, the table gives the point of the largest difference.")
    if sources and members[0].ndim == 3:
        notes.append("Sections can rule a 3D structure out, but cannot prove its connectivity.")
    return Validation(
        rows=rows,
        summary=_summary(rows),
        members=len(members),
        pixel_size_um=size,
        notes=tuple(notes),
        phase_names=names,
        phase_colours=next((s.colours for s in (*members, *sources) if s.phases == names), ()),
    )


def _as_structures(given: Sequence[StructureLike] | StructureLike) -> list[Microstructure]:
    is_one = isinstance(given, np.ndarray) or not isinstance(given, Iterable)
    structures = [as_structure(each) for each in ([given] if is_one else given)]  # type: ignore
    for structure in structures:
        structure.require_square_lattice()
    return structures


def _phase_names(structures: Sequence[Microstructure]) -> tuple[str, ...]:
    """The names of the phases to compare one by one; none if there is a phase of interest."""
    names = max((each.phases for each in structures), key=len)
    if all(each.labelled for each in structures):
        return names
    if len(names) > 2:
        raise InputError(
            f"One side has {len(names)} phases and the other only a phase of interest and the "
            "rest. Split both into the same phases."
        )
    return ()


def _section_normals(sections: Sequence[Microstructure]) -> list[int] | None:
    """The box axes across which the sections were cut; None where any slice will do."""
    return list(dict.fromkeys(each.plane.normal for each in sections if each.plane)) or None


def _sample(
    measures: Sequence[Measure],
    windows: list[Window],
    whole: list[Window],
    reach: int,
    number: int,
    count: int,
) -> Job[dict[str, WindowValues]]:
    areas = [part.area for part in whole]
    fractions = {
        label: np.average([replace(part, label=label).fraction for part in whole], weights=areas)
        for label in {measure.label for measure in measures}
    }
    found = defaultdict(list)
    for index, window in enumerate(windows):
        yield Progress("Measuring slices", (number + index / len(windows)) / count)
        of_label = {label: replace(window, label=label) for label in fractions}
        for measure in measures:
            own = of_label[measure.label]
            # No one phase's fraction explains how much several of them touch.
            excess = own.fraction - fractions[own.label] if len(measure.labels) < 2 else 0.0
            value = np.atleast_1d(measure.of(own, reach))
            found[measure.key].append((value, own.area * measure.weight(own), excess))
    return {
        key: WindowValues(*map(np.array, zip(*rows, strict=True))) for key, rows in found.items()
    }


def _row(
    measure: Measure,
    samples: list[WindowValues],
    has_source: bool,
    pixel_size_um: float | None,
    surface: float,
) -> Comparison:
    means, chance = estimate(samples)
    is_curve = len(chance) > 1
    to_unit = (pixel_size_um or 1.0) ** -measure.per_length
    # Curves are probabilities, which an estimate's noise may push just outside their range.
    means = [np.clip(mean, 0, 1) if is_curve else mean * to_unit for mean in means]
    source = means.pop(0) if has_source else None
    result, spread = mean_and_spread(means)
    length = "µm" if pixel_size_um else "pixel"
    unit = ("", f"1/{length}", f"1/{length}²")[measure.per_length]
    r = np.arange(len(result), dtype=float)
    worst = 0 if source is None else int(np.argmax(abs(result - source)))
    has_value = has_source or not is_curve

    verdict, sentence, discrepancy, tolerance = Verdict.NO_SOURCE, measure.meaning, None, None
    if source is not None:
        discrepancy = float(abs(result - source)[worst])
        size = float(abs(source).max())
        if measure.per_length and len(measure.labels) < 2:
            # The Euler number may cancel to zero, so it is judged on the scale of the features.
            size = max(size, (surface / 2) ** measure.per_length * to_unit)
        # A curve is read at one point, and a count that may cancel on the scale of the features.
        local = float(max(abs(source[worst]), abs(result[worst]))) if is_curve else 0.0
        gap = Gap(discrepancy, size, local or max(size, abs(float(result[worst]))))
        verdict, tolerance = gap.judge(measure.negligible, float(chance.max()) * to_unit)
        place = f" at {worst * pixel_size_um:.3g} µm" if pixel_size_um else f" at {worst} pixels"
        figures = f"{result[worst]:.3g} against {source[worst]:.3g}{place if is_curve else ''}"
        change = measure.higher if result[worst] > source[worst] else measure.lower
        sentence = gap.sentence(verdict, measure.negligible, change, figures)
    return Comparison(
        key=measure.key,
        labels=measure.labels,
        name=measure.name,
        meaning=measure.meaning,
        unit=unit,
        verdict=verdict,
        sentence=sentence,
        remedy=remedy_for(verdict, measure),
        source=None if source is None else float(source[worst]),
        result=float(result[worst]) if has_value else None,
        spread=float(spread[worst]) if has_value and spread is not None else None,
        discrepancy=discrepancy,
        tolerance=tolerance,
        curves=Curves(r=r, source=source, result=result, spread=spread) if is_curve else None,
    )


def _summary(rows: Sequence[Comparison]) -> str:
    names = defaultdict(list)
    for row in rows:
        names[row.verdict].append(row.name)
    if names[Verdict.NO_SOURCE]:
        return "There is no source image to compare with, so the slices are only described."
    matching = len(names[Verdict.MATCHES])
    if matching == len(rows):
        return f"All {matching} descriptors match the source."
    sentences = [f"{matching} of {len(rows)} descriptors match the source."]
    for verdict, opening in (
        (Verdict.DIFFERS, "Clearly different"),
        (Verdict.CLOSE, "Slightly off"),
        (Verdict.UNCERTAIN, "Too little source to tell"),
    ):
        if listed := names[verdict]:
            more = f"; and {len(listed) - _MOST_NAMED} more" if len(listed) > _MOST_NAMED else ""
            sentences.append(f"{opening}: {'; '.join(listed[:_MOST_NAMED])}{more}.")
    return " ".join(sentences)
