"""Finds trials whose signal is also in an earlier run, as after copying a file. They would train their own test."""

from collections.abc import Sequence

import numpy as np

from runner.core.recording import Recording
from runner.dsp.filters import detrend
from runner.scoring.alignment import is_stuck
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
        flat = prints.reshape(len(prints), -1)
        for lag_s in _LAGS_S:
            moved = prints * np.exp(2j * np.pi * _FREQUENCIES_HZ * lag_s)
            alike |= (moved.reshape(flat.shape) @ flat.conj().T).real > _ALIKE
        alike = np.tril(alike, -1)
        # Trials that are alike within one run are a generated signal, and no copy.
        if not (alike & (run_of[:, np.newaxis] == run_of)).any():
            copies.update(indices[row] for row in np.flatnonzero(alike.any(axis=1)))
    return copies


def _fingerprint(run: Recording, onset_s: float) -> ComplexArray:
    """(channels, frequencies): the phases of the background at the trial's start, which no two trials share.

    Channels weigh alike, so that one which holds a trigger or jumps between its rails does not speak for the others.
    """
    start, length = max(0, round(onset_s * run.rate_hz)), round(_COMPARED_S * run.rate_hz)
    signal = np.nan_to_num(run.data[:, start : start + length], posinf=0, neginf=0)
    if signal.shape[1] < length or run.rate_hz <= 2 * _FREQUENCIES_HZ[-1] + 2:
        return np.zeros((len(signal), len(_FREQUENCIES_HZ)), dtype=np.complex128)
    spectra = np.fft.rfft(detrend(signal) * np.blackman(length))[:, np.rint(_FREQUENCIES_HZ * _COMPARED_S).astype(int)]
    sizes = np.abs(spectra)
    usual = np.median(sizes, axis=1, keepdims=True)
    has_background = (usual > 2e-3 * sizes.max(axis=1, keepdims=True)) & ~is_stuck(signal)[:, np.newaxis]
    spectra = has_background * spectra / (np.maximum(sizes, usual) + 1e-30)
    return np.asarray(spectra / (np.linalg.norm(spectra) + 1e-30))
