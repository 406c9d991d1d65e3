"""Writing EDF+ and BDF+ through pyedflib. It fails in silence, so every file is read back and compared."""

import math
import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import InputError, RunnerError
from runner.core.files import explain_os_error
from runner.core.recording import LOST_SAMPLES, Event
from runner.formats.edf.header import read_header
from runner.formats.edf.layout import (
    DigitalScale,
    choose_record,
    choose_scale,
    needs_bdf,
    stored_label,
    stored_names,
    stored_rate,
)
from runner.formats.edf.reader import annotation_texts, decode_counts, parse_annotations, read_records
from runner.formats.gaps import hold_last_value

__all__ = ["WrittenEdf", "needs_bdf", "stored_label", "stored_names", "stored_rate", "write_edf"]

Blocks = Callable[[], Iterable[FloatArray]]
"""Gives the samples from the start, as arrays of (channels, any length) in µV."""

_MOST_ANNOTATION_SIGNALS = 64
_BATCH_VALUES = 1 << 18
_TICKS_PER_S = 10_000
_UNKNOWN_START = datetime(1985, 1, 1)


@dataclass(frozen=True)
class WrittenEdf:
    rate_hz: float
    samples: int
    """With the padding."""
    channels: tuple[str, ...]
    """As the header spells them."""
    padding: Event | None
    """The `BAD_ACQ_SKIP` over the samples that fill the last record."""


@dataclass(frozen=True)
class _Layout:
    names: tuple[str, ...]
    scales: list[DigitalScale]
    is_bdf: bool
    per_record: int
    record_s: float
    samples: int
    records: int
    annotations: list[tuple[int, int, str]]
    """Onset and duration in ticks of 100 µs, and text."""


class _Mismatch(Exception):
    """The file does not hold what was written."""


