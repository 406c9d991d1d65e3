"""Finds trials whose signal is also in an earlier run, as after copying a file. They would train their own test."""

from collections.abc import Sequence

import numpy as np

from runner.core.recording import Recording
from runner.dsp.filters import detrend
from runner.scoring.matrices import ComplexArray
from runner.scoring.trials import Labelled

_COMPARED_S = 1.5
_FREQUENCIES_HZ = np.arange(2.0, 40.0, 1 / _COMPARED_S)
_LAGS_S = np.linspace(-0.008, 0.008, 9)
_ALIKE = 0.93


def find_copies(runs: Sequence[Recording], trials: Sequence[Labelled]) -> set[int]:
    """The indices of the trials that repeat an earlier run's trial of the same class."""
    copies: set[int] = set()
    for label in dict.fromkeys(trial.label for trial in trials):
        indices = [index for index, trial in enumerate(trials) if trial.label == label and trial.event.status == "ok"]
        run_of = np.array([trials[index].run for index in indices])
        if len(set(run_of)) < 2:
            continue
        prints = np.array([_fingerprint(runs[trials[index].run], trials[index].event.onset_s) for index in indices])
        alike = np.zeros((len(indices), len(indices)), dtype=bool)
        for lag_s in _LAGS_S:
            alike |= (prints * np.exp(2j * np.pi * _FREQUENCIES_HZ * lag_s) @ prints.conj().T).real > _ALIKE
        alike = np.tril(alike, -1)
        # Trials that are alike within one run are a generated signal, and no copy.
        if not (alike & (run_of[:, np.newaxis] == run_of)).any():
            copies.update(indices[row] for row in np.flatnonzero(alike.any(axis=1)))
    return copies


def _fingerprint(run: Recording, onset_s: float) -> ComplexArray:
    """The phases of the background at the trial's start, which no two trials share. Zeros where there is none."""
    start, length = max(0, round(onset_s * run.rate_hz)), round(_COMPARED_S * run.rate_hz)
    signal = np.nan_to_num(run.data[:, start : start + length], posinf=0, neginf=0).sum(axis=0)
    spectrum = np.zeros(len(_FREQUENCIES_HZ), dtype=np.complex128)
    if len(signal) == length and run.rate_hz > 2 * _FREQUENCIES_HZ[-1] + 2:
        spectrum = np.fft.rfft(detrend(signal) * np.blackman(length))[
            np.rint(_FREQUENCIES_HZ * _COMPARED_S).astype(int)
        ]
    sizes = np.abs(spectrum)
    if np.median(sizes) <= 2e-3 * sizes.max():
        return np.zeros_like(spectrum)
    spectrum /= np.maximum(sizes, np.median(sizes))
    return np.asarray(spectrum / np.linalg.norm(spectrum))
