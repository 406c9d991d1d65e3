"""Numbers with units, as people type them: `20 s`, `500ms`, `1:30`, `13 Hz`, `0,5`, `50%`."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import BeforeValidator

_NUMBER = r"(?:\d{1,30}(?:[.,]\d{0,30})?|[.,]\d{1,30})"
_QUANTITY = re.compile(rf"([-+]?{_NUMBER}(?:e[-+]?\d{{1,2}})?)\s*(\S*)", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{1,3}):(?=[0-5]\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)(?:\s*min)?")
_MINUTES_THEN_SECONDS = re.compile(rf"({_NUMBER})\s*min\s*({_NUMBER})\s*(?:s|sec)", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SECONDS_PER_UNIT = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hour", "hours"), 3600.0),
}


def _parse(value: object, units: Mapping[str, float], expected: str) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    match = _QUANTITY.fullmatch(value.strip().replace("−", "-")) if isinstance(value, str) else None
    if match is None or (match[2] and match[2].lower() not in units):
        raise ValueError(f"`{str(value)[:60]}` is not {expected}.")
    if _THOUSANDS_OR_DECIMALS.fullmatch(match[1]):
        readings = f"{match[1].replace(',', '')} or {match[1].replace(',', '.')}"
        raise ValueError(f"The comma in `{value}` may mark thousands or decimals. Write {readings}.")
    number = float(match[1].replace(",", "."))
    # Rounded, so that `700ms` is exactly `0.7s` and two runs that spell it differently are pooled.
    return float(f"{number * units[match[2].lower()]:.15g}") if match[2] else number


def parse_number(value: object) -> float:
    return _parse(value, {}, "a number. Write it in digits, as in 2 or 0.5")


def parse_seconds(value: object) -> float:
    if isinstance(value, str) and (clock := _CLOCK.fullmatch(value.strip())):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    if isinstance(value, str) and (parts := _MINUTES_THEN_SECONDS.fullmatch(value.strip())):
        return 60 * parse_number(parts[1]) + parse_number(parts[2])
    return _parse(value, _SECONDS_PER_UNIT, "a duration. Write it as in 20s, 500ms, 2min or 1:30")


def parse_hertz(value: object) -> float:
    return _parse(value, {"hz": 1.0, "khz": 1e3}, "a frequency. Write it as in 13 or 13 Hz")


def parse_microvolts(value: object) -> float:
    return _parse(value, {"µv": 1.0, "μv": 1.0, "uv": 1.0, "mv": 1e3}, "a voltage. Write it as in 150 or 150 uV")


def parse_length_cm(value: object) -> float:
    return _parse(value, {"cm": 1.0, "mm": 0.1, "m": 100.0}, "a length. Write it as in 52.5 or 52.5cm")


def parse_fraction(value: object) -> float:
    return _parse(value, {"%": 0.01}, "a fraction. Write it as in 0.5 or 50%")


Number = Annotated[float, BeforeValidator(parse_number)]
Seconds = Annotated[float, BeforeValidator(parse_seconds)]
Hertz = Annotated[float, BeforeValidator(parse_hertz)]
Fraction = Annotated[float, BeforeValidator(parse_fraction)]


def format_duration(seconds: float) -> str:
    """`4:05` or `1:02:03`."""
    minutes, second = divmod(round(seconds), 60)
    hour, minute = divmod(minutes, 60)
    return f"{hour}:{minute:02}:{second:02}" if hour else f"{minute}:{second:02}"


def format_moment(seconds: float) -> str:
    """A place in a recording: `4:05.2`."""
    whole, tenths = divmod(round(10 * seconds), 10)
    return f"{format_duration(whole)}.{tenths}"
