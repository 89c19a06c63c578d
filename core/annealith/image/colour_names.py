"""Colours as a user writes them."""

import colorsys
import re

from annealith.support.errors import InputError

Rgb = tuple[int, int, int]

# Each stands for a family of hues: the blue of dyed epoxy runs from teal to ultramarine.
NAMED_COLOURS: dict[str, Rgb] = {
    "red": (230, 20, 20),
    "orange": (245, 140, 20),
    "brown": (140, 90, 45),
    "yellow": (245, 230, 30),
    "green": (30, 180, 50),
    "cyan": (20, 220, 220),
    "blue": (20, 110, 230),
    "purple": (130, 40, 190),
    "magenta": (230, 30, 210),
    "pink": (245, 110, 160),
    "white": (255, 255, 255),
    "grey": (128, 128, 128),
    "black": (0, 0, 0),
}
_COMMON_HUES = ("red", "orange", "yellow", "green", "blue", "purple", "magenta")


def parse_colour(text: str) -> Rgb:
    """Red, green and blue from 0 to 255, for a name or ``#RRGGBB``."""
    word = str(text).strip().lower().replace("gray", "grey")
    if re.fullmatch(r"#?[0-9a-f]{6}", word):
        red, green, blue = bytes.fromhex(word.lstrip("#"))
        return red, green, blue
    if word not in NAMED_COLOURS:
        raise InputError(f"A colour is #RRGGBB or one of {', '.join(NAMED_COLOURS)}, not {text!r}.")
    return NAMED_COLOURS[word]


def hex_colour(rgb: Rgb) -> str:
    """The colour as ``#rrggbb``."""
    return f"#{bytes(rgb).hex()}"


def hue_name(rgb: Rgb) -> str:
    """The everyday name of the nearest hue."""

    def turn_to(name: str) -> float:
        turn = colorsys.rgb_to_hsv(*rgb)[0] - colorsys.rgb_to_hsv(*NAMED_COLOURS[name])[0]
        return abs((turn + 0.5) % 1 - 0.5)

    return min(_COMMON_HUES, key=turn_to)
