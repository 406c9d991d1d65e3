"""Positions, sizes and colours, as people type them."""

import re
from functools import cache
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from runner.core.errors import suggest
from runner.core.quantities import Fraction, parse_fraction
from runner.stimuli.canvas import Point, Rgb

PLACES: dict[str, Point] = {
    "centre": (0.0, 0.0),
    "center": (0.0, 0.0),
    "left": (-0.4, 0.0),
    "right": (0.4, 0.0),
    "top": (0.0, 0.25),
    "bottom": (0.0, -0.25),
    "top-left": (-0.4, 0.25),
    "top-right": (0.4, 0.25),
    "bottom-left": (-0.4, -0.25),
    "bottom-right": (0.4, -0.25),
}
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
_WIDEST = 4.0
_UNIT = "in screen heights, not pixels"


def _pair(value: object) -> Point | None:
    """Two numbers from a list, or from a table's cell such as `0.4 -0.25`."""
    if isinstance(value, str):
        value = re.split(r"\s*[;x×]\s*|,?\s+(?!%)", value.strip().strip("[]()").strip())
    if isinstance(value, list | tuple) and len(value) == 2:
        return parse_fraction(value[0]), parse_fraction(value[1])
    return None


def _parse_position(value: object) -> Point:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        name = re.sub(r"[\s_]+", "-", value.strip().lower())
        if name not in PLACES:
            raise ValueError(f"`{value}` is not a position. {suggest(name, PLACES)}")
        return PLACES[name]
    pair = _pair(value)
    if pair is None:
        raise ValueError("This is not a position. Write [x, y] with a point for decimals, as in [-0.4, 0], or `left`.")
    if abs(pair[0]) > _WIDEST / 2 or abs(pair[1]) > 0.5:
        raise ValueError(f"This position is off the screen. Give it {_UNIT}: [0, 0.5] is the middle of the top edge.")
    return pair


def _parse_length(value: object) -> float:
    length = parse_fraction(value)
    if not 0 < length <= _WIDEST:
        raise ValueError(f"A size lies above 0 and up to {_WIDEST:g}. Give it {_UNIT}: 0.5 is half the screen high.")
    return length


def _parse_size(value: object) -> Point:
    pair = _pair(value)
    if pair is None and isinstance(value, list | tuple):
        raise ValueError("This is not a size. Write one number, or [width, height] with a point for decimals.")
    width, height = pair or (value, value)
    return _parse_length(width), _parse_length(height)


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


def _check_share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is not between 0 and 1. Write a share such as 0.5 or 50%.")
    return value


_Typed = float | str
Position = Annotated[Point, BeforeValidator(_parse_position, json_schema_input_type=tuple[_Typed, _Typed] | str)]
Size = Annotated[Point, BeforeValidator(_parse_size, json_schema_input_type=tuple[_Typed, _Typed] | _Typed)]
Length = Annotated[float, BeforeValidator(_parse_length, json_schema_input_type=_Typed)]
Colour = Annotated[str, BeforeValidator(_parse_colour)]
Share = Annotated[Fraction, AfterValidator(_check_share)]
