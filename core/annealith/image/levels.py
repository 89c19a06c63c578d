"""Which grey values an image holds."""

import numpy as np

from annealith.support.arrays import Array, BoolArray

MOST_LABELS = 12
_FEWEST_SHADES = 5
_SAMPLE = 2**18
_CHUNK = 2**22


def is_uniform(values: Array) -> bool:
    """Whether there are fewer than two different values."""
    return values.size == 0 or bool(values.min() == values.max())


def sample_values(pixels: Array, mask: BoolArray | None = None) -> Array:
    """The values inside ``mask``, or a repeatable random sample of them if there are many."""
    if pixels.size > _SAMPLE:
        # A regular stride could fall in step with a periodic structure.
        places = np.sort(np.random.default_rng(0).integers(pixels.size, size=_SAMPLE))
        index = np.unravel_index(places, pixels.shape)
        values = pixels[index] if mask is None else pixels[index][mask[index]]
        if len(values) > _SAMPLE // 16:
            return values
    return pixels.ravel() if mask is None else pixels[mask]


def find_labels(pixels: Array, mask: BoolArray | None = None) -> tuple[float, ...]:
    """The grey values of an image that is already segmented, rising; empty for a grey image."""
    labels = np.unique(sample_values(pixels, mask))
    step = max(1, _CHUNK * len(pixels) // pixels.size)
    for start in range(0, len(pixels), step):
        if len(labels) > MOST_LABELS:
            return ()
        part = pixels[start : start + step]
        unseen = np.ones(part.shape, bool) if mask is None else mask[start : start + step].copy()
        for label in labels:
            unseen &= part != label
        labels = np.union1d(labels, part[unseen])
    return tuple(float(label) for label in labels) if len(labels) <= MOST_LABELS else ()


def are_shades(pixels: Array, labels: tuple[float, ...]) -> bool:
    """Whether several values are only steps of grey, as on smoothed edges, rather than phases.

    Phases form patches; in-between shades hardly ever do.
    """
    plane = pixels[len(pixels) // 2] if pixels.ndim == 3 else pixels
    corner = plane[:-1, :-1]
    if len(labels) < _FEWEST_SHADES or corner.size == 0:
        return False
    between = (corner > labels[0]) & (corner < labels[-1])
    in_patch = (corner == plane[1:, :-1]) & (corner == plane[:-1, 1:])
    return bool(np.count_nonzero(in_patch & between) < 0.25 * np.count_nonzero(between))


def label_greys(count: int) -> tuple[float, ...]:
    """The greys, from black to white, that saved labels are shown in."""
    return tuple(float(round(255 * label / (count - 1))) for label in range(count))
