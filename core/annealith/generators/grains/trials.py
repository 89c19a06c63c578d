"""Slices of granular media, drawn without building a volume."""

from dataclasses import replace

import numpy as np

from annealith.generators.evidence.evidence import TRIAL_SHAPE, Evidence
from annealith.generators.grains.medium import Grains, blur_spectrum
from annealith.generators.grains.packing import Pack
from annealith.support.arrays import BoolArray, FloatArray

_PACK_SIDES = {2: (8, 40), 3: (5, 10)}  # in spacings
_SMALLEST_SPACING = 3.0

# The blur of each Gaussian field: four of roughness, the patches, and the warp's components.
_FIELD_BLURS = (0, 1, 2, 3, 2, 2, 2, 2)


class GrainTrials:
    """Draws trial slices of any granular medium, to be compared with ``evidence``."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        length = max(evidence.profile.length, 2)
        self.blurs = tuple(np.geomspace(1.2 * evidence.stride, 4 * length, 4).tolist())
        self.spacings = (_SMALLEST_SPACING, 16 * length)
        rng = np.random.default_rng(0)
        self._fields = np.array(
            [
                [modes.field(blur_spectrum(modes, self.blurs[i]), rng) for i in _FIELD_BLURS]
                for modes in evidence.modes
            ]
        )
        self._sketch_fields = self._fields[..., :: evidence.sketch_step, :: evidence.sketch_step]
        self._sketch_fields = self._sketch_fields.copy()

    def draw(self, grains: Grains, seed: int) -> tuple[float, BoolArray]:
        """The spacing at which these grains have the evidence's surface, and slices at it.

        ``grains.spacing`` is only a guess. Settling it here leaves the other parameters to
        describe shape alone, on which the residuals depend almost linearly.
        """
        rng = np.random.default_rng(seed)
        dimensions, count = self.evidence.dimensions, TRIAL_SHAPE[0]
        span = TRIAL_SHAPE[1] * self.evidence.stride / grains.spacing
        sides = (float(np.clip(span, *_PACK_SIDES[dimensions])),) * dimensions
        pack = grains.pack(sides, rng)
        middles = rng.random((count, 3))
        middles[:, 0] = np.arange(count) / count if dimensions == 3 else 0
        sketch = self._slices(grains, pack, middles, self._sketch_fields)
        # Roughness keeps its size as grains grow, so their surface falls more slowly than 1/size.
        factor = np.clip(self.evidence.excess_surface(sketch) ** 1.2, 0.5, 2)
        spacing = float(np.clip(grains.spacing * factor, *self.spacings))
        return spacing, self._slices(replace(grains, spacing=spacing), pack, middles, self._fields)

    def _slices(
        self, grains: Grains, pack: Pack, middles: FloatArray, fields: FloatArray
    ) -> BoolArray:
        count, _, rows, columns = fields.shape
        step = TRIAL_SHAPE[1] // rows
        levels = np.empty((count, rows, columns), np.float32)
        finest, fine, coarse, coarsest = np.sqrt(grains.variances).astype(np.float32)
        for level, noise, middle, pitches in zip(
            levels, fields, middles, self.evidence.pitches, strict=True
        ):
            pitch = np.array([1, *pitches]) * step / grains.spacing
            origin = pack.sides * middle - pitch * (0, rows // 2, columns // 2)
            shifts = np.float32(grains.shift) * noise[5:, None]
            shifts[: 3 - pack.dimensions] = 0
            level[...] = grains.level(pack, origin, pitch, shifts)[0]
            level += (finest * noise[0] + fine * noise[1]) * grains.patch_gain(noise[4])
            level += coarse * noise[2] + coarsest * noise[3]
        return self.evidence.cut(levels)
