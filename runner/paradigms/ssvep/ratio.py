"""The classic SSVEP method (Rubáš 2022): the power at a target over that of its neighbours, against a threshold."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.spectra import Spectrum, welch
from runner.paradigms.ssvep.targets import given_thresholds, targets_of
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.paradigm import Paradigm
from runner.scoring.trial_set import TrialSet
from runner.scoring.validation import fit_fold, plan_folds

_UNTRAINED_THRESHOLD = 1.5
SEGMENT_S = 4.0


def band_ratio(spectrum: Spectrum, centre_hz: float) -> FloatArray:
    """Per channel, the power in the 1 Hz around `centre_hz` over the mean of the bands on either side."""
    below, centre, above = (spectrum.mean_power(centre_hz + step_hz, 1.0) for step_hz in (-1, 0, 1))
    return (2 * centre + 1e-30) / (below + above + 1e-30)


class RatioDecoder(Decoder):
    def __init__(self, setup: Setup) -> None:
        self._rate_hz = setup.rate_hz
        self._targets = targets_of(setup)
        self._given = given_thresholds(setup.settings, setup.labels)
        self.thresholds = dict.fromkeys(self._targets.labels, _UNTRAINED_THRESHOLD) | self._given

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        means = np.mean([self._ratios(epoch) for epoch in epochs], axis=0)
        self.thresholds = dict(zip(self._targets.labels, means.tolist(), strict=True)) | self._given

    def predict(self, epoch: FloatArray) -> Answer:
        margins = self.margins(epoch)
        best = max(margins, key=margins.__getitem__)
        return Answer(best if margins[best] > 1 else self._targets.rest or best)

    def margins(self, epoch: FloatArray) -> dict[str, float]:
        """Each target's ratio over its threshold; above 1 it is detected."""
        ratios = zip(self._targets.labels, self._ratios(epoch), strict=True)
        return {label: ratio / self.thresholds[label] for label, ratio in ratios}

    def _ratios(self, epoch: FloatArray) -> list[float]:
        spectrum = welch(epoch, self._rate_hz, SEGMENT_S)
        return [float(band_ratio(spectrum, hz).mean()) for hz in self._targets.frequencies_hz]


def count_detections(paradigm: Paradigm, trial_set: TrialSet) -> dict[str, Any]:
    """The study's own count: of each trial it asked, for each target, whether that one was shown."""
    right: list[bool] = []
    thresholds = []
    for fold in plan_folds(paradigm, trial_set).folds:
        decoder = fit_fold(paradigm, trial_set, fold)
        assert isinstance(decoder, RatioDecoder)
        thresholds.append(decoder.thresholds)
        for trial in (trial_set.trials[index] for index in fold.test):
            margins = decoder.margins(trial_set.epoch(trial))
            right += [(margin > 1) == (label == trial.label) for label, margin in margins.items()]
    means = {label: float(np.mean([fold[label] for fold in thresholds])) for label in thresholds[0]}
    return {"questions": len(right), "correct": sum(right), "thresholds": means}
