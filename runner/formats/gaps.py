"""Samples that a file lacks: filling them so that time stays true, and marking them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from runner.core.arrays import BoolArray, FloatArray, IntArray
from runner.core.recording import LOST_SAMPLES, Event, Recording

JOINT = "BAD_joint"
"""Marks where parts touch between which an unknown time has passed. A gap of known length is `LOST_SAMPLES`."""

_MOST_FILLED_PER_SAMPLE = 4
_ALWAYS_FILLED = 10_000


def hold_last_value(data: FloatArray, before: FloatArray) -> FloatArray:
    """Replace, in place, what is not finite by the value before it; `before` precedes each row."""
    for row, values in enumerate(data):
        if not (finite := np.isfinite(values)).all():
            source = np.maximum.accumulate(np.where(finite, np.arange(len(values)), -1))
            values[:] = np.where(source < 0, before[row], values[source])
    return data


def lost_stretches(lost: BoolArray, rate_hz: float) -> tuple[Event, ...]:
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2).tolist()
    return tuple(Event(start / rate_hz, (stop - start) / rate_hz, LOST_SAMPLES) for start, stop in edges)


def joints_at(samples: Iterable[float], rate_hz: float) -> tuple[Event, ...]:
    """A mark across the start of each part, so that no trial that spans two parts is scored."""
    return tuple(Event((sample - 1) / rate_hz, 2 / rate_hz, JOINT) for sample in samples)


def fillable(missing: IntArray) -> BoolArray:
    """Which of these gaps can be filled, shortest first, before they dwarf the recording."""
    order = np.argsort(missing, kind="stable")
    fits = np.empty(len(missing), np.bool_)
    fits[order] = np.cumsum(missing[order], dtype=float) <= _MOST_FILLED_PER_SAMPLE * len(missing) + _ALWAYS_FILLED
    return fits


def spread(data: FloatArray, positions: IntArray) -> FloatArray:
    """The samples at their places, with NaN between them."""
    if positions[-1] == len(positions) - 1:
        return data
    wide = np.full((len(data), positions[-1] + 1), np.nan)
    wide[:, positions] = data
    return wide


def without_holes(recording: Recording) -> Recording:
    """Fill NaN in place, and mark where a channel that may be scored had one. A channel with no value becomes 0."""
    lost = np.zeros(recording.samples, np.bool_)
    first = np.zeros(len(recording.channels))
    scored, empty = set(recording.signal_rows), []
    for row, values in enumerate(recording.data):
        finite = np.isfinite(values)
        if finite.any():
            first[row] = values[finite.argmax()]
            lost |= ~finite & (row in scored)
        elif row in scored:
            empty.append(recording.channels[row])
    hold_last_value(recording.data, first)
    gaps = lost_stretches(lost, recording.rate_hz)
    notes = [f"There are no values for {', '.join(empty)}."] if empty else []
    if gaps:
        notes.append(
            f"Samples are missing ({lost.sum():,}, the first at {gaps[0].onset_s:.2f} s). "
            f"They are filled and marked {LOST_SAMPLES}."
        )
    return replace(recording, events=recording.events + gaps, warnings=(*recording.warnings, *notes))
