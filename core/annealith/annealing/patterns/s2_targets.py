"""The two-point functions of several phases, as ordinary targets of sets of labels."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from annealith.descriptors.correlation import Correlation
from annealith.descriptors.cross_correlation import Labels
from annealith.support.arrays import IntArray
from annealith.target.target import Target


@dataclass(frozen=True, eq=False)
class S2Targets:
    """A target for each of ``label_sets(phases)``. They share one range."""

    by_labels: Mapping[Labels, Target]

    @classmethod
    def of_two_phases(cls, target: Target) -> "S2Targets":
        return cls({(1,): target})

    @property
    def phases(self) -> int:
        return 1 + max(max(labels) for labels in self.by_labels)

    @property
    def axis_lengths(self) -> tuple[float, ...]:
        """Those of the phase of interest or label 1; empty if the material is isotropic."""
        return self.by_labels[1,].axis_lengths

    @property
    def correlation_length(self) -> float:
        """The longest of any single phase, over all directions."""
        r = np.concatenate([[0], np.geomspace(0.1, 1e4, 400)])
        singles = (target for labels, target in self.by_labels.items() if len(labels) == 1)
        return max(Correlation(r, target.s2(r)).correlation_length for target in singles)

    def site_counts(self, size: int) -> IntArray:
        """How many of ``size`` sites each label gets."""
        fractions = [self.by_labels[label,].volume_fraction for label in range(1, self.phases)]
        bounds = np.minimum([round(total * size) for total in np.cumsum([0.0, *fractions])], size)
        return np.append(size - bounds[-1], np.diff(bounds))
