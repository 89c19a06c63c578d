"""The Euler number: clusters minus loops plus cavities, with pixels joined by their faces."""

from collections.abc import Iterator

import numpy as np

from annealith.descriptors.surface import neighbour_pairs
from annealith.descriptors.windows import Images, Masks, as_phase, observed
from annealith.support.arrays import BoolArray


def euler_number(image: BoolArray, *, periodic: bool = False) -> int:
    """Clusters minus loops plus cavities, with pixels joined by their faces.

    Parameters
    ----------
    image : array of bool, shape (z, y, x) or (y, x)
        Non-zero in the phase.
    periodic : bool
        Whether opposite faces join, as those of a reconstruction do.

    Returns
    -------
    int
        Pixels, minus pairs, plus full 2x2 squares, minus full 2x2x2 cubes.

    Examples
    --------
    >>> euler_number(np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]]))
    0
    """
    return sum(sign * count for sign, count in _full_blocks(as_phase(image), 0, periodic))


def euler_density(image: Images, *, mask: Masks = None, periodic: bool = False) -> float:
    """The Euler number per pixel of the medium, free of the clusters that the edge makes.

    Each kind of block is counted per place where it could have been observed.
    """
    windows = observed(image, mask)
    full = np.sum([list(_full_blocks(phase, 0, periodic)) for phase, _ in windows], axis=0)
    fields = (np.ones_like(phase) if seen is None else seen for phase, seen in windows)
    places = np.sum([list(_full_blocks(field, 0, periodic)) for field in fields], axis=0)
    return float(np.sum(np.sign(full[:, 0]) * full[:, 1] / np.maximum(places[:, 1], 1)))


def _full_blocks(blocks: BoolArray, first_axis: int, periodic: bool) -> Iterator[tuple[int, int]]:
    """The sign and count of ``blocks``, and of those doubled along any axes from ``first_axis``."""
    yield 1, int(np.count_nonzero(blocks))
    for axis in range(first_axis, blocks.ndim):
        doubled = np.logical_and(*neighbour_pairs(blocks, axis, periodic=periodic))
        for sign, count in _full_blocks(doubled, axis + 1, periodic):
            yield -sign, count
