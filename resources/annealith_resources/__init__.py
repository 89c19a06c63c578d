"""Icons, style sheets, presets and help text."""

from pathlib import Path


def kind_picture(kind: str) -> Path:
    """A generated picture, 192 pixels square, of any ``MaterialKind`` but the automatic one."""
    return Path(__file__).parent / "kinds" / f"{kind}.png"
