"""Everything that happens to a micrograph before its phases are picked."""

from dataclasses import dataclass, replace

import numpy as np

from annealith.image.colour_names import hex_colour
from annealith.image.field import Field, find_field
from annealith.image.levels import are_shades, find_labels, sample_values
from annealith.image.micrograph import Micrograph
from annealith.image.settings import SegmentationSettings
from annealith.support.arrays import Array
from annealith.support.errors import InputError
from annealith.support.memory import require_memory


@dataclass(frozen=True, eq=False)
class Prepared:
    """The grey values of ``field``, cleaned and ready to be thresholded.

    An image that is already segmented has ``labels`` and its own values. ``threshold`` is the
    automatic one; ``denoise`` and ``flattened`` say what was applied, asked for or not.
    ``greys`` are those of the distinct phases in a grey image, and ``cuts`` lie between them.
    With ``is_likeness``, ``grey`` is the likeness to the colour that was picked. ``threshold_notes``
    hold only for the automatic threshold, and ``doubts`` say why it may not find the phases.
    """

    grey: Array
    field: Field
    threshold: float
    labels: tuple[float, ...] = ()
    denoise: float = 0.0
    flattened: bool = False
    notes: tuple[str, ...] = ()
    greys: tuple[float, ...] = ()
    cuts: tuple[float, ...] = ()
    is_likeness: bool = False
    threshold_notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def preparing(settings: SegmentationSettings) -> SegmentationSettings:
    """Only the settings that ``prepare`` reads, so that its result can be kept while they stay."""
    return SegmentationSettings(
        crop=settings.crop,
        masks=settings.masks,
        auto_exclude=settings.auto_exclude,
        denoise=settings.denoise,
        flatten=settings.flatten,
        colour=None if settings.phases or settings.band else settings.colour,
        phases=settings.phases,
        label=None if settings.label is None else 0.0,
    )


def prepare(micrograph: Micrograph, settings: SegmentationSettings) -> Prepared:
    """Crop, mask, denoise and flatten, and find the automatic threshold."""
    settings, name = preparing(settings), micrograph.name
    field = find_field(micrograph, settings)
    grey, colour = field.cut(micrograph.pixels), field.cut_colour(micrograph.colour)
    if settings.colour is not None:
        return _by_colour(grey, colour, field, settings, name)
    labels = micrograph.labels or find_labels(grey, field.mask)
    if labels and colour is not None:
        grey, labels = _told_apart(grey, colour, field, labels)
    if len(labels) == 1:
        part = "" if grey.shape == micrograph.pixels.shape and field.mask is None else " left"
        raise InputError(f"{name} has only one colour{part}, so it shows no two phases.")
    if labels and (micrograph.labels or settings.label is not None or not are_shades(grey, labels)):
        sigma = settings.denoise or 0.0
        grey = _by_majority(grey, labels, sigma, name) if sigma else grey
        return Prepared(grey, field, (labels[-2] + labels[-1]) / 2, labels, sigma)
    prepared = _thresholded(_cleaned(grey, field, settings, name), name)
    return prepared if colour is None else _with_colour_doubt(prepared, colour, name)


def _told_apart(
    grey: Array, colour: Array, field: Field, labels: tuple[float, ...]
) -> tuple[Array, tuple[float, ...]]:
    """Give labels of one brightness but different colours slightly different greys."""
    codes = sum(colour[..., n].astype(np.int32) << 8 * n for n in range(3))
    colours = find_labels(np.asarray(codes), field.mask)
    if len(colours) <= len(labels):
        return grey, labels
    apart = grey + (np.searchsorted(colours, codes) / 16).astype(np.float32)
    return apart, find_labels(apart, field.mask)


def _by_majority(grey: Array, labels: tuple[float, ...], sigma: float, name: str) -> Array:
    """Give each pixel the label that is commonest around it."""
    from annealith.image.noise import blurred

    require_memory(12 * grey.size, f"Denoising {name}")
    result, best = grey.copy(), np.zeros(grey.shape, dtype=np.float32)
    for label in np.array(labels, dtype=grey.dtype):
        share = blurred(grey == label, sigma)
        result[share > best] = label
        np.maximum(best, share, out=best)
    return result


