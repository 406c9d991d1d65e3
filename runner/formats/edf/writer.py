"""Writing EDF+ and BDF+ from a stream of samples. Every file is read back and compared."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from runner.core.arrays import FloatArray
from runner.core.errors import RunnerError
from runner.core.files import discard, explain_os_error
from runner.core.recording import LOST_SAMPLES, Event
from runner.formats.edf.encoding import Encoder
from runner.formats.edf.layout import (
    EdfLayout,
    choose_record,
    choose_scale,
    needs_bdf,
    stored_annotation,
    stored_label,
    stored_names,
    stored_rate,
)
from runner.formats.edf.verification import checksum, find_fault
from runner.formats.gaps import hold_last_value

__all__ = ["WrittenEdf", "needs_bdf", "stored_label", "stored_names", "stored_rate", "write_edf"]

Blocks = Callable[[], Iterable[FloatArray]]
"""Gives the samples from the start, as arrays of (channels, any length) in µV."""

_BATCH_VALUES = 1 << 18


@dataclass(frozen=True)
class WrittenEdf:
    rate_hz: float
    samples: int
    """With the padding."""
    channels: tuple[str, ...]
    """As the header spells them."""
    padding: Event | None
    """The `BAD_ACQ_SKIP` over the samples that fill the last record."""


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
    sample_bytes = 3 if needs_bdf(lows, highs, step_uv) else 2
    scales = [choose_scale(low, high, step_uv, 8 * sample_bytes) for low, high in zip(lows, highs, strict=True)]
    per_record, record_s = choose_record(rate_hz)
    rate_hz = per_record / record_s
    records = max(1, -(-samples // per_record))
    spare = records * per_record - samples
    padding = Event(samples / rate_hz, spare / rate_hz, LOST_SAMPLES) if spare else None
    texts = sorted(stored_annotation(event) for event in [*annotations, *([padding] if padding else [])])
    layout = EdfLayout(stored_names(channels), scales, sample_bytes, per_record, record_s, records, texts)
    encoder, checksums = Encoder(layout), [0] * len(scales)
    try:
        with path.open("wb") as file:
            file.write(encoder.header(started, subject, equipment))
            for batch in _whole_records(blocks, samples, layout):
                counts = _counts(batch, layout)
                file.write(encoder.records(counts))
                checksums = list(map(checksum, counts, checksums))
            file.flush()
            os.fsync(file.fileno())
        if fault := find_fault(path, layout, checksums):
            fix = "Check the disk, then try again."
            raise RunnerError(f"The file was not written as it should be: {fault}.", fix, path)
    except BaseException as error:
        discard(path)
        if isinstance(error, OSError):
            raise explain_os_error(error, path) from error
        raise
    return WrittenEdf(rate_hz, records * per_record, layout.names, padding)


def _whole_records(blocks: Blocks, samples: int, layout: EdfLayout) -> Iterator[FloatArray]:
    """The samples in batches of whole records, all finite, and padded with the last value."""
    channels = len(layout.names)
    batch = np.empty((channels, layout.per_record * max(1, _BATCH_VALUES // (channels * layout.per_record))))
    last = np.array([scale.zero_uv + scale.step_uv * np.clip(0, *scale.digital) for scale in layout.scales])
    filled = taken = 0

    def padded() -> Iterator[FloatArray]:
        yield from blocks()
        if taken != samples:
            raise RunnerError(f"{samples} samples were announced, but {taken} came.", "Please report this.")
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


def _counts(values: FloatArray, layout: EdfLayout) -> NDArray[np.int32]:
    zero, step, low, high = np.array([(s.zero_uv, s.step_uv, *s.digital) for s in layout.scales]).T[:, :, None]
    counts: FloatArray = np.rint((values - zero) / step)
    outside = (counts.min(axis=1, keepdims=True) < low - 1) | (counts.max(axis=1, keepdims=True) > high + 1)
    if outside.any():
        name = layout.names[int(outside.argmax())]
        raise RunnerError(f"Channel {name} leaves the range that was announced for it.", "Please report this.")
    return np.clip(counts, low, high, out=counts).astype(np.int32)