def write_edf(
    path: Path,
    blocks: Blocks,
    *,
    samples: int,
    rate_hz: float,
    channels: Sequence[str],
    low_uv: Iterable[float],
    high_uv: Iterable[float],
    step_uv: float | None = None,
    annotations: Sequence[Event] = (),
    started: datetime | None = None,
    subject: str = "",
    equipment: str = "",
) -> WrittenEdf:
    """Write, sync and verify the file, or raise `RunnerError` and leave none. It is BDF+ if `needs_bdf`.

    Onsets are sample positions over `stored_rate(rate_hz)`. A value that is not finite repeats the one before it.
    """
    lows, highs = [float(low) for low in low_uv], [float(high) for high in high_uv]
    is_bdf = needs_bdf(lows, highs, step_uv)
    scales = [choose_scale(low, high, step_uv, 24 if is_bdf else 16) for low, high in zip(lows, highs, strict=True)]
    per_record, record_s = choose_record(rate_hz)
    rate_hz = per_record / record_s
    # A record has room for 64 annotations, so a short file with very many is padded further.
    records = max(-(-samples // per_record), -(-(len(annotations) + 1) // _MOST_ANNOTATION_SIGNALS))
    spare = records * per_record - samples
    padding = Event(samples / rate_hz, spare / rate_hz, LOST_SAMPLES) if spare else None
    texts = sorted(_in_ticks(event) for event in [*annotations, *([padding] if padding else [])])
    layout = _Layout(stored_names(channels), scales, is_bdf, per_record, record_s, samples, records, texts)
    try:
        try:
            _write(path, blocks, layout, started, subject, equipment)
            with path.open("r+b") as file:
                os.fsync(file.fileno())
            _compare(path, blocks, layout)
        except (OSError, InputError, _Mismatch) as error:
            raise _explain(path, error) from error
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return WrittenEdf(rate_hz, records * per_record, layout.names, padding)


def _in_ticks(event: Event) -> tuple[int, int, str]:
    """pyedflib drops a negative onset, so such an event keeps only its part inside the file."""
    onset = max(0, round(event.onset_s * _TICKS_PER_S))
    return onset, max(0, round(event.end_s * _TICKS_PER_S) - onset), stored_label(event.label)


def _write(path: Path, blocks: Blocks, layout: _Layout, started: datetime | None, subject: str, equipment: str) -> None:
    import pyedflib

    path.touch()  # Python names the cause if this fails, and pyedflib does not.
    file_type = pyedflib.FILETYPE_BDFPLUS if layout.is_bdf else pyedflib.FILETYPE_EDFPLUS
    with (
        warnings.catch_warnings(action="ignore"),
        pyedflib.EdfWriter(str(path), len(layout.names), file_type) as writer,
    ):
        writer.patient_code, writer.equipment = _header_word(subject), _header_word(equipment)
        known = started is not None and 1985 <= started.year < 2085
        writer.recording_start_time = started.replace(microsecond=0) if started and known else _UNKNOWN_START
        writer.number_of_annotations = max(1, -(-len(layout.annotations) // layout.records))
        writer.setDatarecordDuration(layout.record_s + 1e-9)  # It truncates.
        writer.setSignalHeaders(
            [
                {
                    "label": name,
                    "dimension": scale.unit,
                    "sample_frequency": layout.per_record / layout.record_s,
                    "physical_min": _safe_from_truncation(scale.physical[0]),
                    "physical_max": _safe_from_truncation(scale.physical[1]),
                    "digital_min": scale.digital[0],
                    "digital_max": scale.digital[1],
                }
                for name, scale in zip(layout.names, layout.scales, strict=True)
            ]
        )
        for batch in _whole_records(blocks, layout):
            counts = _counts(batch, layout).astype(np.int32).reshape(len(batch), -1, layout.per_record)
            for record in counts.swapaxes(0, 1):
                if writer.blockWriteDigitalSamples(record.ravel()) < 0:
                    raise _Mismatch("a record was refused")
        for onset, duration, text in layout.annotations:
            writer.writeAnnotation(onset / _TICKS_PER_S, duration / _TICKS_PER_S, text)


def _safe_from_truncation(value: float) -> float:
    return value + math.copysign(1e-8, value) if value % 1 else value


def _header_word(text: str) -> str:
    return "".join(letter if "!" <= letter <= "~" else "_" for letter in text)[:32]


def _whole_records(blocks: Blocks, layout: _Layout) -> Iterator[FloatArray]:
    """The samples in batches of whole records, all finite, and padded with the last value."""
    channels = len(layout.names)
    batch = np.empty((channels, layout.per_record * max(1, _BATCH_VALUES // (channels * layout.per_record))))
    last = np.array([scale.zero_uv + scale.step_uv * np.clip(0, *scale.digital) for scale in layout.scales])
    filled = taken = 0

    def padded() -> Iterator[FloatArray]:
        yield from blocks()
        if taken != layout.samples:
            raise RunnerError(f"{layout.samples} samples were announced, but {taken} came.", "Please report this.")
        yield np.broadcast_to(np.nan, (channels, layout.records * layout.per_record - taken))

    for block in padded():
        taken += block.shape[1]
        while block.shape[1]:
            piece, block = block[:, : batch.shape[1] - filled], block[:, batch.shape[1] - filled :]
            batch[:, filled : filled + piece.shape[1]] = piece
            filled += piece.shape[1]
            if filled == batch.shape[1]:
                yield hold_last_value(batch, last)
                last, filled = batch[:, -1].copy(), 0
    if filled:
        yield hold_last_value(batch[:, :filled], last)


def _counts(values: FloatArray, layout: _Layout) -> FloatArray:
    zero, step, low, high = np.array([(s.zero_uv, s.step_uv, *s.digital) for s in layout.scales]).T[:, :, None]
    counts: FloatArray = np.rint((values - zero) / step)
    outside = (counts.min(axis=1, keepdims=True) < low - 1) | (counts.max(axis=1, keepdims=True) > high + 1)
    if outside.any():
        name = layout.names[int(outside.argmax())]
        raise RunnerError(f"Channel {name} leaves the range that was announced for it.", "Please report this.")
    return np.clip(counts, low, high, out=counts)


def _compare(path: Path, blocks: Blocks, layout: _Layout) -> None:
    with path.open("rb") as file:
        header = read_header(file, path)
        size_bytes = header.size_bytes + layout.records * header.record_bytes
        if (header.stated_records, path.stat().st_size) != (layout.records, size_bytes):
            raise _Mismatch("its length differs")
        for signal, name, scale in zip(header.signals, layout.names, layout.scales, strict=False):
            stored = signal.label, signal.physical, signal.digital, signal.per_record, header.record_s
            if stored != (name, scale.physical, scale.digital, layout.per_record, layout.record_s):
                raise _Mismatch(f"the header of {name} differs")
        columns = slice(0, header.columns(len(layout.names) - 1).stop)
        found: Counter[tuple[int, int, str]] = Counter()
        for batch in _whole_records(blocks, layout):
            block = np.concatenate(list(read_records(file, header, batch.shape[1] // layout.per_record)))
            counts = decode_counts(block[:, columns], header.sample_bytes).reshape(len(block), len(batch), -1)
            if not np.array_equal(counts.swapaxes(0, 1).reshape(batch.shape), _counts(batch, layout)):
                raise _Mismatch("its samples differ")
            texts = annotation_texts(header, block)
            found.update(_in_ticks(event) for text in texts for event in parse_annotations(text) if event.label)
    if found != Counter(layout.annotations):
        raise _Mismatch("its annotations differ")


def _explain(path: Path, error: Exception) -> RunnerError:
    """pyedflib hides why a write failed, so make one more to learn the cause."""
    if isinstance(error, OSError) and error.errno:
        return explain_os_error(error, path)
    try:
        with path.open("ab") as file:
            file.write(bytes(1 << 16))
            file.flush()
            os.fsync(file.fileno())
    except OSError as cause:
        return explain_os_error(cause, path)
    detail = error.cause if isinstance(error, RunnerError) else str(error)
    return RunnerError(f"The file was not written as it should be: {detail}.", "Check the disk, then try again.", path)
