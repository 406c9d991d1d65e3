"""Numbers with units, as people type them: `20 s`, `500ms`, `1:30`, `13 Hz`, `0,5`, `50%`."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

_QUANTITY = re.compile(r"([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)\s*(\S*)", re.IGNORECASE)
_MINUTES_AND_SECONDS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?)")
_SECONDS_PER_UNIT = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "minutes": 60.0, "h": 3600.0}


def _parse(value: object, units: Mapping[str, float], expected: str) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    match = _QUANTITY.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None or (match[2] and match[2].lower() not in units):
        raise ValueError(f"`{value}` is not {expected}.")
    return float(match[1].replace(",", ".")) * units.get(match[2].lower(), 1.0)


def parse_number(value: object) -> float:
    return _parse(value, {}, "a number such as 2 or 0.5")


def parse_seconds(value: object) -> float:
    if isinstance(value, str) and (clock := _MINUTES_AND_SECONDS.fullmatch(value.strip())):
        return 60 * int(clock[1]) + parse_number(clock[2])
    return _parse(value, _SECONDS_PER_UNIT, "a duration such as 20s, 500ms, 2min or 1:30")


def parse_hertz(value: object) -> float:
    return _parse(value, {"hz": 1.0, "khz": 1e3}, "a frequency such as 13 or 13 Hz")


def parse_fraction(value: object) -> float:
    return _parse(value, {"%": 0.01}, "a fraction such as 0.5 or 50%")


Number = Annotated[float, BeforeValidator(parse_number)]
Seconds = Annotated[float, BeforeValidator(parse_seconds)]
Hertz = Annotated[float, BeforeValidator(parse_hertz)]
Fraction = Annotated[float, BeforeValidator(parse_fraction)]


def format_duration(seconds: float) -> str:
    """`4:05` or `1:02:03`."""
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"
