"""What a reader finds in a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.recording import Event, Recording

_HELD_LABEL_S = 0.5


@dataclass(frozen=True)
class Resampled:
    """A channel as the file holds it, at another rate than the recording's."""

    rate_hz: float
    samples: int
    first_values: tuple[float, ...]


@dataclass(frozen=True)
class Contents:
    format: str
    recording: Recording
    """With the file's own annotations and channel names, which may repeat."""
    triggers: tuple[Event, ...] = ()
    """The changes of a trigger channel."""
    joints: tuple[Event, ...] = ()
    """Marks where the recording was interrupted, and its parts now touch."""
    resampled: Mapping[int, Resampled] = field(default_factory=dict)
    """By row."""
    names_are_guessed: bool = False
    step_uv: float | None = None
    """The size of one count, where every value is a whole number of them."""
    companions: tuple[Path, ...] = ()
    """The other files of which the recording consists."""
    left_out: tuple[str, ...] = ()
    """The columns of a table that were not read."""
    is_table: bool = False
    """Whether the reader has chosen among columns, and so has applied `--markers` itself."""


def code_onsets(codes: FloatArray | IntArray, rate_hz: float, *, skip_first: bool = False) -> tuple[Event, ...]:
    """One event wherever a marker channel changes to a code other than 0."""
    changed = np.diff(codes, prepend=codes[:1] if skip_first else 0) != 0
    onsets = np.flatnonzero(changed & (codes != 0))
    return tuple(Event(sample / rate_hz, 0.0, f"{codes[sample]:.12g}") for sample in onsets.tolist())


def channel_triggers(recording: Recording) -> tuple[Event, ...]:
    rows = [row for row in range(len(recording.channels)) if recording.kind(row) == "TRIG"]
    events = (event for row in rows for event in code_onsets(recording.data[row], recording.rate_hz))
    return tuple(sorted(events, key=lambda event: event.onset_s))


def code_labels(codes: FloatArray) -> dict[int, str]:
    """By row, the codes other than 0."""
    return {row: f"{codes[row]:.12g}" for row in np.flatnonzero(np.nan_to_num(codes)).tolist()}


def marker_runs(labels: Mapping[int, str], places: IntArray, rate_hz: float) -> list[Event]:
    """One event for each run of rows with one label. A long run is a label that lasts."""
    events = []
    for (label, _), run in groupby(enumerate(sorted(labels)), key=lambda item: (labels[item[1]], item[1] - item[0])):
        rows = [row for _, row in run]
        length_s = int(places[rows[-1]] + 1 - places[rows[0]]) / rate_hz
        lasts = length_s >= _HELD_LABEL_S and len(rows) > 1
        events.append(Event(int(places[rows[0]]) / rate_hz, length_s if lasts else 0.0, label))
    return events
