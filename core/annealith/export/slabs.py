"""Writing a volume a part at a time."""

from collections.abc import Iterator


def slabs(length: int, items_per_step: int, *, items: int) -> Iterator[slice]:
    """Cut ``range(length)`` into slices of about ``items`` items, to bound memory and latency."""
    step = max(1, items // max(1, items_per_step))
    for start in range(0, length, step):
        yield slice(start, min(start + step, length))
