"""Evoked responses: which kind of stimulus one epoch followed, or which item a speller's flashes were counted for."""

from collections.abc import Iterable, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from runner.core.chart import SpectrumRequest
from runner.core.score_settings import ScoreSettings
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.paradigm import Paradigm
from runner.scoring.rules import Fault, label_key
from runner.scoring.score import Score
from runner.scoring.stopping import StoppingOptions

if TYPE_CHECKING:
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation

_USUAL_PAIRS = ({"target", "nontarget"}, {"target", "standard"}, {"deviant", "standard"}, {"face", "house"})


class Erp(Paradigm):
    name = "erp"
    method_names = ("matched", "lda")
    default_method = "matched"
    classic_method = "lda"
    descriptions = MappingProxyType(
        {
            "matched": "a filter matched to each class's mean response, after whitening by a multichannel "
            "autoregressive model, with noisy samples weighted down and the channels' covariances in four bands as "
            "further evidence",
            "lda": "the samples of each epoch at 20 Hz, into a linear discriminant with Ledoit-Wolf shrinkage",
        }
    )
    options = StoppingOptions
    advice = (
        "Check the electrodes and their reference, that the subject attended and seldom blinked, and that the markers "
        "are on time (`eegrun doctor` measures their delay). Evoked responses are small, so more trials help."
    )
    labelling = "Each trial is a marker at its stimulus's onset, such as `target` or `nontarget`."
    lead_s = 0.5
    shortest_window_s = 0.1
    response_s = (0.0, 0.8)
    is_judged_by_auc = True
    shortest_free_s = 4.0
    spells_by = ("flash",)

    def decoder(self, setup: Setup) -> Decoder:
        from runner.paradigms.erp.decoder import EpochDecoder
        from runner.paradigms.erp.speller import SpellerDecoder

        return SpellerDecoder(setup) if setup.has_marks else EpochDecoder(setup)

    def recognises(self, labels: Sequence[str]) -> bool:
        keys = set(map(label_key, labels))
        return any(pair <= keys for pair in _USUAL_PAIRS)

    def faults(self, settings: ScoreSettings) -> list[Fault]:
        if settings.split_s:
            return [(None, "An evoked response cannot be cut into pieces.", "Leave `split` out, and set the `window`.")]
        return super().faults(settings)

    def free_faults(self, settings: ScoreSettings, has_marks: bool) -> list[Fault]:
        cause = "An evoked response needs a stimulus to follow, so the subject cannot give one at their own pace."
        return [] if has_marks else [(None, cause, "Use `role: test`, or a `spell` step with `by: flash`.")]

    def can_train(self, setup: Setup, labels: Sequence[str]) -> bool:
        """A speller learns from flashes, so most of its items need never be cued."""
        return len(labels) >= 2 if setup.has_marks else super().can_train(setup, labels)

    def details(self, trial_set: "TrialSet", evaluation: "Evaluation") -> dict[str, Any]:
        from runner.paradigms.erp.speller import flash_figures

        return flash_figures(self, trial_set) if trial_set.setup.has_marks else {}

    def sentences(self, score: Score) -> Iterable[str]:
        if flashes := score.details.get("flashes"):
            yield f"Of {flashes} single flashes, those of the cued item had an AUC of {score.details['auc']:.0%}."
        elif score.auc:
            yield "The p-value and the verdict test the AUC, which is 50% for guessing and 100% for a perfect decoder."

    def spectra(
        self, channels: tuple[str, ...], settings: ScoreSettings, score: Score | None
    ) -> Iterable[SpectrumRequest]:
        """The classes differ in their time course, which a spectrum does not show."""
        return [SpectrumRequest(channels, by_condition=False)]

    def libraries(self, settings: ScoreSettings, score: Score) -> Iterable[str]:
        return ["scikit-learn"] if score.method == "lda" else []


PARADIGM = Erp()
