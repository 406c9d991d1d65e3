"""Values in another unit than the file states, or than µV where it states none."""

from dataclasses import replace

import numpy as np

from runner.core.recording import Recording

_LAG_S = 0.025
_MOST_SAMPLES = 20_000
_VOLTS_BELOW = 1e-3
_MILLIVOLTS_BELOW = 0.2


def usual_change(recording: Recording) -> float:
    """How far the signals usually move in 25 ms, which neither offset nor drift affects. EEG moves 2 to 200 µV."""
    lag = max(1, round(_LAG_S * recording.rate_hz))
    every = max(1, recording.samples // _MOST_SAMPLES)
    changes = (
        np.abs(recording.data[row, lag::every] - recording.data[row, :-lag:every]) for row in recording.signal_rows
    )
    sizes = [np.median(change[change > 0]) for change in changes if change.any()]
    return float(np.median(sizes)) if sizes else 0.0


def rescaled(recording: Recording, factor: float, warning: str) -> Recording:
    """Changes the samples in place."""
    for row in recording.signal_rows:
        recording.data[row] *= factor
    return replace(recording, warnings=(*recording.warnings, warning))


def in_microvolts(recording: Recording, *, is_table: bool) -> Recording:
    change = usual_change(recording)
    if 0 < change < _VOLTS_BELOW:
        return rescaled(recording, 1e6, "Its values are far too small for µV, so they are read as volts.")
    if is_table and 0 < change < _MILLIVOLTS_BELOW:
        doubt = "Its values are small for µV. If they are mV, say so in the header, as in `O1 (mV)`."
        return replace(recording, warnings=(*recording.warnings, doubt))
    return recording
