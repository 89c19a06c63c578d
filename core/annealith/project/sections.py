"""Segmenting and measuring several sections as one material."""

from collections.abc import Mapping, Sequence

import numpy as np

from annealith.descriptors.correlation import Correlation
from annealith.descriptors.two_point import S2Curves, measure_s2_curves
from annealith.image.micrograph import Micrograph
from annealith.image.segmentation import segment
from annealith.image.segmented import Segmentation
from annealith.image.settings import SegmentationSettings
from annealith.structure.planes import Plane, are_perpendicular
from annealith.support.errors import InputError


def segment_sections(
    micrographs: Sequence[Micrograph],
    settings: Sequence[SegmentationSettings],
    known: Mapping[tuple[Micrograph, SegmentationSettings], Segmentation],
) -> tuple[Segmentation, ...]:
    """Split each image into two phases, unless the result is ``known``."""
    stacks = [micrograph for micrograph in micrographs if micrograph.pixels.ndim == 3]
    if stacks and len(stacks) < len(micrographs):
        raise InputError(
            f"{stacks[0].name} is a stack, which cannot be pooled with single sections."
        )
    pairs = zip(micrographs, settings, strict=True)
    return tuple(known.get(pair) or segment(*pair) for pair in pairs)


def measure_sections(sections: Sequence[Segmentation], reach: int | None = None) -> S2Curves:
    """S2 of the sections, pooled."""
    masks = [part.mask for part in sections]
    return measure_s2_curves([part.phase for part in sections], masks=masks, reach=reach)


def measure_directions(
    sections: Sequence[Segmentation], planes: Sequence[Plane], pooled: S2Curves
) -> tuple[Correlation, ...]:
    """S2 along (z, y, x) if ``planes`` has perpendicular sections, or else the pooled axes."""
    if planes and len(planes) != len(sections):
        raise InputError(
            f"Each section needs one plane, but the counts are {len(sections)} and {len(planes)}."
        )
    if planes and sections[0].phase.ndim == 3:
        raise InputError("A stack shows all three directions, so it takes no plane.")
    if len(set(planes)) < 2:
        return pooled.axes
    found: dict[int, list[Correlation]] = {}
    for plane in dict.fromkeys(planes):
        alike = [part for part, cut in zip(sections, planes, strict=True) if cut == plane]
        for axis, curve in zip(plane.axes, measure_sections(alike).axes, strict=True):
            found.setdefault(axis, []).append(curve)
    order = sorted(found) if are_perpendicular(planes) else planes[0].axes
    return tuple(_pooled(found[axis]) for axis in order)


def _pooled(curves: Sequence[Correlation]) -> Correlation:
    """The mean of curves, weighted by their pairs, as far as all of them reach."""
    r = min((curve.r for curve in curves), key=lambda distances: distances[-1])
    values = [np.interp(r, curve.r, curve.s2) for curve in curves]
    pairs = [
        np.ones(len(r)) if curve.pairs is None else np.interp(r, curve.r, curve.pairs)
        for curve in curves
    ]
    return Correlation(r, np.average(values, axis=0, weights=pairs), np.sum(pairs, axis=0))
