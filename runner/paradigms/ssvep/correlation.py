"""The field's standard SSVEP methods: plain and filter-bank CCA, an SVM on their features, and TRCA."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.filters import band_pass
from runner.dsp.hum import without_hum
from runner.dsp.spectra import welch
from runner.paradigms.ssvep.ratio import SEGMENT_S, band_ratio
from runner.paradigms.ssvep.targets import Targets, clear_of_lines, rate_errors, targets_of
from runner.paradigms.ssvep.waves import orthonormal, sinusoids, without
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.matrices import inverse_root, shrunk

_BESIDE_HZ = (-2.0, -1.5, -1.0, 1.0, 1.5, 2.0)


def _filter_bank(epoch: FloatArray, setup: Setup, targets: Targets, bands: int) -> list[FloatArray]:
    """The epoch from just below the lowest target upwards, then from just below its second harmonic, and so on."""
    lowest_hz = min(targets.frequencies_hz)
    high_hz = max(45.0, max(targets.common_harmonics) * max(targets.frequencies_hz) + 4)
    quiet = without_hum(
        epoch - epoch.mean(axis=1, keepdims=True), setup.rate_hz, clear_of_lines(setup.hums_hz, targets)
    )
    quiet = without(quiet, clear_of_lines(setup.mains_candidates_hz, targets), setup.rate_hz)
    lows_hz = [max(band * lowest_hz - 4, lowest_hz / 2) for band in range(1, bands + 1)]
    limit_hz = min(high_hz, 0.45 * setup.rate_hz) - 4
    return [band_pass(quiet, setup.rate_hz, hz, high_hz) for hz in lows_hz if hz == lows_hz[0] or hz < limit_hz]


def _band_weights(bands: int) -> FloatArray:
    """As in Chen and others (2015)."""
    return np.asarray(np.arange(1, bands + 1) ** -1.25 + 0.25)


class CcaDecoder(Decoder):
    """The target whose sinusoids correlate best with some mix of the channels.

    The answer is rest unless that target also beats the frequencies beside it, so nothing is trained.
    """

    def __init__(self, setup: Setup, bands: int = 1) -> None:
        self._setup = setup
        self._targets = targets_of(setup)
        self._bands = bands

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        """There is nothing to learn."""

    def predict(self, epoch: FloatArray) -> Answer:
        targets_hz = np.array(self._targets.frequencies_hz)
        bank = self.bank(epoch)
        scores = self.scores(bank, targets_hz)
        best = int(np.argmax(scores))
        if self._targets.rest:
            beside_hz = [hz for hz in targets_hz[best] + _BESIDE_HZ if hz > 0 and np.abs(targets_hz - hz).min() > 0.6]
            if beside_hz and scores[best] < 1.25 * self.scores(bank, np.array(beside_hz)).max():
                return Answer(self._targets.rest)
        return Answer(self._targets.labels[best])

    def bank(self, epoch: FloatArray) -> FloatArray:
        return orthonormal(np.array(_filter_bank(epoch, self._setup, self._targets, self._bands)))

    def scores(self, bank: FloatArray, frequencies_hz: FloatArray) -> FloatArray:
        """For each frequency, the weighted sum over the bands of its largest squared canonical correlation."""
        samples, rate_hz = bank.shape[-1], self._setup.rate_hz
        harmonics_hz = np.outer(frequencies_hz, self._targets.common_harmonics)
        scores = []
        # Half as fine a search loses little in a correlation.
        for error in rate_errors(self._setup, samples / rate_hz / 2, max(self._targets.frequencies_hz)):
            cross = sinusoids(error * harmonics_hz, samples, rate_hz)[:, np.newaxis] @ np.swapaxes(bank, 1, 2)
            scores.append(np.linalg.eigvalsh(cross @ np.swapaxes(cross, 2, 3))[..., -1] @ _band_weights(len(bank)))
        return np.asarray(np.max(scores, axis=0))


class SvmDecoder(Decoder):
    """A linear support vector machine on each target's canonical correlation and each line's band ratio."""

    def __init__(self, setup: Setup) -> None:
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler
        from sklearn.svm import SVC

        self._rate_hz = setup.rate_hz
        self._targets = targets_of(setup)
        self._cca = CcaDecoder(setup)
        self._model = make_pipeline(StandardScaler(), SVC(kernel="linear", C=0.3, class_weight="balanced"))

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        self._model.fit([self._features(epoch) for epoch in epochs], labels)

    def predict(self, epoch: FloatArray) -> Answer:
        return Answer(str(self._model.predict([self._features(epoch)])[0]))

    def _features(self, epoch: FloatArray) -> FloatArray:
        correlations = self._cca.scores(self._cca.bank(epoch), np.array(self._targets.frequencies_hz))
        spectrum = welch(epoch, self._rate_hz, SEGMENT_S)
        ratios = [band_ratio(spectrum, line.hz).mean() for line in self._targets.lines if line.harmonic <= 2]
        return np.asarray(np.log(np.concatenate([correlations, ratios]) + 1e-12))


class TrcaDecoder(Decoder):
    """Ensemble task-related component analysis (Nakanishi and others 2018), for flicker locked to the trial's onset."""

    _BANDS = 3

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._targets = targets_of(setup)
        self._rest_below = -np.inf

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        samples = min(epoch.shape[1] for epoch in epochs)
        banks = np.array([self._bank(epoch[:, :samples]) for epoch in epochs])
        by_target = [banks[np.array(labels) == label] for label in self._targets.labels]
        self._filters = np.stack([_most_repeatable(trials) for trials in by_target], axis=1)
        self._templates = np.array([self._filters @ trials.mean(axis=0) for trials in by_target])
        if self._targets.rest:
            resting = [
                self._scores(bank, self._templates).max() for bank in banks[np.array(labels) == self._targets.rest]
            ]
            # A trial is compared with the mean of the others, as a new one would be.
            looking = [
                self._scores(bank, (self._filters @ (trials.sum(axis=0) - bank))[np.newaxis])[0]
                for trials in by_target
                for bank in trials
            ]
            self._rest_below = float(np.median(resting) + max(np.median(looking), np.median(resting))) / 2

    def predict(self, epoch: FloatArray) -> Answer:
        scores = self._scores(self._bank(epoch[:, : self._templates.shape[-1]]), self._templates)
        best = int(np.argmax(scores))
        return Answer(self._targets.rest if scores[best] < self._rest_below else self._targets.labels[best])

    def _bank(self, epoch: FloatArray) -> FloatArray:
        return np.array(_filter_bank(epoch, self._setup, self._targets, self._BANDS))

    def _scores(self, bank: FloatArray, templates: FloatArray) -> FloatArray:
        sources, templates = self._filters @ bank, templates[..., : bank.shape[-1]]
        norms = np.linalg.norm(templates, axis=(2, 3)) * np.linalg.norm(sources, axis=(1, 2)) + 1e-30
        return np.asarray(np.sum(templates * sources, axis=(2, 3)) / norms @ _band_weights(len(bank)))


def _most_repeatable(trials: FloatArray) -> FloatArray:
    """(bands, channels): the mix that is most alike in all of (trials, bands, channels, samples)."""
    whitener = inverse_root(shrunk(np.sum(trials @ np.swapaxes(trials, -1, -2), axis=0), 1e-6))
    total = whitener @ trials.sum(axis=0)
    return np.asarray((whitener @ np.linalg.eigh(total @ np.swapaxes(total, -1, -2))[1])[..., -1])
