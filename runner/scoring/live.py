"""What a decoder must do to answer during a run. It sees only past samples, and never the cue."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from runner.core import plugins
from runner.core.arrays import FloatArray
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings


@dataclass(frozen=True)
class Decision:
    label: str
    sample: int
    """How many samples had been pushed up to the last one that the decision used."""
    confidence: float | None = None


@dataclass(frozen=True)
class Calibration:
    good: bool
    message: str
    """For the operator: how well it went and, if poorly, what to check."""


class LiveDecoder(Protocol):
    def calibrate(self, recordings: list[Recording]) -> Calibration:
        """Fit to the `ok` trials of `recordings`, in place of any earlier fit.

        They have the decoder's channels and about its rate, and may come from an earlier run. A poor calibration is
        still fitted where that is possible at all; it never raises.
        """

    def push(self, samples: FloatArray) -> list[Decision]:
        """Take the next (channels, samples) of the stream, cut anywhere, and return the decisions that they bring.

        Every sample of the run is pushed, from before any calibration. A self-paced decoder may answer at any time.
        A cued one answers once, and only after a `begin` with `stop_early`.
        """

    def begin(self, onset: int, stop_early: bool) -> None:
        """A trial starts at this sample of the stream, which may lie up to 2 s back or ahead.

        Only one is open at a time. Where windows overlap, the next begins when the last has finished, and so may lie
        a window's length further back.
        """

    def finish(self, end: int) -> Decision | None:
        """Trial and window ended at this sample, which has been pushed: answer now if none was given, or miss."""


@runtime_checkable
class SelectionDecoder(LiveDecoder, Protocol):
    """A live decoder that also takes marks, and knows whether it can stop early."""

    @property
    def stops_early(self) -> bool:
        """If so, free control takes only the decisions of `push`, and none that `finish` forces."""

    def mark(self, sample: int, items: tuple[str, ...]) -> None:
        """The open trial has a mark at this sample. Marks come in order."""


@runtime_checkable
class PosteriorDecoder(SelectionDecoder, Protocol):
    """A live decoder that may know how probable each label is."""

    @property
    def has_posterior(self) -> bool:
        """Only then do the other methods apply."""

    @property
    def is_hopeless(self) -> bool:
        """Whether the open self-paced selection has shown that the subject attends to nothing."""

    def begin_self_paced(self, onset: int) -> None:
        """In place of `begin`, where nobody asked the subject for anything."""

    def probabilities(self) -> dict[str, float]:
        """Of each label at this moment of the open trial, for feedback. Empty while it cannot say."""


def make_live_decoder(
    settings: ScoreSettings, channels: tuple[str, ...], rate_hz: float, mains_hz: float | None
) -> LiveDecoder:
    """A decoder for a stream of exactly these channels, which `settings.channels` has already chosen."""
    decoder: LiveDecoder = plugins.load("paradigm", settings.paradigm).live(settings, channels, rate_hz, mains_hz)
    return decoder
