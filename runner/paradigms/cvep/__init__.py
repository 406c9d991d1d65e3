"""Code-modulated visual evoked potentials: which of several flickering codes the subject attends to."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice
from statistics import mean
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from runner.core.chart import Chart, DetailTable, SpectrumRequest
from runner.core.score_settings import ScoreSettings
from runner.dsp.codes import correlation, is_code
from runner.paradigms.cvep import presentation
from runner.paradigms.cvep.options import SHORTEST_WINDOW_S, UNCALIBRATED_METHODS, cycle_s
from runner.paradigms.electrodes import over_visual_cortex
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.paradigm import Paradigm
from runner.scoring.rules import Fault, label_key
from runner.scoring.score import Score
from runner.scoring.stopping import StoppingOptions

if TYPE_CHECKING:
    from runner.paradigms.cvep.decoder import LikelihoodDecoder
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation

_RECONVOLUTION = (
    "the likelihood of each code under a linear model of the response to its flashes and edges (reconvolution), "
    "with multichannel autoregressive noise"
)
_UNCALIBRATED = (
    "the likelihood of each code under a linear model of the response that was learnt, with no labels, from the trial "
    "itself and those before it"
)
_STOPPING = "each trial ending once one target's posterior probability was high enough"
_BIT_RATES_HZ = (1.0, 1000.0)
_UNKNOWN_DELAY_S = 0.3


class Cvep(Paradigm):
    name = "cvep"
    method_names = ("reconvolution", "stopping", *UNCALIBRATED_METHODS, "template")
    default_method = "reconvolution"
    classic_method = "template"
    descriptions = MappingProxyType(
        {
            "reconvolution": _RECONVOLUTION,
            "stopping": f"{_RECONVOLUTION}, {_STOPPING}",
            "uncalibrated": _UNCALIBRATED,
            "uncalibrated-stopping": f"{_UNCALIBRATED}, {_STOPPING}",
            "template": "the correlation of each cycle with each target's average cycle, per electrode, "
            "with a vote of cycles and then of electrodes (Klečková 2016)",
        }
    )
    options = StoppingOptions
    advice = (
        "Check the electrodes at the back of the head, that the subject attended to the target, "
        "that the codes and their bit rate are those shown, and that no frames were dropped."
    )
    labelling = "Each trial is an annotation that starts on its code's first bit, with the label that the code has."
    lead_s = 1.0
    shortest_window_s = SHORTEST_WINDOW_S
    needs_targets = True
    takes_codes = True
    spells_by = ("code",)
    shows_averages = False
    free_methods = ("reconvolution", "stopping", *UNCALIBRATED_METHODS)
    shortest_free_s = 2.0

    def decoder(self, setup: Setup) -> Decoder:
        from runner.paradigms.cvep.template import Templates

        return Templates(setup) if setup.method == "template" else _likelihood_decoder(setup.method)(setup)

    def needs_training(self, method: str, settings: ScoreSettings) -> bool:
        return method not in UNCALIBRATED_METHODS

    def untrained_method(self, method: str) -> str | None:
        return method if method in UNCALIBRATED_METHODS else None

    def class_of(self, label: str, settings: ScoreSettings) -> str | None:
        if settings.labels or not settings.codes or label in settings.codes:
            return super().class_of(label, settings)
        return next((known for known in settings.codes if label_key(known) == label_key(label)), None)

    def classes(self, settings: ScoreSettings, found: Sequence[str]) -> tuple[str, ...]:
        """A target that nobody looked at was still on the screen, and reconvolution can mistake it for another."""
        if settings.labels or self._is_classic(settings):
            return settings.labels or tuple(label for label in settings.codes or found if label in found)
        return tuple(settings.codes or found)

    def faults(self, settings: ScoreSettings) -> list[Fault]:
        if not settings.codes and self._is_classic(settings):
            return super().faults(settings)
        if not settings.codes:
            fix = "Give --codes FILE and --bit-rate N, or use --method template. In a protocol, use `show: code`."
            return [(None, "This method needs the code of each target.", fix)]
        faults = super().faults(settings)
        if settings.bit_rate_hz is None:
            faults.append((None, "The codes have no bit rate.", "Give it in bits a second, as in --bit-rate 60."))
        elif not _BIT_RATES_HZ[0] <= settings.bit_rate_hz <= _BIT_RATES_HZ[1]:
            cause = f"No screen shows codes at {settings.bit_rate_hz:g} bit/s."
            faults.append((None, cause, "Give the bits a second, which is often the screen's refresh rate."))
        owners: dict[str, str] = {}
        for label in settings.labels:
            if not is_code(code := settings.codes.get(label, "")):
                fix = "Give it a code of 0 and 1 like the other targets, or leave its trials out."
                faults.append((label, f"`{label}` has no code.", fix))
            elif owners.setdefault(code, label) != label:
                fix = "Give each target its own code, or its own shift."
                faults.append((label, f"`{label}` has the same code as `{owners[code]}`.", fix))
        if faults or (settings.method or "").casefold() not in UNCALIBRATED_METHODS:
            return faults
        return list(islice(_confusable(owners, round(_UNKNOWN_DELAY_S * (settings.bit_rate_hz or 0))), 1))

    def piece_s(self, settings: ScoreSettings) -> float | None:
        return cycle_s(settings)

    def can_train(self, setup: Setup, labels: Sequence[str]) -> bool:
        if setup.method == "template":
            counts = Counter(labels)
            return all(counts[label] for label in setup.labels)
        return len(labels) >= 2

    def evaluate(self, trial_set: "TrialSet") -> "Evaluation":
        from runner.paradigms.cvep.evaluation import evaluate_likelihoods, evaluate_templates
        from runner.scoring.validation import plan_folds

        method, plan = trial_set.setup.method, plan_folds(self, trial_set)
        if method == "template":
            return evaluate_templates(trial_set, plan)
        return evaluate_likelihoods(_likelihood_decoder(method), trial_set, plan)

    def details(self, trial_set: "TrialSet", evaluation: "Evaluation") -> dict[str, Any]:
        from runner.paradigms.cvep.response import flash_response

        details: dict[str, Any] = {}
        if any(answer.time_s is not None for answer in evaluation.answers.values()):
            times_s = [
                answer.time_s or trial_set.trials[i].event.duration_s for i, answer in evaluation.answers.items()
            ]
            details["mean_time_s"] = round(mean(times_s), 3)
        if response := flash_response(trial_set):
            details["response"] = response
        return details

    def sentences(self, score: Score) -> Iterable[str]:
        return presentation.sentences(score.details)

    def tables(self, score: Score) -> Iterable[DetailTable]:
        return presentation.tables(score.details)

    def charts(self, details: dict[str, Any], score: Score | None) -> Iterable[Chart]:
        return presentation.charts(score) if score else ()

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        """Codes share one spectrum, so a curve for each would show nothing more."""
        return [SpectrumRequest(over_visual_cortex(channels), by_condition=False)]

    def shows_decision_times(self, times_s: Sequence[float]) -> bool:
        return True

    def _is_classic(self, settings: ScoreSettings) -> bool:
        return (settings.method or "").casefold() == self.classic_method


def _likelihood_decoder(method: str) -> "type[LikelihoodDecoder]":
    from runner.paradigms.cvep.reconvolution import Reconvolution
    from runner.paradigms.cvep.uncalibrated.decoder import Uncalibrated

    return Uncalibrated if method in UNCALIBRATED_METHODS else Reconvolution


def _confusable(labels: dict[str, str], bits: int) -> Iterator[Fault]:
    """Of these labels by code, each that a delay of up to `bits`, or a change of sign, would turn into another."""
    for first, second in combinations(labels, 2):
        alike = correlation(first, second) if len(first) == len(second) else [0]
        if len(first) in map(abs, alike[: bits + 1] + alike[len(alike) - bits :]):
            cause = f"The code of `{labels[second]}` is a shift or the negative of `{labels[first]}`'s."
            fix = "Only a calibration can tell those apart. Use Gold codes, or the method `reconvolution`."
            yield labels[second], cause, fix


PARADIGM = Cvep()
