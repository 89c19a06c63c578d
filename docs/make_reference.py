"""Write the reference pages from the docstrings and the command line's parsers."""

from pathlib import Path

from reference import api, commands

DOCS = Path(__file__).resolve().parent
MARKER = "<!-- python docs/make_reference.py writes everything below this line. -->"
PAGES = {"api.md": api.page, "command-line.md": commands.page}


def current(name: str) -> str:
    """A page as it should be: its own introduction, and then the reference."""
    introduction = (DOCS / name).read_text(encoding="utf-8").split(MARKER)[0]
    return f"{introduction}{MARKER}\n\n{PAGES[name]()}\n"


if __name__ == "__main__":
    for name in PAGES:
        (DOCS / name).write_text(current(name), encoding="utf-8", newline="\n")
