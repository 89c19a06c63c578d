"""Splitting a micrograph into two phases."""

import numpy as np

from annealith.image.micrograph import Micrograph
from annealith.image.preparation import Prepared, prepare
from annealith.image.segmented import Segmentation
from annealith.image.settings import Phase, SegmentationSettings
from annealith.support.arrays import Array, BoolArray, shape_text
from annealith.support.errors import InputError
from annealith.support.memory import require_memory

_DEFAULTS = SegmentationSettings()


def segment(micrograph: Micrograph, settings: SegmentationSettings = _DEFAULTS) -> Segmentation:
    """Find the phase of interest. What was decided automatically is in the result's ``notes``.

    >>> segment(Micrograph(np.array([[0, 255], [0, 0]]))).volume_fraction
    0.25
    """
    require_memory(3 * micrograph.pixels.size, f"Segmenting {micrograph.name}")
    prepared = prepare(micrograph, settings)
    overruled = () if settings.pixel_size_um is None else micrograph.scale_notes
    notes = tuple(note for note in micrograph.notes if note not in overruled)
    notes += prepared.field.notes + prepared.notes
    phase = in_phase(prepared.grey, prepared, settings)
    threshold = threshold_in_force(prepared, settings)
    if len(prepared.labels) > 2 and threshold is None:
        label, listed = _chosen_label(prepared.labels, settings), _listed(prepared.labels)
        notes += (f"The image has the labels {listed}; {label:g} is the phase of interest.",)
    if settings.label is not None and not prepared.labels:
        notes += ("The image is grey and has no labels, so it was split at a threshold.",)

    factor = settings.downsample
    mask = prepared.field.mask
    phase = _downsampled(phase, factor, micrograph.name)
    if mask is not None:
        mask = _downsampled(mask, factor, micrograph.name)
        phase &= mask
    counted = phase.size if mask is None else np.count_nonzero(mask)
    if counted == 0 or (np.count_nonzero(phase) in (0, counted) and not micrograph.labels):
        raise InputError(f"These settings leave only one phase in {micrograph.name}.")
    size = settings.pixel_size_um or micrograph.pixel_size_um
    return Segmentation(
        phase,
        mask,
        None if size is None else size * factor,
        notes,
        micrograph.name,
        threshold,
        prepared.field.region,
        factor,
    )


def threshold_in_force(prepared: Prepared, settings: SegmentationSettings) -> float | None:
    """The threshold, or None where one label is picked. A given one can merge several labels."""
    if not prepared.labels:
        return prepared.threshold if settings.threshold is None else settings.threshold
    return settings.threshold if len(prepared.labels) > 2 and settings.label is None else None


def in_phase(grey: Array, prepared: Prepared, settings: SegmentationSettings) -> BoolArray:
    """Which of these cleaned grey values belong to the phase of interest."""
    threshold = threshold_in_force(prepared, settings)
    if threshold is None:
        return grey == grey.dtype.type(_chosen_label(prepared.labels, settings))
    return grey > threshold if settings.phase == Phase.BRIGHT else grey <= threshold


def _chosen_label(labels: tuple[float, ...], settings: SegmentationSettings) -> float:
    wanted = settings.label
    if wanted is None:
        return labels[-1] if settings.phase == Phase.BRIGHT else labels[0]
    nearest = min(labels, key=lambda label: abs(label - wanted))
    if not np.isclose(nearest, wanted):
        raise InputError(f"The image has no label {wanted:g}; its labels are {_listed(labels)}.")
    return nearest


def _listed(labels: tuple[float, ...]) -> str:
    return ", ".join(f"{label:g}" for label in labels)


def _downsampled(image: BoolArray, factor: int, name: str) -> BoolArray:
    """Keep every ``factor``-th pixel. Unlike a majority vote, that leaves S2 unbiased."""
    if factor > 1 and min(image.shape[-2:]) < 2 * factor:
        raise InputError(
            f"{name} has only {shape_text(image.shape)} pixels, too few to downsample by {factor}."
        )
    kept = image[tuple(slice(min(factor, side) // 2, None, factor) for side in image.shape)]
    return np.ascontiguousarray(kept[0] if kept.shape[:-2] == (1,) else kept)
