"""What a decoder is: `fit` and `predict` on plain arrays, with no knowledge of files, cues or screens."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from runner.core.arrays import FloatArray
from runner.core.mains import possible_mains_hz
from runner.core.recording import Mark
from runner.core.score_settings import ScoreSettings
from runner.scoring.stopping import Posterior, StoppingRule


@dataclass(frozen=True)
class Setup:
    """All that a decoder may know before it has seen a trial."""

    settings: ScoreSettings
    method: str
    labels: tuple[str, ...]
    """The classes that may be answered, whether or not the training trials hold them."""
    channels: tuple[str, ...]
    rate_hz: float
    mains_hz: float | None = None
    rate_is_measured: bool = True
    start_s: float = 0.0
    """Where a trial's window starts, from its onset."""
    lead_s: float = 0.0
    """Every epoch begins with this much signal from before its window, in which filters can settle."""
    has_marks: bool = False
    """Whether the selections hold marks, as a speller's flashes are."""

    @property
    def lead_samples(self) -> int:
        return round(self.lead_s * self.rate_hz)

    @property
    def mains_candidates_hz(self) -> tuple[float, ...]:
        """The frequencies to avoid: both, where the mains are unknown."""
        return possible_mains_hz(self.mains_hz)

    @property
    def hums_hz(self) -> tuple[float, ...]:
        """Where hum may lie: on the mains and their first harmonics."""
        return tuple(harmonic * hz for hz in self.mains_candidates_hz for harmonic in (1, 2, 3))


@dataclass(frozen=True)
class Answer:
    label: str | None
    """None is a miss."""
    confidence: float | None = None
    time_s: float | None = None
    """From the trial's onset, if the answer needed less than the whole window."""
    log_odds: tuple[float, ...] | None = None
    """For each of the setup's labels, against the others. With them, a result is judged by its AUC."""


@dataclass(frozen=True, eq=False)
class Selection:
    """A stretch of signal that gets one answer."""

    epoch: FloatArray
    marks: tuple[Mark, ...] = ()
    """Those whose own windows the epoch holds, timed from its first sample."""


class Decoder(ABC):
    """An epoch is (channels, lead + window samples) of unfiltered, finite µV. Epochs may differ in length."""

    stopping_rule: StoppingRule = StoppingRule()
    """When its `posterior` is enough."""

    @abstractmethod
    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        """Learn from these trials. It is called at most once, and never on a method that needs no training."""

    @abstractmethod
    def predict(self, epoch: FloatArray) -> Answer:
        """The answer for a whole window. It changes nothing in the decoder."""

    def predict_early(self, epoch: FloatArray) -> Answer | None:
        """In place of `posterior`, for a decoder with no probabilities: its answer so far, or None to go on."""
        return None

    def posterior(self, selection: Selection) -> Posterior | None:
        """The evidence in a selection that is still growing, or None if it is too short to say."""
        return None

    def learn(self, selection: Selection) -> None:  # noqa: B027
        """A selection has ended, and this is all of it. A decoder that adapts learns from it, with no label."""

    # These three are what is called. A decoder that needs the marks replaces them.

    def fit_selections(self, selections: Sequence[Selection], labels: Sequence[str]) -> None:
        """As `fit`, with each trial's marks."""
        self.fit([selection.epoch for selection in selections], labels)

    def predict_selection(self, selection: Selection) -> Answer:
        """As `predict`, with the marks."""
        return self.predict(selection.epoch)

    def predict_selection_early(self, selection: Selection) -> Answer | None:
        """The answer for a selection that is still growing, or None while the evidence is not enough."""
        posterior = self.posterior(selection)
        if posterior is None:
            return self.predict_early(selection.epoch)
        return Answer(posterior.label, posterior.confidence) if self.stopping_rule.is_enough(posterior) else None

    @property
    def stops_early(self) -> bool:
        """Whether it can answer before the window ends."""
        methods = ("posterior", "predict_early", "predict_selection_early")
        return any(getattr(type(self), name) is not getattr(Decoder, name) for name in methods)
