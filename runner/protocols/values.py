"""The kinds of value that only protocols use: ranges of time, labels and keys."""

import math
import re
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.errors import suggest
from runner.core.quantities import parse_hertz, parse_seconds
from runner.core.recording import COMMAND, MISSED
from runner.protocols.limits import LONGEST_S

Item = TypeVar("Item")

NO_KEY = "none"
"""The `correct_key` of a trial in which the subject must press nothing."""

_RANGE = re.compile(r"\.{2,3}|…|–|\bto\b|(?<=[^eE\s])\s?-")
_FRAMES = re.compile(r"frames?\b", re.IGNORECASE)
_UNIT = re.compile(r"[a-z]+$", re.IGNORECASE)
_LONGEST_LABEL_BYTES = 40
_KEY_ALIASES = {"enter": "return", "spacebar": "space", "esc": "escape", " ": "space"}
_NAMED_KEYS = (
    *("space", "return", "left", "right", "up", "down", "tab", "backspace", "delete", "insert", "home", "end"),
    *("page up", "page down", "left shift", "right shift", "left ctrl", "right ctrl", "left alt", "right alt"),
    *(f"f{number}" for number in range(1, 13)),
    *(f"[{digit}]" for digit in range(10)),
)


class Span(NamedTuple):
    low_s: float
    high_s: float

    def __str__(self) -> str:
        if math.isinf(self.high_s):
            return f"{self.low_s:.9g}s..end"
        return f"{self.low_s:.9g}s" if self.low_s == self.high_s else f"{self.low_s:.9g}s..{self.high_s:.9g}s"


def _ends(value: object) -> list[object]:
    """Those of a range, each with its unit. A single value is both ends."""
    ends = [end.strip() for end in _RANGE.split(value.strip(), maxsplit=1)] if isinstance(value, str) else []
    if len(ends) == 2 and (unit := _UNIT.search(ends[1])) and ends[0][-1:].isdigit() and ":" not in ends[0]:
        ends[0] += unit[0]
    return [*ends] if len(ends) == 2 and all(ends) else [value, value]


def _with_dots(value: object) -> object:
    """`[1, 5]` and, as on the command line, `1:5` stand for `1..5`."""
    if isinstance(value, list | tuple):
        return "..".join(map(str, value))
    if isinstance(value, str) and not _RANGE.search(value.replace(":-", ":")):
        return value.replace(":", "..")
    return value


class FrameSpan(Span):
    """Written in frames. Its seconds are those of a 60 Hz screen, until the real one is known."""

    @property
    def frames(self) -> tuple[int, int]:
        return round(self.low_s * USUAL_REFRESH_HZ), round(self.high_s * USUAL_REFRESH_HZ)

    def __str__(self) -> str:
        return f"{'..'.join(map(str, dict.fromkeys(self.frames)))} frames"


def parse_pause(value: object) -> Span:
    """A span of time, or of frames: `3 frames`, `3..6 frames`."""
    if not (isinstance(value, str) and _FRAMES.search(value)):
        return parse_span(value)
    ends = [end.strip() for end in _RANGE.split(_FRAMES.sub("", value).strip(), maxsplit=1)]
    if not all(end.isascii() and end.isdigit() and len(end) < 8 for end in ends):
        raise ValueError(f"`{value}` is not a number of frames. Write whole ones, as in `3 frames` or `3..6 frames`.")
    low_s, high_s = int(ends[0]) / USUAL_REFRESH_HZ, int(ends[-1]) / USUAL_REFRESH_HZ
    return FrameSpan(*_checked(low_s, high_s, value)) if high_s or low_s else NO_PAUSE


def parse_span(value: object, *, may_be_negative: bool = False) -> Span:
    """`2s`, or `2s..3s`. In `200..400ms` the unit serves both ends."""
    if isinstance(value, list | dict):
        raise ValueError("This is not a duration. Write 2s, or a range as 2s..3s.")
    low_s, high_s = map(parse_seconds, _ends(value))
    if low_s < 0 and not may_be_negative:
        raise ValueError(f"`{value}` is negative. Use a duration of 0 or more.")
    return _checked(low_s, high_s, value)


