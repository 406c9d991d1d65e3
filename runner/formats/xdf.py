"""XDF, as LabRecorder writes it, through pyxdf."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import InputError, missing_extra
from runner.core.recording import Event, Recording
from runner.formats.channel_names import guess_kinds, input_names, stream_scale
from runner.formats.contents import Contents
from runner.formats.gaps import joints_at, without_holes
from runner.formats.options import is_rate

Stream = dict[str, Any]

_STREAM_HEADER, _SAMPLES = 2, 3
_BREAK_S = 0.5
_WRONG_RATE = 0.002
_FIX = "The file is damaged. Look for another copy."


def is_xdf(head: bytes) -> bool:
    return head.startswith(b"XDF:")


def read_xdf(path: Path, given_hz: float | None = None) -> Contents:
    streams, warnings = _load(path)
    sampled = [stream for stream in streams if _is_sampled(stream, given_hz)]
    if not sampled:
        raise InputError(
            "No stream in it holds samples at a stated rate.", "If one lacks a rate, give --rate HZ.", path
        )
    stream = max(sampled, key=lambda one: (_field(one["info"], "type").casefold() == "eeg", one["time_series"].size))
    if len(sampled) > 1:
        warnings.append(f"Of its {len(sampled)} sampled streams, `{_field(stream['info'], 'name')}` is read.")
    rate_hz = _nominal_hz(stream) or given_hz or 0.0
    true_hz = float(stream["info"].get("effective_srate") or rate_hz)
    if given_hz is None and abs(true_hz / rate_hz - 1) > _WRONG_RATE:
        warnings.append(f"It states {rate_hz:g} Hz, but its timestamps show {true_hz:.2f} Hz. --rate chooses.")

    with np.errstate(invalid="ignore"):
        data = np.array(stream["time_series"].T, float, order="C")
        data[~(np.abs(data) < 1e30)] = np.nan  # Damaged bytes.
    described = _children(_children(_children([stream["info"]], "desc"), "channels"), "channel")
    described = described if len(described) == len(data) else [{}] * len(data)
    names = [_field(entry, "label") or name for entry, name in zip(described, input_names(len(data)), strict=True)]
    data *= np.array([stream_scale(_field(entry, "unit")) for entry in described])[:, None]

    stamps = np.maximum.accumulate(stream["time_stamps"])
    found = [
        event for other in streams if _is_markers(other, stream) for event in _events(other, stamps, rate_hz, true_hz)
    ]
    events = tuple(event for event in found if 0 <= event.onset_s <= data.shape[1] / rate_hz)
    if len(events) < len(found):
        warnings.append(f"{len(found) - len(events)} of its markers lie outside the samples, and were left out.")
    recording = Recording(data, rate_hz, tuple(names), events, guess_kinds(names), warnings=tuple(warnings))
    joints = joints_at([int(start) for start, _ in stream["info"].get("segments", [])[1:]], rate_hz)
    return Contents("XDF", without_holes(recording), joints=joints)


def _load(path: Path) -> tuple[list[Stream], list[str]]:
    try:
        import pyxdf
    except ImportError as error:
        needed = missing_extra("lsl", "Reading XDF")
        raise InputError(needed.cause, needed.fix, path) from error
    content = path.read_bytes()
    end, is_whole = _whole_chunks(content, path)
    try:
        with _quiet("pyxdf"), np.errstate(all="ignore"):
            streams, _ = pyxdf.load_xdf(
                io.BytesIO(content[:end]), jitter_break_threshold_seconds=_BREAK_S, jitter_break_threshold_samples=3
            )
    except Exception as error:  # Whatever its parser trips over.
        raise InputError(f"It cannot be read as XDF: {error!r}.", _FIX, path) from error
    return streams, [] if is_whole else ["The file is cut short or damaged. What is whole of it is read."]


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


def _whole_chunks(content: bytes, path: Path) -> tuple[int, bool]:
    """How much to give pyxdf, and whether that is sound. It allocates whatever a chunk claims, so check that first."""
    channels: dict[bytes, int] = {}
    position = len(b"XDF:")
    while position < len(content):
        if content[position] not in (1, 4, 8):
            return len(content), False  # pyxdf looks for the next sound chunk.
        length, start = _counted(content, position)
        if start + length > len(content):
            return position, False
        tag, stream = int.from_bytes(content[start : start + 2], "little"), content[start + 2 : start + 6]
        if tag == _STREAM_HEADER and (
            count := re.search(rb"<channel_count>\s*(\d{1,30})", content[start : start + length])
        ):
            channels[stream] = int(count[1])
        elif tag == _SAMPLES and length > 6:
            samples, _ = _counted(content, start + 6)
            if samples * (channels.get(stream, 0) + 1) > length:
                claim = f"{samples:,} samples of {channels.get(stream, 0):,} channels"
                raise InputError(f"A chunk of {length:,} bytes claims an absurd size: {claim}.", _FIX, path)
        position = start + length
    return position, True


def _counted(content: bytes, position: int) -> tuple[int, int]:
    """A number that starts with the count of its bytes, and where it ends."""
    end = position + 1 + content[position]
    return int.from_bytes(content[position + 1 : end], "little"), end


def _field(element: dict[str, Any], name: str) -> str:
    value = (element.get(name) or [""])[0]
    return value.strip() if isinstance(value, str) else ""


def _children(elements: list[dict[str, Any]], name: str) -> list[dict[str, Any]]:
    return [child if isinstance(child, dict) else {} for element in elements for child in element.get(name) or []]


def _nominal_hz(stream: Stream) -> float | None:
    rate_hz = float(_field(stream["info"], "nominal_srate"))
    return rate_hz if is_rate(rate_hz) else None


def _is_sampled(stream: Stream, given_hz: float | None) -> bool:
    has_numbers = isinstance(stream["time_series"], np.ndarray) and stream["time_series"].size > 0
    return has_numbers and bool(_nominal_hz(stream) or given_hz)


def _is_markers(stream: Stream, samples: Stream) -> bool:
    is_text = isinstance(stream["time_series"], list)
    is_rare = _nominal_hz(stream) is None and _field(stream["info"], "channel_count") == "1"
    return stream is not samples and (is_text or is_rare)


def _events(markers: Stream, stamps: FloatArray, rate_hz: float, true_hz: float) -> Iterator[Event]:
    """Each marker on the sample that its time points to, so that a wrong rate cannot shift it."""
    times = np.asarray(markers["time_stamps"])
    outside_s = times - np.clip(times, stamps[0], stamps[-1])
    samples = np.interp(times, stamps, np.arange(len(stamps))) + outside_s * true_hz
    for sample, values in zip(samples.tolist(), markers["time_series"], strict=True):
        label = "/".join(value if isinstance(value, str) else f"{value:.12g}" for value in values)
        yield Event(round(sample / rate_hz, 6) + 0.0, 0.0, label)
