"""What the c-VEP decoders share: they must know where in the code an epoch starts."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.filtering import CodeFilter
from runner.paradigms.cvep.options import SHORTEST_WINDOW_S, STOPPING_METHODS
from runner.scoring.cued import STEP_S
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.stopping import Posterior, StoppingOptions, StoppingRule


class CodeDecoder(Decoder):
    """A piece of a split trial starts later than the window does, so it comes with its own time from the onset."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    @abstractmethod
    def fit_at(self, epochs: Sequence[FloatArray], labels: Sequence[str], starts_s: Sequence[float]) -> None: ...

    @abstractmethod
    def predict_at(self, epoch: FloatArray, start_s: float) -> Answer: ...

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        self.fit_at(epochs, labels, [self.setup.start_s] * len(epochs))

    def predict(self, epoch: FloatArray) -> Answer:
        return self.predict_at(epoch, self.setup.start_s)


class LikelihoodDecoder(CodeDecoder):
    """One that says how probable each code is, at any length of the window."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        assert setup.settings.bit_rate_hz, "the paradigm's faults refuse settings without a bit rate"
        self._bit_rate_hz = setup.settings.bit_rate_hz
        self._codes = {label: setup.settings.codes[label] for label in setup.labels}
        self._filter = CodeFilter(setup)
        self.stopping_rule = StoppingRule(StoppingOptions.model_validate(setup.settings.options).confidence)

    @abstractmethod
    def looks(self, epoch: FloatArray, start_s: float, lengths: Iterable[int]) -> Iterator[Posterior]:
        """The evidence after each of these numbers of the window's samples."""

    def learn_at(self, epoch: FloatArray, start_s: float) -> None:
        """As `learn`."""

    def learn(self, selection: Selection) -> None:
        self.learn_at(selection.epoch, self.setup.start_s)

    def posterior(self, selection: Selection) -> Posterior:
        return next(self.looks(selection.epoch, self.setup.start_s, [self._samples(selection.epoch)]))

    def predict_at(self, epoch: FloatArray, start_s: float) -> Answer:
        if self.setup.method not in STOPPING_METHODS:
            whole = next(self.looks(epoch, start_s, [self._samples(epoch)]))
            return Answer(whole.label, whole.confidence)
        first, step = (round(seconds * self.setup.rate_hz) for seconds in (SHORTEST_WINDOW_S, STEP_S))
        lengths = (*range(first, self._samples(epoch), step), self._samples(epoch))
        look, found = self.stopping_rule.stop(self.looks(epoch, start_s, lengths))
        return Answer(found.label, found.confidence, start_s + lengths[look] / self.setup.rate_hz)

    def _samples(self, epoch: FloatArray) -> int:
        return int(epoch.shape[1]) - self.setup.lead_samples
