"""Positions and sizes, as people type them."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, PlainSerializer, PlainValidator

from runner.core.angles import Degrees, parse_degrees
from runner.core.canvas import Point
from runner.core.colours import Colour as Colour
from runner.core.colours import rgb as rgb
from runner.core.errors import suggest
from runner.core.quantities import Fraction, parse_fraction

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
_WIDEST = 4.0
_UNIT = "in screen heights or as in 2deg, not pixels"


def _measure(value: object, is_size: bool) -> float:
    angle = parse_degrees(value, is_size)
    return parse_fraction(value) if angle is None else angle


def _pair(value: object, is_size: bool) -> Point | None:
    """Two numbers from a list, or from a table's cell such as `0.4 -0.25`."""
    if isinstance(value, str):
        value = re.split(r"\s*[;x×]\s*|,?\s+(?!%|[°º]|[Dd]eg)", value.strip().strip("[]()").strip())
    if isinstance(value, list | tuple) and len(value) == 2:
        return _measure(value[0], is_size), _measure(value[1], is_size)
    return None


def _parse_position(value: object) -> Point:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        name = re.sub(r"[\s_]+", "-", value.strip().lower())
        if name not in PLACES:
            raise ValueError(f"`{value}` is not a position. {suggest(name, PLACES)}")
        return PLACES[name]
    pair = _pair(value, is_size=False)
    if pair is None:
        raise ValueError("This is not a position. Write [x, y] with a point for decimals, as in [-0.4, 0], or `left`.")
    if any(abs(at) > edge and not isinstance(at, Degrees) for at, edge in zip(pair, (_WIDEST / 2, 0.5), strict=True)):
        raise ValueError(f"This position is off the screen. Give it {_UNIT}: [0, 0.5] is the middle of the top edge.")
    return pair


def _parse_length(value: object) -> float:
    length = _measure(value, is_size=True)
    if not 0 < length <= _WIDEST and not isinstance(length, Degrees):
        raise ValueError(f"A size lies above 0 and up to {_WIDEST:g}. Give it {_UNIT}: 0.5 is half the screen high.")
    return length


def _parse_size(value: object) -> Point:
    pair = _pair(value, is_size=True)
    if pair is None and isinstance(value, list | tuple):
        raise ValueError("This is not a size. Write one number, or [width, height] with a point for decimals.")
    width, height = pair or (value, value)
    return _parse_length(width), _parse_length(height)


def _check_share(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} is not between 0 and 1. Write a share such as 0.5 or 50%.")
    return value


def _as_written(value: Any) -> Any:
    """An angle is stored as an angle, so that it has one fingerprint on every rig."""
    if isinstance(value, tuple):
        return tuple(map(_as_written, value))
    return repr(value) if isinstance(value, Degrees) else value


def in_words(lengths: float | Point, joint: str = " × ") -> str:
    """`0.2 × 0.4` or `2°`, as it was written."""
    each = lengths if isinstance(lengths, tuple) else (lengths,)
    return joint.join(f"{one.degrees:g}°" if isinstance(one, Degrees) else f"{one:.3g}" for one in each)


_Typed = float | str
_Pair = tuple[_Typed, _Typed]
_STORED = PlainSerializer(_as_written)
Position = Annotated[Point, PlainValidator(_parse_position, json_schema_input_type=_Pair | str), _STORED]
Size = Annotated[Point, PlainValidator(_parse_size, json_schema_input_type=_Pair | _Typed), _STORED]
Length = Annotated[float, PlainValidator(_parse_length, json_schema_input_type=_Typed), _STORED]
Share = Annotated[Fraction, AfterValidator(_check_share)]
