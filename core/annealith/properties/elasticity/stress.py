"""The stress in each voxel of a stretched box."""

import numpy as np

from annealith.properties.elasticity.body import Body, bytes_needed, unit_strain
from annealith.properties.elasticity.mesh import VOIGT_AXES
from annealith.properties.elasticity.moduli import VOIGT_ORDER, PhaseModuli
from annealith.support.arrays import FloatArray, LabelArray, shape_text
from annealith.support.errors import InputError
from annealith.support.jobs import Job, Progress
from annealith.support.memory import require_memory

# The error of a field is the square root of that of the energy.
_TOLERANCE = 1e-5
_STAGE = "Stress"


def solve_stress(
    labels: LabelArray, moduli: PhaseModuli, axis: int, *, periodic: bool
) -> Job[dict[str, FloatArray]]:
    """The six components, by name, for a mean strain of 1 along ``axis`` and of 0 across it."""
    require_memory(bytes_needed(labels.shape), f"The stress in {shape_text(labels.shape)}")
    yield Progress(_STAGE, 0)
    body, load = Body(labels, moduli, periodic), labels.ndim - 1 - axis
    if not body.resists(load):
        return {name: np.zeros(labels.shape, np.float32) for name in VOIGT_ORDER[3]}
    found = yield from body.balance(load, _TOLERANCE, _STAGE)
    if not found.converged:
        raise InputError("The elastic solver did not converge on this volume, so it has no stress.")
    strains = []
    for mean, (first, second) in zip(unit_strain(load), VOIGT_AXES, strict=True):
        yield Progress(_STAGE, 1)
        strain = _slope(found.displacement[2 - first], second) + mean
        if first != second:
            strain += _slope(found.displacement[2 - second], first)
        strains.append(strain)
    lame, shear = (each[:-1, :-1, :-1] for each in (body.mesh.lame, body.mesh.shear))
    pressure = lame * sum(strains[:3])
    for index, strain in enumerate(strains):
        strain[:] = body.unit * (pressure + 2 * shear * strain if index < 3 else shear * strain)
    return {name: s.reshape(labels.shape) for name, s in zip(VOIGT_ORDER[3], strains, strict=True)}


def von_mises(stress: dict[str, FloatArray]) -> FloatArray:
    """The equivalent stress, which is the stress itself in plain tension."""
    xx, yy, zz, yz, xz, xy = (stress[name] for name in VOIGT_ORDER[3])
    normal = np.hypot(np.hypot(xx - yy, yy - zz), zz - xx) * 0.5**0.5
    return np.hypot(normal, np.hypot(np.hypot(yz, xz), xy) * 3**0.5)


def _slope(nodes: FloatArray, axis: int) -> FloatArray:
    """The derivative along ``axis`` at the centre of each brick."""
    for along in range(3):
        ends = nodes.swapaxes(0, along)
        ends = ends[1:] - ends[:-1] if along == axis else (ends[1:] + ends[:-1]) / 2
        nodes = ends.swapaxes(0, along)
    return nodes
