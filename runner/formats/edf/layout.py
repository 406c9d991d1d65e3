"""What an EDF+ header can hold: its record, its scales and its texts. Known before anything is written."""

import math
import unicodedata
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from runner.core.errors import RunnerError
from runner.core.recording import Event

_TICKS_PER_S = 100_000
_COARSEST_UV = 0.1
_NUMBER_CHARACTERS = 8
_LABEL_BYTES = 40
_NAME_CHARACTERS = 16
_ENDS_TRIED = 4096
_UNITS = (("uV", 1.0), ("mV", 1e3), ("V", 1e6))

Annotation = tuple[float, float, str]
"""Onset and duration in seconds, and text."""


@dataclass(frozen=True)
class DigitalScale:
    """The line from a channel's stored integers to its values."""

    physical: tuple[float, float]
    digital: tuple[int, int]
    unit: str
    step_uv: float
    zero_uv: float
    """The value of a stored 0."""


@dataclass(frozen=True)
class EdfLayout:
    """All of a file but its samples."""

    names: tuple[str, ...]
    scales: list[DigitalScale]
    sample_bytes: int
    per_record: int
    record_s: float
    records: int
    annotations: list[Annotation]


def choose_record(rate_hz: float) -> tuple[int, float]:
    """The samples and seconds of a record whose ratio is nearest the rate; of equals, the longest."""
    longest_s = max(1.0, min(60.0, 2 / rate_hz))
    counts = np.arange(math.ceil(rate_hz * longest_s) + 1, max(1, math.floor(rate_hz / 4)) - 1, -1)
    ticks = np.clip(np.round(counts / rate_hz * _TICKS_PER_S), _TICKS_PER_S // 4, int(longest_s * _TICKS_PER_S))
    errors = np.abs(counts * _TICKS_PER_S / ticks / rate_hz - 1)
    best = int(np.argmax(errors <= errors.min() + 1e-14))
    return int(counts[best]), int(ticks[best]) / _TICKS_PER_S


def stored_rate(measured_hz: float) -> float:
    """The rate that the header will hold."""
    samples, duration_s = choose_record(measured_hz)
    return samples / duration_s


def needs_bdf(low_uv: Iterable[float], high_uv: Iterable[float], step_uv: float | None) -> bool:
    """Whether 16 bits would lose a count or, where there is no count, be coarser than 0.1 µV."""
    spans = [
        _count_span(low, high, step_uv) if step_uv else (high - low) / _COARSEST_UV
        for low, high in zip(low_uv, high_uv, strict=True)
    ]
    return bool(max(spans) >= 1 << 16)


def choose_scale(low_uv: float, high_uv: float, step_uv: float | None, bits: int) -> DigitalScale:
    fitting = [(unit, size_uv) for unit, size_uv in _UNITS if max(-low_uv, high_uv) / size_uv < 9e6]
    if not fitting or not low_uv <= high_uv:
        raise RunnerError(f"Values from {low_uv:g} to {high_uv:g} µV do not fit in an EDF file.", "Check the unit.")
    unit, size_uv = fitting[0]
    half = 1 << (bits - 1)
    if not step_uv or size_uv != 1 or _count_span(low_uv, high_uv, step_uv) >= 2 * half:
        low = _rounded(low_uv / size_uv, -1)
        high = _rounded(high_uv / size_uv, +1) if high_uv > low_uv else _rounded(low + 2, +1)
        step = (high - low) / (2 * half - 1)
        return DigitalScale((low, high), (-half, half - 1), unit, step * size_uv, (low + half * step) * size_uv)

    # The ends are written in 8 characters, so widen the range to counts whose values have a short form.
    first = round(low_uv / step_uv)
    last = first + _count_span(low_uv, high_uv, step_uv)
    room = min((2 * half - 1 - (last - first)) // 2, _ENDS_TRIED, int(9e5 / step_uv))
    first = _neatest(range(first, first - room - 1, -1), step_uv)
    last = _neatest(range(last, last + room + 1), step_uv)
    shift = 0 if -half <= first and last < half else first + half
    physical = _rounded(first * step_uv), _rounded(last * step_uv)
    return DigitalScale(physical, (first - shift, last - shift), unit, step_uv, shift * step_uv)


def stored_annotation(event: Event) -> Annotation:
    """To 100 µs. Readers drop a negative onset, so such an event keeps only its part inside the file."""
    onset_s = max(0.0, round(float(event.onset_s), 4))
    return onset_s, max(0.0, round(float(event.end_s) - onset_s, 4)), stored_label(event.label)


def stored_label(label: str) -> str:
    """An annotation's text in at most 40 bytes. A long one ends in a checksum, so that two never become one."""
    text = "".join(letter if letter.isprintable() else " " for letter in label).strip() or "n/a"
    encoded = text.encode()
    if len(encoded) <= _LABEL_BYTES:
        return text
    return f"{encoded[: _LABEL_BYTES - 9].decode(errors='ignore')}~{zlib.crc32(encoded):08x}"


def stored_names(channels: Iterable[str]) -> tuple[str, ...]:
    """Channel names in at most 16 ASCII characters, all different."""
    taken = {"edf annotations": "", "bdf annotations": ""}
    for number, name in enumerate(channels, 1):
        plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if " " <= letter <= "~").strip()
        plain = free = plain[:_NAME_CHARACTERS].strip() or f"CH{number}"
        copy = 1
        while free.casefold() in taken:
            copy += 1
            free = f"{plain[: _NAME_CHARACTERS - 1 - len(str(copy))]}-{copy}"
        taken[free.casefold()] = free
    return tuple(name for name in taken.values() if name)


def _count_span(low_uv: float, high_uv: float, step_uv: float) -> int:
    return max(1, round(high_uv / step_uv) - round(low_uv / step_uv))


def _neatest(counts: range, step_uv: float) -> int:
    best, least = counts[0], math.inf
    for count in counts:
        error = abs(_rounded(count * step_uv) - count * step_uv)
        if error < least:
            best, least = count, error
        if error < 1e-6 * step_uv:
            break
    return best


def _rounded(value: float, direction: int = 0) -> float:
    """The nearest number of 8 characters, or the next one down (-1) or up (+1)."""
    whole_characters = len(str(int(abs(value)))) + (value < 0)
    factor: int = 10 ** max(0, _NUMBER_CHARACTERS - whole_characters - 1)
    scaled = value * factor
    return (math.floor(scaled) if direction < 0 else math.ceil(scaled) if direction > 0 else round(scaled)) / factor
