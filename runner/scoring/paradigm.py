"""What a paradigm is. This module and each paradigm's own import without scipy or scikit-learn."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from runner.core.score_settings import ScoreSettings
from runner.scoring.live import LiveDecoder
from runner.scoring.rules import Fault, NoOptions, ScoringRules, label_key

if TYPE_CHECKING:
    from runner.scoring.trial_set import TrialSet
    from runner.scoring.validation import Evaluation

# Plug-ins for 0.1.0 import all four from here.
__all__ = ["Fault", "NoOptions", "Paradigm", "label_key"]


class Paradigm(ScoringRules):
    """A paradigm names its methods and makes their decoders; validation, statistics and live use come with this base.

    One that works on the continuous stream, and not on cut trials, replaces `evaluate` and `live`.
    """

    descriptions: Mapping[str, str] = MappingProxyType({})
    """By method, a noun phrase for a report's methods paragraph."""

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
        from runner.scoring.cued import CuedDecoder

        return CuedDecoder(self, settings, channels, rate_hz, mains_hz)
