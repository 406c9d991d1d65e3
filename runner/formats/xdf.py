"""XDF, as LabRecorder writes it, through pyxdf."""

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from runner.core.errors import InputError, missing_extra
from runner.core.recording import Recording
from runner.formats.arrays import reading_as
from runner.formats.channel_names import guess_kinds, input_names, stream_scale
from runner.formats.clocks import Stamps
from runner.formats.contents import Contents, channel_triggers
from runner.formats.gaps import joints_at, spread, without_holes
from runner.formats.options import ReadOptions, is_rate
from runner.formats.stream_markers import place_markers
from runner.formats.timeline import Witnesses, weigh

Stream = dict[str, Any]

_STREAM_HEADER, _SAMPLES, _FOOTER = 2, 3, 6
_FIX = "The file is damaged. Look for another copy."


def is_xdf(head: bytes) -> bool:
    return head.startswith(b"XDF:")


def read_xdf(path: Path, options: ReadOptions) -> Contents:
    given_hz = options.rate_hz
    streams, warnings = _load(path)
    sampled = [stream for stream in streams if _is_sampled(stream, given_hz)]
    if not sampled:
        raise InputError(
            "No stream in it holds samples at a stated rate.", "If one lacks a rate, give --rate HZ.", path
        )
    stream = max(sampled, key=lambda one: (_field(one["info"], "type").casefold() == "eeg", one["time_series"].size))
    if len(sampled) > 1:
        warnings.append(f"Of its {len(sampled)} sampled streams, `{_field(stream['info'], 'name')}` is read.")
    stamps = np.where(np.abs(stream["time_stamps"]) < 1e15, stream["time_stamps"], np.nan)
    timeline = weigh(Witnesses(len(stamps), [Stamps(stamps, 1.0)], stated_hz=_nominal_hz(stream), given_hz=given_hz))
    rate_hz = _nominal_hz(stream) or given_hz or 0.0
    warnings += timeline.warnings

    with np.errstate(invalid="ignore"):
        data = np.array(stream["time_series"].T, float, order="C")
        data[~(np.abs(data) < 1e30)] = np.nan  # Damaged bytes.
    described = _children(_children(_children([stream["info"]], "desc"), "channels"), "channel")
    described = described if len(described) == len(data) else [{}] * len(data)
    names = [_field(entry, "label") or name for entry, name in zip(described, input_names(len(data)), strict=True)]
    data *= np.array([stream_scale(_field(entry, "unit")) for entry in described])[:, None]

    markers = [_markers(other) for other in streams if other is not stream and _is_markers(other)]
    events = place_markers(markers, stamps, timeline, rate_hz, warnings)
    kinds = guess_kinds(names, [_field(entry, "unit") for entry in described])
    data = spread(data, timeline.places)
    recording = without_holes(Recording(data, rate_hz, tuple(names), events, kinds, warnings=tuple(warnings)))
    return Contents("XDF", recording, channel_triggers(recording), joints_at(timeline.joints, rate_hz))


def _load(path: Path) -> tuple[list[Stream], list[str]]:
    try:
        import pyxdf
    except ImportError as error:
        needed = missing_extra("lsl", "Reading XDF")
        raise InputError(needed.cause, needed.fix, path) from error
    content, is_whole = _sound_chunks(path.read_bytes(), path)
    with reading_as("XDF", path), _quiet("pyxdf"), np.errstate(all="ignore"):
        # Its own smoothing of the stamps would close short gaps.
        streams, _ = pyxdf.load_xdf(io.BytesIO(content), dejitter_timestamps=False)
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


def _sound_chunks(content: bytes, path: Path) -> tuple[bytes, bool]:
    """What to give pyxdf, and whether that is all. It allocates whatever a chunk claims, and trips over a footer."""
    kept = bytearray(content)
    channels: dict[bytes, int] = {}
    position = len(b"XDF:")
    while position < len(content):
        if content[position] not in (1, 4, 8):
            return bytes(kept), False  # pyxdf looks for the next sound chunk.
        length, start = _counted(content, position)
        if start + length > len(content):
            return bytes(kept[:position]), False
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
        elif tag == _FOOTER and length >= 2 and not _is_sound_footer(content[start + 6 : start + length]):
            kept[start : start + 2] = b"\xff\xff"  # A chunk of no known kind is passed over.
        position = start + length
    return bytes(kept), True


def _is_sound_footer(text: bytes) -> bool:
    try:
        return (ElementTree.fromstring(text).findtext("sample_count") or "").strip().isdecimal()
    except (ElementTree.ParseError, ValueError, LookupError):
        return False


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
    return has_numbers and not _is_typed_markers(stream) and bool(_nominal_hz(stream) or given_hz)


def _is_markers(stream: Stream) -> bool:
    is_text = isinstance(stream["time_series"], list)
    is_rare = _nominal_hz(stream) is None and _field(stream["info"], "channel_count") == "1"
    return is_text or is_rare or _is_typed_markers(stream)


def _is_typed_markers(stream: Stream) -> bool:
    return re.search("marker|event|trigger|stim", _field(stream["info"], "type"), re.IGNORECASE) is not None


def _markers(stream: Stream) -> list[tuple[float, str]]:
    """Times and labels. A stream that really sends at its stated rate is a line, on which only a new code counts."""
    times, values = np.asarray(stream["time_stamps"]), stream["time_series"]
    rate_hz = _nominal_hz(stream)
    if rate_hz and isinstance(values, np.ndarray) and len(times) > 2 and np.median(np.diff(times)) * rate_hz < 1.5:
        is_new = np.diff(values, axis=0, prepend=0).any(axis=1) & values.any(axis=1)
        times, values = times[is_new], values[is_new]
    labels = ("/".join(value if isinstance(value, str) else f"{value:.12g}" for value in row) for row in values)
    return list(zip(times.tolist(), labels, strict=True))
