"""What a reader finds in a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.recording import Event, Recording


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


def code_onsets(codes: FloatArray | IntArray, rate_hz: float, *, skip_first: bool = False) -> tuple[Event, ...]:
    """One event wherever a marker channel changes to a code other than 0."""
    changed = np.diff(codes, prepend=codes[:1] if skip_first else 0) != 0
    onsets = np.flatnonzero(changed & (codes != 0))
    return tuple(Event(sample / rate_hz, 0.0, f"{codes[sample]:.12g}") for sample in onsets.tolist())
