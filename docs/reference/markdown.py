"""Pieces of Markdown."""

import re
from collections.abc import Iterable, Sequence


def prose(text: str) -> str:
    """Plain text with ``code`` in it, as Markdown that shows the same."""
    parts = re.split(r"`+([^`]+)`+", text)
    return "".join(
        f"`{part}`" if index % 2 else re.sub(r"([*<])", r"\\\1", part)
        for index, part in enumerate(parts)
    )


def table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, or nothing if there are no rows."""
    lines = [_row(cells) for cells in rows]
    return "\n".join([_row(titles), "|---" * len(titles) + "|", *lines]) if lines else ""


def link(text: str, heading: str) -> str:
    """A link to a heading on the same page."""
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def paragraphs(parts: Iterable[str]) -> str:
    """The parts that are not empty, with a blank line between them."""
    return "\n\n".join(filter(None, parts))


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"
