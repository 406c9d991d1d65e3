"""Blinks of many kinds, as `eog_spikerbox`'s amplifier would record them, to set among its looks."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import butter, detrend, find_peaks, lfilter
from scipy.signal.windows import tukey

from runner.core.arrays import FloatArray
from runner.core.recording import Event, Recording
from runner.dsp.filters import band_pass, resample
from runner.formats import read_recording

RATE_HZ = 250
COUNT = 40
TRIAL_S = 4
_TIME_S = np.arange(TRIAL_S * RATE_HZ) / RATE_HZ
_AMPLIFIER = ((0.36, "highpass"), (1.07, "highpass"), (2.84, "lowpass"))
"""First-order filters, fitted to the median look of the first run."""
_NATURAL = {
    "cvep_thielen2021/sub-03_run-1.edf": ("Fpz", 1),
    "eyes_mmidb/sub-03_run-1.edf": ("Fz", 1),
    "p300_muse/sub-05_run-1.edf": ("TP9", -1),
    "ssvep_muse/sub-04_run-1.edf": ("TP9", -1),
}
"""Recordings in which people blink by themselves, with the channel and the sign of the blinks."""

Kind = Callable[[list[Recording], np.random.Generator], FloatArray]


def amplified(lids: FloatArray, rng: np.random.Generator) -> FloatArray:
    """From a third of a look's height to more than all of it."""
    for hz, kind in _AMPLIFIER:
        lids = lfilter(*butter(1, hz, kind, fs=RATE_HZ), lids)
    return lids / np.abs(lids).max() * rng.uniform(130, 500)


@cache
def natural_blinks() -> list[FloatArray]:
    blinks = []
    for name, (channel, sign) in _NATURAL.items():
        run = read_recording(Path(os.environ["EEGRUN_TEST_DATA"]) / "recordings" / name)
        signal = sign * resample(run.data[[run.channels.index(channel)]], run.rate_hz, RATE_HZ)[0]
        smooth = band_pass(signal, RATE_HZ, None, 15)
        peaks = find_peaks(smooth, prominence=150, wlen=RATE_HZ // 2, distance=RATE_HZ)[0]
        for peak in peaks[(peaks > RATE_HZ) & (peaks < len(signal) - RATE_HZ)][:10]:
            blink = signal[peak - RATE_HZ // 2 : peak + RATE_HZ]
            blinks.append(np.pad((blink - np.median(blink)) * tukey(len(blink)), (0, len(_TIME_S) - len(blink))))
    return blinks


def natural(runs: list[Recording], rng: np.random.Generator) -> FloatArray:
    return amplified(natural_blinks()[rng.integers(len(natural_blinks()))], rng)


def forceful(muscle: float) -> Kind:
    """The person's own, smaller or slower or quicker, with this share of their muscle noise."""

    def make(runs: list[Recording], rng: np.random.Generator) -> FloatArray:
        own = [(run, event) for run in runs for event in run.events if event.label == "blink"]
        run, event = own[rng.integers(len(own))]
        blink = run.data[0, round(event.onset_s * RATE_HZ) :][: 2 * RATE_HZ]
        slow = band_pass(blink, RATE_HZ, None, 15)
        blink = (slow + muscle * (blink - slow)) * tukey(len(blink), 0.2)
        return rng.uniform(0.5, 1) * np.interp(_TIME_S * rng.uniform(0.8, 1.25), _TIME_S[: len(blink)], blink, right=0)

    return make


def simulated(closing_s: float, closed_s: float, opening_s: float, times: int = 1) -> Kind:
    """A lid's movement with no muscle noise. Each part lasts 0.7 to 1.4 times as long as is given."""

    def make(runs: list[Recording], rng: np.random.Generator) -> FloatArray:
        corners_s = 0.3 + np.cumsum(
            np.tile([0.05, closing_s, closed_s, opening_s], times) * rng.uniform(0.7, 1.4, 4 * times)
        )
        closure = np.interp(_TIME_S, corners_s, [0, 1, 1, 0] * times)
        return amplified(np.sin(np.pi / 2 * closure) ** 2, rng)

    return make


KINDS: dict[str, Kind] = {
    "natural, of four other people": natural,
    "forceful, resized": forceful(1.0),
    "forceful, with a third of the muscle noise": forceful(1 / 3),
    "forceful, with no muscle noise": forceful(0.0),
    "simulated, quick": simulated(0.08, 0.02, 0.18),
    "simulated, double": simulated(0.08, 0.02, 0.18, times=2),
    "simulated, slow": simulated(0.25, 0.1, 0.4),
    "simulated, closed for 0.25 s": simulated(0.1, 0.25, 0.2),
    "simulated, closed for 0.8 s": simulated(0.15, 0.8, 0.25),
}


def blinking(runs: list[Recording], kind: Kind, count: int, seed: int) -> Recording:
    """A run of blinks on the person's own resting signal."""
    rng = np.random.default_rng(seed)
    onsets = [(run, round(event.onset_s * RATE_HZ)) for run in runs for event in run.events]
    rests = sorted((detrend(run.data[0, onset - 75 : onset + 50]) for run, onset in onsets), key=np.std)
    signal = np.concatenate([0 * _TIME_S, *(kind(runs, rng) for _ in range(count))])
    signal += np.resize(np.concatenate(rests[: len(rests) * 3 // 4]), len(signal))
    events = tuple(Event(TRIAL_S * (1.0 + number), 2.0, "blink") for number in range(count))
    return replace(runs[0], data=signal[np.newaxis], events=events, source="")