def _cleaned(grey: Array, field: Field, settings: SegmentationSettings, name: str) -> Prepared:
    # These need scipy, which a segmented image should not wait for.
    from annealith.image.lighting import fit_lighting
    from annealith.image.noise import blurred, needed_blur
    from annealith.image.threshold import find_threshold

    notes = []
    mask = field.mask
    sigma = settings.denoise
    if sigma is None:
        classes = 3 if settings.phases == "all" else settings.phases or 2
        sigma = needed_blur(*_middle_plane(grey, field), classes)
        if sigma:
            notes.append(f"The image is noisy, so it was smoothed over {sigma:g} px.")
    if sigma:
        require_memory(7 * grey.size, f"Denoising {name}")
        grey = blurred(grey, sigma)
    flattened = False
    if settings.flatten is not False:
        lighting, is_uneven = fit_lighting(grey, mask)
        flattened = is_uneven or bool(settings.flatten)
    if flattened:
        require_memory(7 * grey.size, f"Flattening {name}")
        grey = grey.astype(np.float32, copy=not sigma)
        lighting.remove_from(grey)
        if settings.flatten is None:
            notes.append("The lighting is uneven, so it was flattened.")
    threshold = find_threshold(sample_values(grey, mask))
    return Prepared(grey, field, threshold, (), sigma, flattened, tuple(notes))


def _middle_plane(grey: Array, field: Field) -> tuple[Array, Array | None]:
    middle = (len(grey) // 2,) if grey.ndim == 3 else ()
    return grey[middle], None if field.mask is None else field.mask[middle]


def _thresholded(prepared: Prepared, name: str) -> Prepared:
    """Check the histogram's threshold against the image's edges."""
    from annealith.image import separation
    from annealith.image.modes import find_cuts, typical_greys
    from annealith.image.noise import is_grain
    from annealith.image.relief import measure_relief

    relief = measure_relief(prepared.grey, prepared.field.mask)
    if relief is None:
        return prepared
    threshold = prepared.threshold
    notes: tuple[str, ...] = ()
    sparse = separation.sparse_threshold(relief, threshold)
    if sparse is not None and (
        prepared.denoise or not is_grain(*_middle_plane(prepared.grey, prepared.field))
    ):
        threshold = sparse
        side = "bright" if relief.share_below(sparse) > 0.5 else "dark"
        notes += (f"The {side} phase is sparse, so the threshold was set at its edges.",)
    elif (outline := separation.outline_threshold(relief, threshold)) is not None:
        threshold = outline
        side = "bright" if relief.share_below(outline) > 0.5 else "dark"
        notes += (f"The {side} phase has many greys, so the threshold was set at its outline.",)
    cuts = find_cuts(relief)
    greys = typical_greys(relief.ordered, cuts)
    in_valley = any(
        abs(threshold - cut) < 0.25 * (bright - dark)
        for cut, dark, bright in zip(cuts, greys, greys[1:], strict=False)
    )
    doubts: tuple[str, ...] = ()
    if separation.is_poorly_separated(
        relief, threshold, in_valley=in_valley, moved=threshold != prepared.threshold
    ):
        doubts = (
            f"The phases of {name} are poorly separated: their greys overlap, so a threshold may "
            "give a volume fraction that is far off. Check the overlay, and paint a few strokes "
            "of each phase with the brush (--strokes).",
        )
    return replace(
        prepared,
        threshold=threshold,
        threshold_notes=notes,
        greys=tuple(greys),
        cuts=cuts,
        doubts=doubts,
    )


def _with_colour_doubt(prepared: Prepared, colour: Array, name: str) -> Prepared:
    from annealith.image.colour import hidden_colour, sample_colours

    mask = prepared.field.mask
    points = sample_colours(colour, mask)
    hue = hidden_colour(
        points, float(np.mean(sample_values(prepared.grey, mask) > prepared.threshold))
    )
    if hue is None:
        return prepared
    doubt = (
        f"The phases of {name} are poorly separated by brightness: colour sets apart a {hue} phase "
        f"that brightness does not. Pick it by its colour (--colour {hue}), or paint the phases "
        "with the brush (--strokes)."
    )
    return replace(prepared, doubts=(doubt,))


def _by_colour(
    grey: Array, colour: Array | None, field: Field, settings: SegmentationSettings, name: str
) -> Prepared:
    from annealith.image.colour import (
        as_rgb,
        find_colour,
        likeness,
        likeness_threshold,
        sample_colours,
    )
    from annealith.image.noise import blurred, needed_blur

    wanted = str(settings.colour)
    if colour is None:
        raise InputError(f"{name} is a grey image, so its phase cannot be picked by colour.")
    require_memory(9 * grey.size, f"Comparing the colours of {name}")
    centre = find_colour(sample_colours(colour, field.mask), wanted)
    if centre is None:
        raise InputError(f"{name} shows nothing of the colour {wanted}.")
    alike = likeness(colour, centre)
    sigma = settings.denoise
    if sigma is None:
        sigma = needed_blur(*_middle_plane(alike, field))
    alike = blurred(alike, sigma) if sigma else alike
    notes = (
        f"The phase of interest was picked by its colour, about {hex_colour(as_rgb(centre))}.",
    )
    threshold = likeness_threshold(sample_values(alike, field.mask))
    return Prepared(alike, field, threshold, (), sigma, notes=notes, is_likeness=True)