def _checked(low_s: float, high_s: float, value: object) -> Span:
    if max(high_s, -low_s) > LONGEST_S:
        raise ValueError(f"`{value}` is longer than the limit of {LONGEST_S / 3600:g} hours. Check its unit.")
    if low_s > high_s:
        raise ValueError(f"The range `{value}` runs backwards. Put the shorter end first.")
    return Span(low_s, high_s)


def parse_window(value: object) -> Span:
    """`1s..5s`, `1s..end`, `[1, 5]` or, as on the command line, `1:5`. It may start before the onset."""
    value = _with_dots(value)
    if isinstance(value, str) and (open_ended := re.fullmatch(r"(.+?) ?\.\.\.? ?(?:end)?", value.strip())):
        return Span(parse_span(open_ended[1], may_be_negative=True).low_s, math.inf)
    window = parse_span(value, may_be_negative=True)
    if window.low_s == window.high_s:
        raise ValueError("A window needs a start and a later end. Write it as 1s..5s, from the trial's onset.")
    return window


def parse_band(value: object) -> tuple[float, float]:
    """`8..13 Hz`, `[8, 13]` or `8:13`."""
    low_hz, high_hz = map(parse_hertz, _ends(_with_dots(value)))
    if not 0 <= low_hz < high_hz:
        raise ValueError("A band needs a low frequency and a higher one. Write it as 8..13 Hz.")
    return low_hz, high_hz


def check_label(label: str) -> str:
    if not label.strip() or label != label.strip() or not label.isprintable():
        raise ValueError("A label cannot be empty, start or end with a blank, or hold a line break. Rename it.")
    if label in (MISSED, COMMAND) or label.upper().startswith("BAD_"):
        raise ValueError(f"`{MISSED}`, `{COMMAND}` and `BAD_…` have a meaning of their own in recordings. Rename it.")
    if len(label.encode()) > _LONGEST_LABEL_BYTES:
        raise ValueError(f"An EDF file holds only {_LONGEST_LABEL_BYTES} bytes of a label. Use a shorter one.")
    return label


def _check_key(name: str) -> str:
    key = _KEY_ALIASES.get(name.lower(), name.lower())
    if key == "escape":
        raise ValueError("Esc pauses the run, so it cannot be an answer. Choose another key.")
    if len(key) != 1 and key not in _NAMED_KEYS:
        near = suggest(key, _NAMED_KEYS)
        fix = near if near.startswith("Did") else "Use a letter, a digit, space, return, left, right, up or down."
        raise ValueError(f"There is no key `{name}` on a keyboard. {fix}")
    return key


def _check_answer(name: str) -> str:
    return NO_KEY if name.lower() == NO_KEY else _check_key(name)


def _positive(span: Span) -> Span:
    if span.low_s == 0:
        raise ValueError("This cannot last no time. Use a duration above 0, such as 5s.")
    return span


def as_list(value: Any) -> Any:
    """Let `keys: f` and `keys: f, j` stand for lists."""
    return [item.strip() for item in value.split(",")] if isinstance(value, str) and value != "," else value


_AS_TEXT = PlainSerializer(str, return_type=str)
Pause = Annotated[Span, PlainValidator(parse_pause), _AS_TEXT, WithJsonSchema({"type": "number", "title": "duration"})]
Duration = Annotated[Pause, AfterValidator(_positive)]
TimeWindow = Annotated[Span, PlainValidator(parse_window), _AS_TEXT, WithJsonSchema({"type": ["string", "array"]})]
KeyName = Annotated[str, AfterValidator(_check_key)]
RightKey = Annotated[str, AfterValidator(_check_answer)]
Several = Annotated[tuple[Item, ...], BeforeValidator(as_list)]
NO_PAUSE = Span(0.0, 0.0)
