"""A target at other volume fractions."""

from collections.abc import Sequence
from dataclasses import replace

from annealith.target.target import Target


def with_share(fractions: Sequence[float], label: int, share: float) -> list[float]:
    """The fractions once ``label`` has ``share``. The others keep their proportions."""
    rest = (1 - share) / (1 - fractions[label])
    return [share if k == label else each * rest for k, each in enumerate(fractions)]


def with_fractions(target: Target, fractions: Sequence[float]) -> Target:
    """The target with the same scaled autocovariances at other fractions."""
    parts = {
        labels: replace(part, volume_fraction=sum(fractions[k] for k in labels))
        for labels, part in target.parts.items()
    }
    return replace(target, volume_fraction=fractions[1], parts=parts)
