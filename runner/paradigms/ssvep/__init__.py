"""Steady-state visual evoked potentials: which flickering target is looked at, if any."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from runner.core.chart import SpectrumRequest
from runner.core.errors import InputError, suggest
from runner.core.labels import named_frequency_hz
from runner.core.score_settings import ScoreSettings
from runner.core.wording import percent
from runner.paradigms.electrodes import over_visual_cortex
from runner.paradigms.ssvep.targets import (
    SsvepOptions,
    frequency_hz,
    given_thresholds,
    target_named,
)
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.paradigm import Paradigm
from runner.scoring.rules import Fault, label_key
from runner.scoring.score import Score

if TYPE_CHECKING:
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation

_REST = ("rest", "resting", "idle", "relax", "nostimulus", "nostim", "noflicker", "0hz")
_LATENCY_S = 0.14
_NO_PHASES = (
    "The method `phase` needs keys whose phases are known.",
    "Leave `method` out, or use it for a `spell` step with `by: flicker`.",
)
_LIKELIHOOD = (
    "the likelihood ratio of up to four harmonics of each target against the multichannel background at the "
    "frequencies beside them"
)
_DESCRIPTIONS = {
    "fusion": f"{_LIKELIHOOD}; where there were training trials, the usual background and the response's size, pattern "
    "and waveform were learnt from them and, with a rest class, a logistic regression on the other rhythms was added",
    "wcca": f"{_LIKELIHOOD}; the usual background and the response were learnt from the earlier trials and the "
    "decoder's own answers to them, with no labels",
    "phase": "the likelihood of each target's first three harmonics, in size and phase, after whitening by a "
    "multichannel autoregressive model; the response was a smooth function of frequency, learnt from any training "
    "trials and from the decoder's own earlier answers",
    "ratio": "the power in a 1 Hz band at each target over the mean of its two neighbours, against a threshold "
    "(Rubáš 2022)",
    "cca": "canonical correlation with each target's sinusoids, with no training",
    "fbcca": "canonical correlation with each target's sinusoids in up to three sub-bands, with no training",
    "svm": "a linear support vector machine on each target's canonical correlation and band ratios",
    "trca": "ensemble task-related component analysis in up to three sub-bands",
}


class Ssvep(Paradigm):
    name = "ssvep"
    method_names = ("fusion", "wcca", "phase", "ratio", "cca", "fbcca", "svm", "trca")
    default_method = "fusion"
    classic_method = "ratio"
    descriptions = _DESCRIPTIONS
    options = SsvepOptions
    advice = (
        "Check that an electrode lies over the visual cortex (Oz) and touches the skin, that the subject looked at "
        "the target, and that it really flickers at its frequency (`eegrun doctor` measures that)."
    )
    labelling = "Labels are frequencies, such as `13Hz`, and `rest`."
    needs_targets = True
    spells_by = ("flicker",)
    shows_averages = False
    free_methods = ("fusion", "wcca", "phase")
    shortest_free_s = 3.0

    def usual_method(self, settings: ScoreSettings) -> str:
        return "phase" if _have_phases(settings) else self.default_method

    def decoder(self, setup: Setup) -> Decoder:
        if setup.method == "phase":
            from runner.paradigms.ssvep.phase import PhaseDecoder

            if not _have_phases(setup.settings):
                raise InputError(*_NO_PHASES)
            return PhaseDecoder(setup)
        if setup.method in ("fusion", "wcca"):
            from runner.paradigms.ssvep.fusion import WhitenedDecoder

            return WhitenedDecoder(setup)
        from runner.paradigms.ssvep.correlation import CcaDecoder, SvmDecoder, TrcaDecoder
        from runner.paradigms.ssvep.ratio import RatioDecoder

        if setup.method == "fbcca":
            return CcaDecoder(setup, bands=3)
        decoders: dict[str, Callable[[Setup], Decoder]]
        decoders = {"ratio": RatioDecoder, "cca": CcaDecoder, "svm": SvmDecoder, "trca": TrcaDecoder}
        return decoders[setup.method](setup)

    def recognises(self, labels: Sequence[str]) -> bool:
        return any(named_frequency_hz(label) for label in labels)

    def class_of(self, label: str, settings: ScoreSettings) -> str | None:
        if settings.labels:
            return super().class_of(label, settings) or target_named(label, settings, settings.labels)
        if label in settings.frequencies_hz:
            return label
        if hz := named_frequency_hz(label):
            return f"{hz:g}Hz"
        return "rest" if label_key(label) in _REST else None

    def classes(self, settings: ScoreSettings, found: Sequence[str]) -> tuple[str, ...]:
        return settings.labels or tuple(sorted(found, key=lambda label: frequency_hz(label, settings) or float("inf")))

    def faults(self, settings: ScoreSettings) -> list[Fault]:
        faults = super().faults(settings)
        seen: dict[float | None, str] = {}
        for label in settings.labels:
            hz = frequency_hz(label, settings)
            if (other := seen.setdefault(hz, label)) != label:
                alike = f"both flicker at {hz:g} Hz" if hz else "both have no flicker"
                fix = "Give each target a frequency of its own, and have at most one condition for rest."
                faults.append((label, f"`{other}` and `{label}` {alike}, so SSVEP cannot tell them apart.", fix))
        if (settings.method or "").casefold() == "phase" and not _have_phases(settings):
            faults.append((None, *_NO_PHASES))
        flickering = [label for hz, label in seen.items() if hz]
        for name in SsvepOptions.model_validate(settings.options).thresholds:
            if target_named(name, settings, settings.labels) is None:
                faults.append(
                    (None, f"There is a threshold for `{name}`, which is no target.", suggest(name, flickering))
                )
        return faults

    def default_start_s(self, settings: ScoreSettings, trial_s: float) -> float:
        """The response takes a moment to arrive, and the eyes to find the target; a long trial can spare that."""
        return round(min(max(trial_s / 10, _LATENCY_S), 1.0), 1 if trial_s > 2 else 2)

    def needs_training(self, method: str, settings: ScoreSettings) -> bool:
        if method == "ratio":
            given = given_thresholds(settings, settings.labels)
            return any(frequency_hz(label, settings) and label not in given for label in settings.labels)
        return method in ("fusion", "phase", "svm", "trca")

    def can_train(self, setup: Setup, labels: Sequence[str]) -> bool:
        return len(labels) >= 2 if setup.method == "phase" else super().can_train(setup, labels)

    def untrained_method(self, method: str) -> str | None:
        return "wcca" if method in ("fusion", "svm", "trca") else method

    def needs_calibration(self, method: str | None) -> bool:
        return method in ("svm", "trca")

    def details(self, trial_set: "TrialSet", evaluation: "Evaluation") -> dict[str, Any]:
        if evaluation.method == "ratio":
            from runner.paradigms.ssvep.ratio import count_detections

            with suppress(InputError):
                return {"detections": count_detections(self, trial_set)}
        return {}

    def sentences(self, score: Score) -> Iterable[str]:
        if found := score.details.get("detections"):
            share = percent(found["correct"] / max(found["questions"], 1))
            right = f"{found['correct']} of {found['questions']} right ({share})"
            thresholds = ", ".join(f"{label} {value:.3f}" for label, value in found["thresholds"].items())
            yield f"Yes-or-no questions: {right}; thresholds {thresholds}."

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        targets_hz = filter(None, (frequency_hz(label, settings) for label in (score.labels if score else ())))
        return [SpectrumRequest(over_visual_cortex(channels), targets_hz=tuple(sorted(targets_hz)))]

    def libraries(self, settings: ScoreSettings, score: Score) -> Iterable[str]:
        has_rest = not all(frequency_hz(label, settings) for label in score.labels)
        return ["scikit-learn"] if score.method == "svm" or (score.method == "fusion" and has_rest) else []


def _have_phases(settings: ScoreSettings) -> bool:
    return bool(settings.phases_deg) and settings.phases_deg.keys() >= set(settings.labels)


PARADIGM = Ssvep()
