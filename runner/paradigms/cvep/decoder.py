"""What the c-VEP decoders share: they must know where in the code an epoch starts."""

from abc import abstractmethod
from collections.abc import Sequence

from runner.core.arrays import FloatArray
from runner.scoring.decoder import Answer, Decoder, Setup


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
