"""Each trial is answered from itself and the trials before it, and no label is ever seen."""

from collections.abc import Iterable, Iterator, Sequence

from runner.core.arrays import FloatArray
from runner.core.channels import electrode_place
from runner.paradigms.cvep.decoder import LikelihoodDecoder
from runner.paradigms.cvep.uncalibrated.learner import Learner, WeighedTrial
from runner.paradigms.cvep.uncalibrated.prior import ResponsePrior
from runner.scoring.decoder import Setup
from runner.scoring.stopping import Posterior

_MOST_CHANNELS = 8
"""The noise of more cannot be learnt from a first trial."""
_LEAD_S = 0.8
"""Of the signal before a window, this much teaches the noise too. In the rest, the filter settles."""


class Uncalibrated(LikelihoodDecoder):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._rows = sorted(sorted(range(len(setup.channels)), key=self._distance_from_oz)[:_MOST_CHANNELS])
        self._history = round(_LEAD_S * self._filter.rate_hz)
        self._prior = ResponsePrior(list(self._codes.values()), self._bit_rate_hz, self._filter.rate_hz)
        self._learner = Learner(len(self._rows), self._filter.rate_hz)

    def fit_at(self, epochs: Sequence[FloatArray], labels: Sequence[str], starts_s: Sequence[float]) -> None:
        for epoch, start_s in zip(epochs, starts_s, strict=True):
            self.learn_at(epoch, start_s)

    def looks(self, epoch: FloatArray, start_s: float, lengths: Iterable[int]) -> Iterator[Posterior]:
        for look in self._looks(epoch, start_s, lengths):
            log_odds = look.log_odds
            yield Posterior.from_log_odds(self.setup.labels, log_odds[:-1], none=log_odds[-1])

    def learn_at(self, epoch: FloatArray, start_s: float) -> None:
        self._learner.learn(next(self._looks(epoch, start_s, [self._samples(epoch)])))

    def _looks(self, epoch: FloatArray, start_s: float, lengths: Iterable[int]) -> Iterator[WeighedTrial]:
        (signal,) = self._filter.apply([epoch[self._rows]], self._history)
        for rows in map(self._filter.rows, lengths):
            yield WeighedTrial(self._learner, signal[: self._history + rows], self._prior.responses(start_s, rows))

    def _distance_from_oz(self, row: int) -> float:
        """An input with no electrode's name may be anywhere, so it comes after the back of the head."""
        x, y = electrode_place(self.setup.channels[row]) or (0.0, 0.0)
        return x**2 + (y + 1) ** 2
