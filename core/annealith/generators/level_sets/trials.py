"""Slices of level sets, drawn without building a volume."""

from dataclasses import replace
from typing import Any

import numpy as np

from annealith.generators.evidence.evidence import Evidence
from annealith.generators.fields import WaveGroups
from annealith.generators.level_sets.medium import LevelSet, Points, blur_spectrum
from annealith.support.arrays import BoolArray, FloatArray

_SMALLEST_SPACING = 3.0

# The blur of each Gaussian field: four of roughness, the patches, and the warp's components.
_FIELD_BLURS = (0, 1, 2, 3, 2, 2, 2, 2)


class SliceTrials:
    """Draws trial slices of any level set, to be compared with ``evidence``.

    With ``oriented`` it serves the level sets of that name.
    """

    def __init__(self, evidence: Evidence, oriented: bool) -> None:
        self.evidence = evidence
        self._length = max(evidence.profile.length, 2)
        self.blurs = tuple(np.geomspace(1.2 * evidence.stride, 4 * self._length, 4).tolist())
        rng = np.random.default_rng(0)
        unstretched = WaveGroups(evidence.trial_shape[1:], (1 / evidence.stride,) * 2)
        self._fields = np.array(
            [
                [waves.field(blur_spectrum(waves, self.blurs[i]), rng) for i in _FIELD_BLURS]
                for waves in ([unstretched] * len(evidence.waves) if oriented else evidence.waves)
            ]
        )
        self._sketch_fields = self._fields[..., :: evidence.sketch_step, :: evidence.sketch_step]
        self._sketch_fields = self._sketch_fields.copy()

    def spaced(self, medium: LevelSet[Any], spacing: float) -> LevelSet[Any]:
        """The medium at this spacing, or at the nearest that makes sense."""
        widest = medium.widest_spacing * self._length
        return replace(medium, spacing=float(np.clip(spacing, _SMALLEST_SPACING, widest)))

    def draw(self, medium: LevelSet[Any], seed: int) -> tuple[float, BoolArray]:
        """The spacing at which the medium has the evidence's surface, and slices at it.

        ``medium.spacing`` is only a guess. Settling it here leaves the other parameters to
        describe shape alone, on which the residuals depend almost linearly.
        """
        rng = np.random.default_rng(seed)
        dimensions, (count, side, _) = self.evidence.dimensions, self.evidence.trial_shape
        span = float(
            np.clip(side * self.evidence.stride / medium.spacing, *medium.trial_sides[dimensions])
        )
        layout = medium.layout((span,) * dimensions, rng)
        middles = rng.random((count, 3))
        middles[:, 0] = np.arange(count) / count if dimensions == 3 else 0
        middles *= span
        sketch = self._slices(medium, layout, middles, self._sketch_fields)
        # Roughness keeps its size as objects grow, so their surface falls more slowly than 1/size.
        factor = np.clip(self.evidence.excess_surface(sketch) ** 1.2, 0.5, 2)
        medium = self.spaced(medium, medium.spacing * factor)
        return medium.spacing, self._slices(medium, layout, middles, self._fields)

    def _slices(
        self, medium: LevelSet[Any], layout: object, middles: FloatArray, fields: FloatArray
    ) -> BoolArray:
        evidence = self.evidence
        count, _, rows, columns = fields.shape
        step, flat = evidence.trial_shape[1] // rows, 3 - evidence.dimensions
        stretch = medium.stretch(evidence.profile)
        levels = np.empty((count, rows, columns), np.float32)
        finest, fine, coarse, coarsest = np.sqrt(medium.variances).astype(np.float32)
        for level, noise, middle, plane in zip(
            levels, fields, middles, evidence.planes, strict=True
        ):
            pitches = (evidence.stride / stretch[axis] for axis in plane)
            pitch = np.array([1, *pitches]) * step / medium.spacing
            origin = middle - pitch * (0, rows // 2, columns // 2)
            shifts = np.float32(medium.shift) * noise[5:, None]
            shifts[:flat] = 0
            down, across = plane[0] + flat, plane[1] + flat
            axes = (3 - down - across, down, across)
            level[...] = medium.level(layout, Points(origin, pitch, shifts, axes))[0]
            level += (finest * noise[0] + fine * noise[1]) * medium.patch_gain(noise[4])
            level += coarse * noise[2] + coarsest * noise[3]
        return evidence.cut(levels)
