"""The part of a structure that a solve is about."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from annealith.structure.microstructure import Microstructure
from annealith.support.arrays import BoolArray, LabelArray
from annealith.support.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class PhaseChoice:
    """A whole ``structure``, and the ``labels`` that form the phase: none if each is one."""

    structure: Microstructure
    labels: tuple[int, ...]

    @cached_property
    def phase(self) -> BoolArray:
        """True on the observed sites of the chosen labels."""
        return self.structure.where(self.labels)

    def materials(
        self, constants: Sequence[T], *, left_out: T, what: str
    ) -> tuple[LabelArray, tuple[T, ...]]:
        """An array of indices, and the constants that they point to.

        A labelled structure takes one constant for each label, and its masked sites get
        ``left_out``. Otherwise there are two: that of the chosen phase and that of the rest.
        ``what`` names them in the plural, for the InputError if their number is wrong.
        """
        structure, count = self.structure, len(self.structure.phases)
        if structure.labelled and len(constants) == count:
            if structure.mask is None:
                return structure.labels, tuple(constants)
            return np.where(structure.mask, structure.labels, count), (*constants, left_out)
        if self.labels and len(constants) == 2:
            return self.phase.view(np.uint8), (constants[1], constants[0])
        if not structure.labelled:
            raise InputError(f"Give two {what}: for the phase and for the rest.")
        raise InputError(
            f"Give {count} {what}, one for each phase in the order of the labels "
            f"({', '.join(structure.phases)}), not {len(constants)}."
        )
