"""The default c-VEP decoder: it learns the response to single events, and so predicts that to any code."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.decoder import LikelihoodDecoder
from runner.paradigms.cvep.fitting import CodeStretch, ResponseModel, fit_response
from runner.paradigms.cvep.likelihood import expected_responses, posterior
from runner.paradigms.cvep.remainders import SPAN_S, remainders
from runner.paradigms.cvep.whitening import ORDER
from runner.scoring.stopping import Posterior


class Reconvolution(LikelihoodDecoder):
    _model: ResponseModel
    _remainders: FloatArray
    _prepared: FloatArray
    """The responses for windows that start where the setup's does, made ahead so that a live decision is quick."""

    def fit_at(self, epochs: Sequence[FloatArray], labels: Sequence[str], starts_s: Sequence[float]) -> None:
        trials = [
            CodeStretch(signal, self._codes[label], start_s)
            for signal, label, start_s in zip(self._filter.apply(epochs, ORDER), labels, starts_s, strict=True)
        ]
        self._model = fit_response(trials, self._bit_rate_hz, self._filter.rate_hz)
        responses = self._modelled(self.setup.start_s, max(len(trial.signal) for trial in trials))
        self._remainders = self._fit_remainders(trials, responses[:, responses.shape[1] // 2])
        self._prepared = self._corrected(responses)

    def looks(self, epoch: FloatArray, start_s: float, lengths: Iterable[int]) -> Iterator[Posterior]:
        white = self._model.whiten(self._filter.apply([epoch], ORDER)[0])
        is_prepared = start_s == self.setup.start_s and len(white) <= self._prepared.shape[-1]
        responses = self._prepared if is_prepared else self._expected(start_s, len(white))
        for rows in map(self._filter.rows, lengths):
            yield Posterior(self.setup.labels, posterior(white[:rows], responses, self._filter.rate_hz))

    def _expected(self, start_s: float, rows: int) -> FloatArray:
        responses = self._modelled(start_s, rows)
        return self._corrected(responses) if start_s == self.setup.start_s else responses

    def _modelled(self, start_s: float, rows: int) -> FloatArray:
        codes = list(self._codes.values())
        return expected_responses(self._model.kernels, codes, self._bit_rate_hz, self._filter.rate_hz, start_s, rows)

    def _corrected(self, responses: FloatArray) -> FloatArray:
        responses[..., : self._remainders.shape[-1]] += self._remainders[:, np.newaxis]
        return responses

    def _fit_remainders(self, trials: Sequence[CodeStretch], responses: FloatArray) -> FloatArray:
        """From the openings of the trials that start where the window does."""
        trials = [trial for trial in trials if trial.start_s == self.setup.start_s]
        if not trials:
            return responses[..., :0]
        rows = min(round(SPAN_S * self._filter.rate_hz), *(len(trial.signal) - ORDER for trial in trials))
        # Laid end to end, the openings are whitened in one go.
        joined = self._model.whiten(np.concatenate([trial.signal[: ORDER + rows] for trial in trials]))
        white = joined[(ORDER + rows) * np.arange(len(trials))[:, np.newaxis] + np.arange(rows), : responses.shape[1]]
        targets = np.array([list(self._codes.values()).index(trial.code) for trial in trials])
        residuals = white.swapaxes(1, 2) - responses[targets, :, :rows]
        return remainders(residuals, targets, len(responses), self._filter.rate_hz)
