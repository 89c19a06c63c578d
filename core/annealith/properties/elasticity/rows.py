"""The stiffness as lines of the table of properties, and what to say about it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

from annealith.properties.elasticity.moduli import VOIGT_ORDER
from annealith.properties.quantity import Quantity

if TYPE_CHECKING:
    from annealith.properties.results import Properties

_UNIT = "as given"
_BOUNDS = {
    "reuss": ("Reuss", "No arrangement of these phases is softer."),
    "hashin_shtrikman_lower": ("Hashin-Shtrikman lower", "No isotropic mixture is softer."),
    "hashin_shtrikman_upper": ("Hashin-Shtrikman upper", "No isotropic mixture is stiffer."),
    "voigt": ("Voigt", "No arrangement of these phases is stiffer."),
}


def elastic_quantities(found: Properties) -> Iterator[Quantity]:
    """The moduli, each with its bounds, then the upper triangle of the matrix."""
    if found.stiffness is None or found.elastic_bounds is None:
        return
    bounds, youngs = found.elastic_bounds, found.youngs_modulus or ()
    for name, meaning, values, limits in (
        ("Young's", "Stress over strain along the axis, with free sides.", youngs, bounds.youngs),
        ("Bulk", "Mean stress over a uniform dilation.", [found.bulk_modulus], bounds.bulk),
        ("Shear", "Averaged over all orientations.", [found.shear_modulus], bounds.shear),
    ):
        key = name.lower().replace("'", "") + "_modulus"
        yield Quantity(f"{name} modulus", _UNIT, meaning, values, key)
        for side, (bound, limit) in _BOUNDS.items():
            yield Quantity(f"{name} modulus, {bound} bound", _UNIT, limit, [getattr(limits, side)])
    order = VOIGT_ORDER[len(found.shape)]
    for row, column in combinations_with_replacement(range(len(order)), 2):
        # Mirrors leave no coupling to a shear, so those zeros are no finding.
        if found.stiffness_periodic or row == column or column < len(found.shape):
            meaning = f"Stress {order[row]} for a unit strain {order[column]}."
            name = f"Stiffness C{row + 1}{column + 1} ({order[row]}, {order[column]})"
            yield Quantity(name, _UNIT, meaning, [found.stiffness[row][column]])


def elastic_notes(found: Properties) -> Iterator[str]:
    """How the faces were treated, and whether the numbers can be trusted."""
    if found.stiffness is None:
        return
    if not found.stiffness_converged:
        yield (
            "The elastic solver did not converge, so the stiffness is too high by an unknown "
            "amount. A smaller contrast between the phases converges sooner."
        )
    if not found.stiffness_periodic:
        yield "For the stiffness the box is mirrored in its faces, so no shear couples to a strain."
    if len(found.shape) == 2:
        yield "The stiffness is that of plane strain."
    along = zip("zyx"[-len(found.shape) :], found.youngs_modulus or (), strict=True)
    if loose := [name for name, modulus in along if modulus == 0]:
        yield f"The solid carries no load along {' or '.join(loose)}."
