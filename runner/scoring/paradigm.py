"""What a paradigm is. This module and each paradigm's own import without scipy or scikit-learn."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from runner.core.chart import Chart, DetailTable, SpectrumRequest
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.spectra import BANDS_HZ
from runner.scoring.live import LiveDecoder
from runner.scoring.rules import Fault, NoOptions, ScoringRules, label_key
from runner.scoring.score import Score

if TYPE_CHECKING:
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation

# Plug-ins for 0.1.0 import all four from here.
__all__ = ["Fault", "NoOptions", "Paradigm", "label_key"]

ALPHA_BAND = (*BANDS_HZ["alpha"], "alpha")


class Paradigm(ScoringRules):
    """A paradigm names its methods and makes their decoders; validation, statistics and live use come with this base.

    One that works on the continuous stream, and not on cut trials, replaces `evaluate` and `live`.
    """

    descriptions: Mapping[str, str] = MappingProxyType({})
    """By method, a noun phrase for a report's methods paragraph."""
    former_defaults: Mapping[str, str] = MappingProxyType({})
    """By release of eeg-runner, the default method that it had in place of today's."""
    needs_targets: bool = False
    """Whether it tells classes by their stimuli, so that each must have one frequency or code."""
    takes_codes: bool = False
    """Whether `--codes` is meant for it. Its classic method must do without them."""
    spells_by: tuple[str, ...] = ()
    """The keyboards that it reads, as the `by` of a `spell` step."""
    shows_averages: bool = True
    """Whether the averaged response of each condition is worth a chart."""
    calibration_advice: str = "Record one first, or let the protocol calibrate by itself."
    """What to do where a saved calibration is asked for, and the subject has none."""

    def evaluate(self, trial_set: "TrialSet") -> "Evaluation":
        """An answer for each trial that counts, from a model that never saw it."""
        from runner.scoring.validation import validate

        return validate(self, trial_set)

    def details(self, trial_set: "TrialSet", evaluation: "Evaluation") -> dict[str, Any]:
        """The paradigm's own figures, as JSON values. For a live result, `evaluation` holds the stored answers."""
        return {}

    def live(
        self, settings: ScoreSettings, channels: tuple[str, ...], rate_hz: float, mains_hz: float | None
    ) -> LiveDecoder:
        """The decoder for a run. This one cuts each trial from the stream and hands it to `decoder`."""
        from runner.scoring.cued import CuedDecoder

        return CuedDecoder(self, settings, channels, rate_hz, mains_hz)

    def calibration_details(self, recordings: Sequence[Recording], settings: ScoreSettings) -> dict[str, Any]:
        """In place of `details`, for runs that only calibrate and so have no score."""
        return {}

    def calibration_fault(self, details: dict[str, Any]) -> str:
        """What is wrong with the last calibration in `calibration_details`, if anything."""
        return ""

    def sentences(self, score: Score) -> Iterable[str]:
        """What `score.details` say, as plain text for the console, the summary and the report."""
        return ()

    def tables(self, score: Score) -> Iterable[DetailTable]:
        """What `score.details` say, as tables for the report."""
        return ()

    def charts(self, details: dict[str, Any], score: Score | None) -> Iterable[Chart]:
        """Its own charts, the most telling first. With no score, `details` are the `calibration_details`."""
        return ()

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        """The spectra to show, of the channels that were scored. Choose by place, and never by how good they look."""
        return [SpectrumRequest(channels, bands=(ALPHA_BAND,))]

    def shows_decision_times(self, times_s: Sequence[float]) -> bool:
        """Whether live decisions that came at these times are worth a chart."""
        return max(times_s) - min(times_s) > 0.5

    def libraries(self, settings: ScoreSettings, score: Score) -> Iterable[str]:
        """The packages beside numpy and scipy that made this score, by their names on PyPI, for the report."""
        return ()
