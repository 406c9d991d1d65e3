"""The verdicts of the signal check, on stretches spread over whole runs."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from runner.core.channels import channel_key
from runner.core.recording import BAD_TRIAL, Recording
from runner.dsp.quality import WINDOW_S, Quality, assess
from runner.scoring.trials import is_marked_bad

_MOST_STRETCHES = 200


def qualities_by_electrode(recordings: Sequence[Recording]) -> dict[str, list[Quality]]:
    spellings: dict[str, str] = {}
    qualities: dict[str, list[Quality]] = {}
    for recording in recordings:
        for name, quality in _assessed(recording, max(10, _MOST_STRETCHES // len(recordings))):
            qualities.setdefault(spellings.setdefault(channel_key(name), name), []).append(quality)
    return qualities


def count_faults(qualities: Sequence[Quality]) -> Counter[str]:
    return Counter(quality.summary for quality in qualities if not quality.is_good)


def poor_electrodes(recording: Recording) -> dict[str, str]:
    """The commonest fault of each electrode that was bad most of the time."""
    return {
        name: faults.most_common(1)[0][0]
        for name, qualities in qualities_by_electrode([recording]).items()
        if (faults := count_faults(qualities)).total() > len(qualities) / 2
    }


def _assessed(recording: Recording, most: int) -> Iterator[tuple[str, Quality]]:
    """From the first trial to the last, since electrodes are still being mended during the signal check."""
    rows, trials, rate_hz = recording.signal_rows, recording.trials, recording.rate_hz
    names = [recording.channels[row] for row in rows]
    bad = [event for event in recording.events if event.is_bad and event.label != BAD_TRIAL]
    first_s, last_s = (trials[0].onset_s, trials[-1].end_s) if trials else (0.0, recording.duration_s)
    last_s = min(max(last_s, first_s + WINDOW_S), recording.duration_s)
    count = min(most, int((last_s - first_s) / WINDOW_S + 1e-6)) if rows else 0
    for start_s in np.linspace(first_s, last_s - WINDOW_S, max(count, 0)):
        if not is_marked_bad(start_s, start_s + WINDOW_S, bad, rate_hz):
            window = recording.data[rows, round(start_s * rate_hz) : round((start_s + WINDOW_S) * rate_hz)]
            yield from zip(names, assess(window, rate_hz, None, recording.mains_hz, names), strict=True)
