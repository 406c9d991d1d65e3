"""Eyes open against closed: the quickest proof that a rig records a brain."""

import re
from collections.abc import Iterable, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from runner.core.chart import DetailTable, SpectrumRequest
from runner.core.score_settings import ScoreSettings
from runner.paradigms.bands import DESCRIPTIONS, Bands
from runner.paradigms.electrodes import over_visual_cortex
from runner.paradigms.eyes import presentation
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.features import hindmost_rows
from runner.scoring.rules import Fault, label_key
from runner.scoring.score import Score

if TYPE_CHECKING:
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation

OPEN, CLOSED = "eyes_open", "eyes_closed"
_SPELLINGS = {
    OPEN: re.compile(r"(.*eyes?)?open(ed)?(eyes)?|eo"),
    CLOSED: re.compile(r"(.*eyes?)?(closed?|shut)(eyes)?|ec"),
}


def _state(label: str) -> str | None:
    return next((state for state, spelling in _SPELLINGS.items() if spelling.fullmatch(label_key(label))), None)


def _open_and_closed(labels: Sequence[str]) -> tuple[str, str]:
    by_state = {_state(label): label for label in labels}
    return by_state[OPEN], by_state[CLOSED]


class Eyes(Bands):
    name = "eyes"
    method_names = ("blend", "spectral", "alpha", "lda", "tangent")
    default_method = "blend"
    former_defaults = MappingProxyType({"0.1.0": "spectral"})
    classic_method = "alpha"
    descriptions = DESCRIPTIONS | {"alpha": "the share of 8-13 Hz in the power from 1 to 40 Hz, against a threshold"}
    advice = (
        "Check that an electrode lies at the back of the head (O1, Oz or O2) and touches the skin, and that the "
        "subject heard the tones and was relaxed. Some people have little alpha."
    )
    labelling = f"Labels are `{OPEN}` and `{CLOSED}`."
    shows_averages = False
    free_methods = tuple(name for name in method_names if name != "alpha")

    def decoder(self, setup: Setup) -> Decoder:
        if setup.method == "alpha":
            from runner.paradigms.eyes.alpha import AlphaDecoder

            return AlphaDecoder(setup, *_open_and_closed(setup.labels))
        return super().decoder(setup)

    def rows(self, setup: Setup) -> Sequence[int]:
        return hindmost_rows(setup.channels)

    def rest_label(self, labels: Sequence[str]) -> str | None:
        return next((label for label in labels if _state(label) == OPEN), None)

    def recognises(self, labels: Sequence[str]) -> bool:
        return any(_state(label) for label in labels)

    def class_of(self, label: str, settings: ScoreSettings) -> str | None:
        return super().class_of(label, settings) if settings.labels else _state(label)

    def classes(self, settings: ScoreSettings, found: Sequence[str]) -> tuple[str, ...]:
        return settings.labels or tuple(state for state in (OPEN, CLOSED) if state in found)

    def faults(self, settings: ScoreSettings) -> list[Fault]:
        faults: list[Fault] = []
        states = [_state(label) for label in settings.labels]
        for index, (label, state) in enumerate(zip(settings.labels, states, strict=True)):
            if state is None or state in states[:index]:
                cause = f"The eyes paradigm has two classes, `{OPEN}` and `{CLOSED}`; `{label}` would be another."
                faults.append((label, cause, "Rename it, or score with the paradigm `bands`, which takes any labels."))
        lacking = [state for state in (OPEN, CLOSED) if state not in states]
        return faults or [(None, f"There is no trial of `{state}`.", "Both states are needed.") for state in lacking]

    def default_start_s(self, settings: ScoreSettings, trial_s: float) -> float:
        """The eyes take a moment to obey, and alpha to build up."""
        return 2.0 if trial_s >= 5.9 else super().default_start_s(settings, trial_s)

    def details(self, trial_set: "TrialSet", evaluation: "Evaluation") -> dict[str, Any]:
        from runner.paradigms.eyes.alpha import describe_alpha

        opened, closed = (
            [trial_set.window(trial) for trial in trial_set.trials if trial.label == label]
            for label in _open_and_closed(trial_set.setup.labels)
        )
        return {"alpha": describe_alpha(opened, closed, trial_set.setup)} if opened and closed else {}

    def sentences(self, score: Score) -> Iterable[str]:
        return presentation.sentences(score.details.get("alpha", {}))

    def tables(self, score: Score) -> Iterable[DetailTable]:
        return presentation.tables(score.details.get("alpha", {}))

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        return [presentation.spectrum(over_visual_cortex(channels), score.details.get("alpha", {}) if score else {})]


PARADIGM = Eyes()
