"""Lengths in degrees of visual angle, and what they come to on a screen."""

import math
import re
from typing import NamedTuple, Protocol, Self

from runner.core.quantities import parse_length_cm, parse_number

_TYPED = re.compile(r"(.+?)\s*(?:°|º|deg|degs|degree|degrees)", re.IGNORECASE)
_WIDEST = 80
_USUAL_ASPECT = 16 / 9
WINDOWED_SHARE = 0.7


class MeasuredRig(Protocol):
    @property
    def screen_width_cm(self) -> float | None: ...

    @property
    def distance_cm(self) -> float | None: ...

    @property
    def windowed(self) -> bool: ...


class Viewing(NamedTuple):
    """By default a 24-inch screen at arm's length."""

    width_cm: float = 53.0
    distance_cm: float = 60.0
    aspect: float = _USUAL_ASPECT
    """The screen's width over its height."""
    window_share: float = 1.0
    """Of the screen's height, for a window that does not fill it."""

    @classmethod
    def of(cls, rig: MeasuredRig, width: int = 0, height: int = 0) -> Self | None:
        """None unless both lengths are known. With no size in pixels, the screen has the usual shape."""
        if rig.screen_width_cm is None or rig.distance_cm is None:
            return None
        aspect = width / height if width and height else _USUAL_ASPECT
        return cls(rig.screen_width_cm, rig.distance_cm, aspect, WINDOWED_SHARE if rig.windowed else 1.0)

    @property
    def distance(self) -> float:
        """In heights of the subject's window."""
        return self.distance_cm / (self.width_cm / self.aspect * self.window_share)

    def __str__(self) -> str:
        return f"a screen {self.width_cm:g} cm wide, seen from {self.distance_cm:g} cm"


class Degrees(float):
    """A length in screen heights that remembers the angle that it was written as."""

    degrees: float
    is_size: bool
    """A size is centred on the line of sight, and a position is measured from it."""

    def __new__(cls, degrees: float, is_size: bool, viewing: Viewing | None = None) -> Self:
        halves = 2 if is_size else 1
        length = super().__new__(
            cls, halves * (viewing or Viewing()).distance * math.tan(math.radians(degrees) / halves)
        )
        length.degrees, length.is_size = degrees, is_size
        return length

    def __reduce__(self) -> tuple[type, tuple[float, bool]]:
        return Degrees, (self.degrees, self.is_size)

    def __repr__(self) -> str:
        return f"{self.degrees:.9g}deg"


def parse_centimetres(value: object) -> float:
    """A screen's width or distance. The limits catch most that were given in metres or millimetres."""
    length_cm = parse_length_cm(value)
    if not 10 <= length_cm <= 400:
        raise ValueError(f"`{value}` is not between 10 and 400 cm. Give it in centimetres, as in 52.5.")
    return length_cm


def parse_degrees(value: object, is_size: bool) -> Degrees | None:
    """`2deg` or `2°`; None for a value with no such unit."""
    if isinstance(value, Degrees):
        return value
    if not (isinstance(value, str) and (typed := _TYPED.fullmatch(value.strip()))):
        return None
    degrees = parse_number(typed[1]) + 0.0
    if abs(degrees) > _WIDEST or (is_size and degrees <= 0):
        low = "above 0" if is_size else f"from -{_WIDEST}"
        raise ValueError(f"No screen can show `{value}`. Give an angle {low} and up to {_WIDEST} degrees.")
    return Degrees(degrees, is_size)
