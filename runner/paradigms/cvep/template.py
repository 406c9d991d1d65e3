"""The classic c-VEP method (Klečková 2016): correlate each cycle with each target's average cycle, and vote."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.dsp.filters import band_pass
from runner.dsp.hum import without_hum
from runner.paradigms.cvep.decoder import CodeDecoder
from runner.paradigms.cvep.options import cycle_s
from runner.scoring.decoder import Answer, Setup

_BAND_HZ = (2.0, 30.0)
_WHOLE_CYCLE = 0.9


class Templates(CodeDecoder):
    """Without codes it needs no bit rate either: each trial, or each piece of a split one, is then one cycle."""

    _templates: FloatArray
    """(targets, channels, samples of a cycle)"""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._cycle_s = cycle_s(setup.settings)

    def fit_at(self, epochs: Sequence[FloatArray], labels: Sequence[str], starts_s: Sequence[float]) -> None:
        windows = [self._filtered(epoch) for epoch in epochs]
        longest = max(window.shape[1] for window in windows)
        length = longest if self._cycle_s is None else int(np.ceil(self._cycle_s * self.setup.rate_hz))
        sums = np.zeros((len(self.setup.labels), len(self.setup.channels), length))
        counts = np.zeros((len(self.setup.labels), 1, length))
        for window, label, start_s in zip(windows, labels, starts_s, strict=True):
            target, phases = self.setup.labels.index(label), self._phases(window, start_s)
            counts[target] += np.bincount(phases, minlength=length)
            sums[target] += [np.bincount(phases, channel, length) for channel in window]
        self._templates = sums / np.maximum(counts, 1)

    def predict_at(self, epoch: FloatArray, start_s: float) -> Answer:
        return Answer(self.setup.labels[vote(self.correlations(epoch, start_s))])

    def correlations(self, epoch: FloatArray, start_s: float) -> FloatArray:
        """(cycles, channels, targets). What is left after the last whole cycle counts only if there is none."""
        window, length = self._filtered(epoch), self._templates.shape[2]
        if self._cycle_s is None:
            window = window[:, :length]
        phases = self._phases(window, start_s)
        firsts = range(0, max(1, window.shape[1] - int(_WHOLE_CYCLE * length) + 1), length)
        cycles = [slice(first, first + length) for first in firsts]
        return np.array(
            [(_unit(self._templates[..., phases[cycle]]) * _unit(window[:, cycle])).sum(axis=2).T for cycle in cycles]
        )

    def _filtered(self, epoch: FloatArray) -> FloatArray:
        quiet = without_hum(epoch, self.setup.rate_hz, self.setup.hums_hz)
        return band_pass(quiet, self.setup.rate_hz, *_BAND_HZ)[:, self.setup.lead_samples :]

    def _phases(self, window: FloatArray, start_s: float) -> IntArray:
        """Each sample's place in the cycle, which seldom lasts a whole number of samples."""
        samples = np.arange(window.shape[1])
        if self._cycle_s is None:
            return samples
        period = self._cycle_s * self.setup.rate_hz
        places = (samples + start_s * self.setup.rate_hz + 0.5) % period
        return np.asarray(places, dtype=np.int64)


def vote(correlations: FloatArray) -> int:
    """The target chosen from (cycles, channels, targets): cycles vote within each electrode, then electrodes vote."""
    return int(_ballots(_ballots(correlations.swapaxes(0, 1))).argmax())


def _ballots(scores: FloatArray) -> FloatArray:
    """(…, voters, targets) to (…, targets): the votes, plus a little of the mean score, which breaks ties."""
    votes = (scores == scores.max(axis=-1, keepdims=True)).sum(axis=-2)
    return np.asarray(votes + 0.5 * scores.mean(axis=-2) / (np.abs(scores).max() + 1))


def _unit(signals: FloatArray) -> FloatArray:
    centred = signals - signals.mean(axis=-1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + 1e-12))
