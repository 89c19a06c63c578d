"""The colours in which phases are drawn."""

import re
from collections.abc import Sequence

from annealith.support.errors import InputError

OTHER_COLOUR, PHASE_COLOUR = "#27344a", "#f2b455"
REST_COLOUR = "#3d8bff"  # the other phase as a line or a stroke, where OTHER_COLOUR would not show
# They differ in lightness as well as hue, so they stay apart for colour-blind readers.
LABEL_COLOURS = ("#35528c", PHASE_COLOUR, "#a5dcf0", "#b5402f", "#3fa796")


def phase_colours(given: Sequence[str], count: int, *, labelled: bool) -> tuple[str, ...]:
    """A ``#rrggbb`` for each of ``count`` phases. A missing or empty one gets its default."""
    defaults = LABEL_COLOURS[:count] if labelled else (OTHER_COLOUR, PHASE_COLOUR)
    for colour in filter(None, given):
        if not isinstance(colour, str) or not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
            raise InputError(f"The colour of a phase must read #RRGGBB, not {colour!r}.")
    padded = (*given, *[""] * count)
    return tuple((own or default).lower() for own, default in zip(padded, defaults, strict=False))
