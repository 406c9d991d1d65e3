"""The verdicts of the signal check, on stretches spread over whole runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from runner.core.channels import channel_key
from runner.core.gaps import GapLimit
from runner.core.recording import BAD_TRIAL, Recording
from runner.dsp.quality import WINDOW_S, Quality, assess
from runner.scoring.damage import Damage

_MOST_STRETCHES = 200


@dataclass(frozen=True)
class ElectrodeQuality:
    name: str
    good_share: float
    fault_shares: tuple[tuple[str, float], ...]
    """The commonest first."""
    levels_uv: tuple[float, ...]
    """The medians of RMS, hum and drift."""

    @classmethod
    def of(cls, name: str, qualities: Sequence[Quality]) -> "ElectrodeQuality":
        faults = Counter(quality.summary for quality in qualities if not quality.is_good)
        levels_uv = np.median([(quality.rms_uv, quality.hum_uv, quality.drift_uv) for quality in qualities], axis=0)
        shares = tuple((fault, count / len(qualities)) for fault, count in faults.most_common())
        return cls(name, 1 - faults.total() / len(qualities), shares, tuple(levels_uv))


def electrode_qualities(recordings: Sequence[Recording]) -> list[ElectrodeQuality]:
    spellings: dict[str, str] = {}
    qualities: dict[str, list[Quality]] = {}
    for recording in recordings:
        for name, quality in _assessed(recording, max(10, _MOST_STRETCHES // len(recordings))):
            qualities.setdefault(spellings.setdefault(channel_key(name), name), []).append(quality)
    return [ElectrodeQuality.of(name, own) for name, own in qualities.items()]


def poor_electrodes(recording: Recording) -> dict[str, str]:
    """The commonest fault of each electrode that was bad most of the time."""
    return {each.name: each.fault_shares[0][0] for each in electrode_qualities([recording]) if each.good_share < 0.5}


def _assessed(recording: Recording, most: int) -> Iterator[tuple[str, Quality]]:
    """From the first trial to the last, since electrodes are still being fixed during the signal check."""
    rows, trials, rate_hz = recording.signal_rows, recording.trials, recording.rate_hz
    names = [recording.channels[row] for row in rows]
    damage = Damage(replace(recording, events=tuple(e for e in recording.events if e.label != BAD_TRIAL)), GapLimit())
    data = damage.filled().data
    first_s, last_s = (trials[0].onset_s, trials[-1].end_s) if trials else (0.0, recording.duration_s)
    last_s = min(max(last_s, first_s + WINDOW_S), recording.duration_s)
    count = min(most, int((last_s - first_s) / WINDOW_S + 1e-6)) if rows else 0
    for start_s in np.linspace(first_s, last_s - WINDOW_S, max(count, 0)):
        if not damage.spoils(start_s, start_s + WINDOW_S):
            window = data[rows, round(start_s * rate_hz) : round((start_s + WINDOW_S) * rate_hz)]
            yield from zip(names, assess(window, rate_hz, None, recording.mains_hz, names), strict=True)
