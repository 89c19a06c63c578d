"""Where the phases of a labelled structure meet."""

from itertools import combinations

import numpy as np
from scipy import ndimage

from annealith.descriptors.interfaces import interface_density
from annealith.descriptors.spanning import spanning_clusters
from annealith.descriptors.triple_lines import triple_edges
from annealith.properties.results import Interface, TripleLine
from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import Array
from annealith.support.jobs import Job, Progress


def measure_interfaces(structure: Microstructure) -> Job[tuple[Interface, ...]]:
    """The area between each pair of phases."""
    pairs = list(combinations(range(len(structure.phases)), 2))
    found: list[Interface] = []
    for pair in pairs:
        yield Progress("Interfaces", len(found) / len(pairs))
        found.append(Interface(pair, interface_density(structure.labels, pair, structure.mask)))
    return tuple(found)


def measure_triple_lines(structure: Microstructure) -> Job[tuple[TripleLine, ...]]:
    """The boundary of each three phases, and the part of it that is active along each axis."""
    triples = list(combinations(range(len(structure.phases)), 3))
    if not triples:
        return ()
    spanned = (yield from _spanned_axes(structure)).ravel()
    found: list[TripleLine] = []
    for triple in triples:
        yield Progress("Triple lines", len(found) / len(triples))
        density, voxels = triple_edges(structure.labels, triple, structure.mask)
        is_bystander = ~np.isin(structure.labels.flat[voxels], triple)
        shared = np.bitwise_and.reduce(np.where(is_bystander, 255, spanned[voxels]), axis=1)
        active = (density[shared >> axis & 1 == 1].sum() for axis in range(structure.ndim))
        found.append(TripleLine(triple, float(density.sum()), tuple(map(float, active))))
    return tuple(found)


def _spanned_axes(structure: Microstructure) -> Job[Array]:
    """For each voxel, bit ``a`` says that its cluster touches both ends of axis ``a``."""
    spanned = np.zeros(structure.shape, np.uint8)
    for label in range(len(structure.phases)):
        yield Progress("Clusters")
        clusters, count = ndimage.label(structure.where([label]))
        bits = np.zeros(count + 1, np.uint8)
        for axis in range(structure.ndim):
            bits[spanning_clusters(clusters, count, axis)] |= 1 << axis
        spanned |= bits[clusters]
    return spanned
