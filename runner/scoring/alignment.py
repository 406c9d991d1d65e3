"""Brings a subject's runs to the same channels, in one order, at one rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runner.core.arrays import BoolArray, FloatArray
from runner.core.channels import find_channel, pick_channels
from runner.core.errors import InputError
from runner.core.recording import Recording
from runner.dsp.filters import bridge_gaps, resample

_SAME_RATE = 2e-5
"""Rates this near drift apart by 2 ms in a trial of 100 s."""
_STUCK_SHARE = 0.9


def shared_channels(
    recordings: Sequence[Recording], wanted: Sequence[str] | None, with_eog: bool
) -> tuple[tuple[str, ...], list[str]]:
    """The channels to score, as the first run spells them, and a warning if some runs lack others."""
    first = recordings[0]
    if wanted:
        for recording in recordings:
            pick_channels(wanted, recording.channels, recording.source or None)
        bad = [name for recording in recordings for name in recording.bad_channels]
        if not (good := [name for name in wanted if find_channel(name, bad) is None]):
            cause = f"Every channel to score is marked as bad: {', '.join(wanted)}."
            raise InputError(cause, "Choose others with --channels, or take a mark back.", first.source or None)
        return tuple(first.channels[row] for row in pick_channels(good, first.channels)), []
    usable = [_usable_channels(recording, with_eog) for recording in recordings]
    shared = tuple(name for name in usable[0] if all(find_channel(name, names) is not None for names in usable))
    if not shared:
        raise InputError("These runs have no channel in common.", "Score them one by one.", first.source or None)
    if others := dict.fromkeys(name for names in usable for name in names if find_channel(name, shared) is None):
        return shared, [f"Left out, as not every run has them: {', '.join(others)}."]
    return shared, []


def _usable_channels(recording: Recording, with_eog: bool) -> list[str]:
    rows = recording.signal_rows
    if not rows:
        raise InputError(
            "No channel is named as an electrode, so there is nothing to score.",
            f"Choose some with --channels, from: {', '.join(recording.channels)}.",
            recording.source or None,
        )
    eeg_rows = [row for row in rows if with_eog or recording.kind(row) == "EEG"]
    return [recording.channels[row] for row in eeg_rows or rows]


def with_channels(recording: Recording, channels: tuple[str, ...]) -> Recording:
    if recording.channels == channels:
        return recording
    rows = pick_channels(channels, recording.channels, recording.source or None)
    kinds = tuple(recording.kind(row) for row in rows)
    return replace(recording, data=recording.data[rows], channels=channels, kinds=kinds)


def at_rate(recording: Recording, rate_hz: float) -> Recording:
    """The recording with finite samples at this rate, or at its own where the difference cannot matter."""
    data = bridge_gaps(recording.data)
    if abs(recording.rate_hz / rate_hz - 1) <= _SAME_RATE:
        return replace(recording, data=data)
    return replace(recording, data=resample(data, recording.rate_hz, rate_hz), rate_hz=rate_hz)


def is_stuck(window: FloatArray) -> BoolArray:
    """Per channel, whether nearly all samples have one value: it is flat, or on a rail."""
    middle = np.sort(window, axis=1)[:, window.shape[1] // 2, np.newaxis]
    return np.asarray(np.mean(np.abs(window - middle) < 1e-9, axis=1) >= _STUCK_SHARE)
