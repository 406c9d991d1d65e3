"""The default c-VEP decoder: it learns the response to single events, and so predicts that to any code."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.signal import sosfilt

from runner.core.arrays import FloatArray
from runner.dsp.filters import butter_sos, notch_sos
from runner.paradigms.cvep.decoder import CodeDecoder
from runner.paradigms.cvep.fitting import ORDER, CodeStretch, ResponseModel, fit_response
from runner.paradigms.cvep.likelihood import expected_responses, posterior
from runner.paradigms.cvep.options import SHORTEST_WINDOW_S, CvepOptions
from runner.scoring.cued import STEP_S
from runner.scoring.decoder import Answer, Selection, Setup
from runner.scoring.stopping import Posterior, StoppingRule

_WORKING_RATE_HZ = 120.0
_BAND_HZ = (1.0, 45.0)
_NOTCH_QUALITY = 10.0


class Reconvolution(CodeDecoder):
    """Its filters are causal, offline as live, so a window's answer never depends on what follows it."""

    _model: ResponseModel
    _prepared: FloatArray
    """The responses for windows that start where the setup's does, made ahead so that a live decision is quick."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        assert setup.settings.bit_rate_hz, "the paradigm's faults refuse settings without a bit rate"
        self._bit_rate_hz = setup.settings.bit_rate_hz
        self._codes = {label: setup.settings.codes[label] for label in setup.labels}
        self.stopping_rule = StoppingRule(CvepOptions.model_validate(setup.settings.options).confidence)
        self._step = max(1, round(setup.rate_hz / _WORKING_RATE_HZ))
        self._rate_hz = setup.rate_hz / self._step
        self._sos = np.vstack(
            [
                butter_sos(setup.rate_hz, _BAND_HZ[0], None, 1),
                butter_sos(setup.rate_hz, None, _BAND_HZ[1], 4),
                *(notch_sos(setup.rate_hz, hz, _NOTCH_QUALITY) for hz in setup.mains_candidates_hz),
            ]
        )

    def fit_at(self, epochs: Sequence[FloatArray], labels: Sequence[str], starts_s: Sequence[float]) -> None:
        trials = [
            CodeStretch(signal, self._codes[label], start_s)
            for signal, label, start_s in zip(self._filtered(epochs), labels, starts_s, strict=True)
        ]
        self._model = fit_response(trials, self._bit_rate_hz, self._rate_hz)
        self._prepared = self._expected(self.setup.start_s, max(len(trial.signal) for trial in trials))

    def predict_at(self, epoch: FloatArray, start_s: float) -> Answer:
        if self.setup.method != "stopping":
            return self.answers_after(epoch, start_s, [self._samples(epoch)])[0]
        first, step = (round(seconds * self.setup.rate_hz) for seconds in (SHORTEST_WINDOW_S, STEP_S))
        white, responses = self._evidence(epoch, start_s)
        lengths = (*range(first, self._samples(epoch), step), self._samples(epoch))
        look, found = self.stopping_rule.stop(self._posterior(white, responses, samples) for samples in lengths)
        return Answer(found.label, found.confidence, start_s + lengths[look] / self.setup.rate_hz)

    def posterior(self, selection: Selection) -> Posterior:
        return self._posterior(*self._evidence(selection.epoch, self.setup.start_s), self._samples(selection.epoch))

    def answers_after(self, epoch: FloatArray, start_s: float, lengths: Sequence[int]) -> list[Answer]:
        """The best guess after each of these numbers of the window's samples."""
        white, responses = self._evidence(epoch, start_s)
        looks = (self._posterior(white, responses, samples) for samples in lengths)
        return [Answer(look.label, look.confidence) for look in looks]

    def _posterior(self, white: FloatArray, responses: FloatArray, samples: int) -> Posterior:
        return Posterior(self.setup.labels, posterior(white[: -(-samples // self._step)], responses, self._rate_hz))

    def _evidence(self, epoch: FloatArray, start_s: float) -> tuple[FloatArray, FloatArray]:
        white = self._model.whiten(self._filtered([epoch])[0])
        is_prepared = start_s == self.setup.start_s and len(white) <= self._prepared.shape[-1]
        return white, self._prepared if is_prepared else self._expected(start_s, len(white))

    def _expected(self, start_s: float, samples: int) -> FloatArray:
        codes = list(self._codes.values())
        return expected_responses(self._model.kernels, codes, self._bit_rate_hz, self._rate_hz, start_s, samples)

    def _samples(self, epoch: FloatArray) -> int:
        return int(epoch.shape[1]) - self.setup.lead_samples

    def _filtered(self, epochs: Sequence[FloatArray]) -> list[FloatArray]:
        """Each as (ORDER + samples, channels) at the working rate. Less its first value, an offset does not ring."""
        first = self.setup.lead_samples - ORDER * self._step
        signals: list[FloatArray] = []
        for _, equally_long in groupby(epochs, key=np.shape):
            batch = np.array(list(equally_long))
            batch -= batch[..., :1].copy()
            signals.extend(np.ascontiguousarray(sosfilt(self._sos, batch)[..., first :: self._step].swapaxes(1, 2)))
        return signals
