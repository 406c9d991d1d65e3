"""Colours as people type them, and their light."""

import re
from functools import cache
from typing import Annotated

from pydantic import BeforeValidator

from runner.core.canvas import GAMMA, Rgb
from runner.core.errors import suggest

COLOURS = {
    "white": "#ffffff",
    "grey": "#808080",
    "gray": "#808080",
    "black": "#000000",
    "red": "#ff0000",
    "orange": "#ff8c00",
    "yellow": "#ffff00",
    "green": "#00ff00",
    "cyan": "#00ffff",
    "blue": "#0000ff",
    "purple": "#a020f0",
    "magenta": "#ff00ff",
    "pink": "#ff9ec8",
    "brown": "#8b5a2b",
}


def _parse_colour(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("This is not a colour. Write a name such as red, or a code in quotes such as '#ff8800'.")
    text = value.strip().lower()
    if code := re.fullmatch(r"#?([0-9a-f]{6})|#([0-9a-f]{3})", text):
        return "#" + (code[1] or "".join(2 * digit for digit in code[2]))
    if text not in COLOURS:
        raise ValueError(f"`{value}` is not a colour. {suggest(text, COLOURS)} A code such as '#ff8800' works too.")
    return text


@cache
def rgb(colour: str) -> Rgb:
    red, green, blue = bytes.fromhex(COLOURS.get(colour, colour)[1:])
    return red, green, blue


def luminance(colour: Rgb) -> float:
    """From 0 for black to 1 for white, as the eye weighs red, green and blue."""
    return float(sum(weight * (value / 255) ** GAMMA for weight, value in zip((0.21, 0.72, 0.07), colour, strict=True)))


Colour = Annotated[str, BeforeValidator(_parse_colour)]
