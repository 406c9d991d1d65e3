"""Electro-oculography: looks to the left and right as commands, found in the stream with no knowledge of the cue."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from runner.core.chart import Chart, SpectrumRequest
from runner.core.errors import InputError, RunnerError
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.paradigms.eog import presentation
from runner.paradigms.eog.labels import BLINK, SIDES, has_both_sides, is_blink, side_of
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.live import LiveDecoder
from runner.scoring.paradigm import Paradigm
from runner.scoring.rules import Fault
from runner.scoring.score import Score

if TYPE_CHECKING:
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation


class Eog(Paradigm):
    name = "eog"
    method_names = ("shape", "peak")
    default_method = "shape"
    classic_method = "peak"
    descriptions = MappingProxyType(
        {
            "shape": "steps in the continuous horizontal EOG that match the calibrated look in shape and size, "
            "come without a burst of muscle noise, outlast a blink, and are not the eyes' return to the middle",
            "peak": "peaks of the continuous EOG, less a running mean, within 20% of those calibrated (Loboda 2017)",
        }
    )
    advice = (
        "Check the electrodes on either side of the eyes, and that the subject looks quickly and far to the side, "
        "with the head still."
    )
    labelling = "Trials are annotations `left`, `right` and `blink`."
    reads_eog = True
    shortest_window_s = 0.3
    quiet_label = BLINK
    shows_averages = False
    calibration_advice = "Record one first, with: eegrun run eog-calibration. Or let the protocol calibrate by itself."

    def decoder(self, setup: Setup) -> Decoder:
        raise TypeError("EOG is decoded from the stream, by `evaluate` and `live`, and not from cut trials")

    def recognises(self, labels: Sequence[str]) -> bool:
        """`left` and `right` alone may as well be imagined movements."""
        return set(SIDES) <= set(map(side_of, labels)) and any(map(is_blink, labels))

    def class_of(self, label: str, settings: ScoreSettings) -> str | None:
        if is_blink(label):
            return BLINK
        side = side_of(label)
        return side and next((known for known in settings.labels if side_of(known) == side), side)

    def classes(self, settings: ScoreSettings, found: Sequence[str]) -> tuple[str, ...]:
        held = {self.class_of(label, settings) for label in (*settings.labels, *found)}
        return tuple(known for label in (*SIDES, BLINK) if (known := self.class_of(label, settings)) and known in held)

    def faults(self, settings: ScoreSettings) -> list[Fault]:
        fix = "Label the looks `left` and `right`, and any trials that ask for a blink `blink`."
        held = set(map(side_of, settings.labels))
        return [(None, f"There is no trial of a look `{side}`.", fix) for side in SIDES if side not in held]

    def can_train(self, setup: Setup, labels: Sequence[str]) -> bool:
        return has_both_sides(labels)

    def evaluate(self, trial_set: "TrialSet") -> "Evaluation":
        from runner.paradigms.eog.evaluation import evaluate_stream

        return evaluate_stream(self, trial_set)

    def details(self, trial_set: "TrialSet", evaluation: "Evaluation") -> dict[str, Any]:
        from runner.paradigms.eog import figures
        from runner.paradigms.eog.evaluation import calibrations, plan_calibrations

        details = figures.tallies(trial_set, evaluation.answers)
        is_live = evaluation.validation == "live"
        if is_live:
            details["unasked"] = figures.unasked(
                trial_set, figures.heard_live(trial_set, evaluation.answers), evaluation.answers
            )
        # A live test may have used a calibration that is not among these runs.
        if not is_live or any(trial.event.role == "calibrate" for trial in trial_set.trials):
            with suppress(InputError):
                fits = calibrations(trial_set, plan_calibrations(self, trial_set))
                details["calibrations"] = [{"good": fit.quality.good, "message": fit.quality.message} for fit in fits]
                details["traces"] = figures.traces(fits[-1])
        return details

    def live(
        self, settings: ScoreSettings, channels: tuple[str, ...], rate_hz: float, mains_hz: float | None
    ) -> LiveDecoder:
        from runner.paradigms.eog.stream import LookDecoder

        return LookDecoder(self, settings, channels, rate_hz, mains_hz)

    def calibration_details(self, recordings: Sequence[Recording], settings: ScoreSettings) -> dict[str, Any]:
        from runner.scoring.scorer import score_recordings

        with suppress(RunnerError):
            runs = [
                replace(run, events=tuple(e for e in run.events if e.role == "calibrate" or e.is_bad))
                for run in recordings
            ]
            return score_recordings(runs, settings).details
        return {}

    def calibration_fault(self, details: dict[str, Any]) -> str:
        calibrations = details.get("calibrations")
        return calibrations[-1]["message"] if calibrations and not calibrations[-1]["good"] else ""

    def sentences(self, score: Score) -> Iterable[str]:
        return presentation.sentences(score)

    def charts(self, details: dict[str, Any], score: Score | None) -> Iterable[Chart]:
        return presentation.charts(details)

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        """A look is a step, of which a spectrum says nothing."""
        return ()

    def shows_decision_times(self, times_s: Sequence[float]) -> bool:
        """They are the subject's reaction times, and say nothing of the decoder."""
        return False


PARADIGM = Eog()
