"""The default c-VEP decoder: it learns the response to single events, and so predicts that to any code."""

from collections.abc import Iterable, Iterator, Sequence

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.decoder import LikelihoodDecoder
from runner.paradigms.cvep.fitting import CodeStretch, ResponseModel, fit_response
from runner.paradigms.cvep.likelihood import expected_responses, posterior
from runner.paradigms.cvep.whitening import ORDER
from runner.scoring.stopping import Posterior


class Reconvolution(LikelihoodDecoder):
    _model: ResponseModel
    _prepared: FloatArray
    """The responses for windows that start where the setup's does, made ahead so that a live decision is quick."""

    def fit_at(self, epochs: Sequence[FloatArray], labels: Sequence[str], starts_s: Sequence[float]) -> None:
        trials = [
            CodeStretch(signal, self._codes[label], start_s)
            for signal, label, start_s in zip(self._filter.apply(epochs, ORDER), labels, starts_s, strict=True)
        ]
        self._model = fit_response(trials, self._bit_rate_hz, self._filter.rate_hz)
        self._prepared = self._expected(self.setup.start_s, max(len(trial.signal) for trial in trials))

    def looks(self, epoch: FloatArray, start_s: float, lengths: Iterable[int]) -> Iterator[Posterior]:
        white = self._model.whiten(self._filter.apply([epoch], ORDER)[0])
        is_prepared = start_s == self.setup.start_s and len(white) <= self._prepared.shape[-1]
        responses = self._prepared if is_prepared else self._expected(start_s, len(white))
        for rows in map(self._filter.rows, lengths):
            yield Posterior(self.setup.labels, posterior(white[:rows], responses, self._filter.rate_hz))

    def _expected(self, start_s: float, rows: int) -> FloatArray:
        codes = list(self._codes.values())
        return expected_responses(self._model.kernels, codes, self._bit_rate_hz, self._filter.rate_hz, start_s, rows)
