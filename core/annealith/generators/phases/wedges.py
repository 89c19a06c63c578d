"""Which phase was there first, from the angles at which three phases meet in the sections.

The surface of a grain runs straight past the edge of a fluid or a binder, so the grain fills half
of a disc around that point. Where grains of two kinds touch, the pore between them fills little.
"""

from collections.abc import Sequence

import numpy as np

from annealith.structure.microstructure import Microstructure
from annealith.structure.slicing import slices_of
from annealith.support.arrays import FloatArray, LabelArray

_RADIUS = 3  # pixels: smaller discs see the staircase, and larger ones the next junction
_SLICES = 8  # of a stack, across each axis


def wedge_shares(sections: Sequence[Microstructure]) -> FloatArray:
    """For each label, its mean share of the discs around the triple points that it touches.

    A label that touches none lies wholly within another, and counts as a grain.
    """
    phases = len(sections[0].phases)
    totals, counts = np.zeros(phases), np.zeros(phases)
    for image in (each for section in sections for each in slices_of(section, most=_SLICES)):
        labels = image.labels
        if image.mask is not None:
            labels = np.where(image.mask, labels, np.uint8(phases))
        discs, corners = _discs(labels, phases)
        for label in range(phases):
            touching = discs[(corners >> label) & 1 == 1]
            totals[label] += np.count_nonzero(touching == label) / discs.shape[1]
            counts[label] += len(touching)
    return (totals + 0.5) / (counts + 1)


def _discs(image: LabelArray, phases: int) -> tuple[LabelArray, LabelArray]:
    """A row of labels for each wholly observed disc, and the labels at its centre as bits."""
    bits = np.uint8(1) << image
    corners = bits[1:, 1:] | bits[:-1, 1:] | bits[1:, :-1] | bits[:-1, :-1]
    inner = slice(_RADIUS - 1, 1 - _RADIUS)
    rows, columns = np.nonzero(np.bitwise_count(corners[inner, inner]) >= 3)
    offsets = np.arange(2 * _RADIUS) - _RADIUS + 0.5
    down, across = np.nonzero(np.hypot.outer(offsets, offsets) <= _RADIUS)
    discs = image[rows[:, None] + down, columns[:, None] + across]
    observed = (discs < phases).all(axis=1)
    return discs[observed], corners[inner, inner][rows, columns][observed]
