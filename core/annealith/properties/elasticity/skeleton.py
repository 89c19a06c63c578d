"""The part of a solid that can carry load. Bricks that share a node are joined."""

from collections import defaultdict

import numpy as np
from scipy import ndimage

from annealith.descriptors.spanning import spanning_clusters
from annealith.support.arrays import BoolArray, IntArray


def skeleton(solid: BoolArray, periodic: bool) -> tuple[BoolArray, tuple[bool, ...]]:
    """The solid without its loose fragments, and whether it crosses the box along each axis.

    A fragment is loose unless it joins opposite faces or, in a periodic box, its own next image.
    """
    if solid.all():
        return solid, (True,) * solid.ndim
    box = np.pad(solid, (0, 1), mode="wrap") if periodic else solid
    labels, count = ndimage.label(box, np.ones((3,) * solid.ndim))
    if periodic:
        crosses = _winding(labels, count)
    else:
        crosses = np.transpose([spanning_clusters(labels, count, a) for a in range(solid.ndim)])
    inside = tuple(slice(side) for side in solid.shape)
    kept = np.count_nonzero(crosses, axis=1) > 0
    return kept[labels[inside]], tuple(bool(along.any()) for along in crosses.T)


def _winding(labels: IntArray, count: int) -> BoolArray:
    """For each label and axis, whether a path from it winds round the box along that axis.

    The last layer of ``labels`` along each axis is the first again.
    """
    links = defaultdict(list)
    for axis, step in enumerate(np.eye(labels.ndim, dtype=int)):
        pairs = np.moveaxis(labels, axis, 0)[[0, -1]].reshape(2, -1)
        for first, last in np.unique(pairs[:, pairs[0] > 0], axis=1).T.tolist():
            links[last].append((first, step))
            links[first].append((last, -step))
    winds = np.zeros((count + 1, labels.ndim), bool)
    images: dict[int, IntArray] = {}
    for root in links:
        if root in images:
            continue
        images[root], joined = np.zeros(labels.ndim, int), [root]
        for label in joined:
            for other, step in links[label]:
                if other not in images:
                    images[other] = images[label] + step
                    joined.append(other)
                winds[root] |= images[other] != images[label] + step
        winds[joined] = winds[root]
    return winds
