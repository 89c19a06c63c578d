"""A field turned into colours. This is slow, so it runs on a worker."""

from dataclasses import dataclass

import numpy as np

from annealith.properties.fields import VoxelField
from annealith.support.arrays import Array, BoolArray
from annealith.support.jobs import Job, Progress
from annealith_app.window.views.display_volume import Tint

# Level 0 has no value, and a slice leaves 255 blank.
TOP_LEVEL = 254
_NO_VALUE = (104, 108, 116)
_CATEGORY_COLOURS = ((86, 180, 233), (213, 60, 40), (250, 220, 70))
_TAIL_PERCENT = 1
# A tail is cut off only if it would take more than a third of the colour bar.
_LONG_TAIL = 0.5
_MOST_SAMPLES = 2**20


@dataclass(frozen=True, eq=False)
class ColouredField:
    """Levels 1 to TOP_LEVEL run from ``low`` to ``high``; of categories, each is its own level.

    ``clipped`` says for each end whether there are values beyond it.
    """

    field: VoxelField
    tint: Tint
    low: float = 0.0
    high: float = 1.0
    clipped: tuple[bool, bool] = (False, False)
    is_empty: bool = False

    def above(self, share: float) -> BoolArray:
        """The voxels from this share of the colour bar upwards."""
        return self.tint.levels >= 1 + round(share * (TOP_LEVEL - 1))


def colour_field(field: VoxelField) -> Job[ColouredField]:
    """The levels of ``field``, on a scale that a few extreme voxels do not stretch."""
    if field.categories:
        palette = np.array([_NO_VALUE, *_CATEGORY_COLOURS], np.uint8)
        return ColouredField(field, Tint(field.values, palette), is_empty=not field.values.any())
    from matplotlib import colormaps

    ramp = colormaps["viridis"](np.linspace(0, 1, TOP_LEVEL), bytes=True)[:, :3]
    tint = Tint(np.zeros(field.values.shape, np.uint8), np.insert(ramp, 0, _NO_VALUE, axis=0))
    known = field.values[np.isfinite(field.values)]
    if known.size == 0:
        return ColouredField(field, tint, is_empty=True)
    low, high, clipped = _range(known)
    for levels, values in zip(tint.levels, field.values, strict=True):
        yield Progress("Colouring")
        shares = np.clip((values.astype(float) - low) / (high - low), 0, 1)
        levels[...] = np.nan_to_num(np.rint(1 + shares * (TOP_LEVEL - 1)))
    return ColouredField(field, tint, low, high, clipped)


def _range(known: Array) -> tuple[float, float, tuple[bool, bool]]:
    least, most = min(float(known.min()), 0.0), max(float(known.max()), 0.0)
    sample = known[:: known.size // _MOST_SAMPLES + 1]
    low, high = np.percentile(sample, (_TAIL_PERCENT, 100 - _TAIL_PERCENT)).tolist()
    low, high = min(low, 0.0), max(high, 0.0)
    tail = _LONG_TAIL * (high - low)
    clipped = (0 < tail < low - least, 0 < tail < most - high)
    low, high = low if clipped[0] else least, high if clipped[1] else most
    return low, high if high > low else low + 1, clipped
