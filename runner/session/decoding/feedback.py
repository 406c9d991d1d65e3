"""The decoder's probabilities during a trial, as its bars show them."""

from runner.core.canvas import probability_key
from runner.session.decoding.worker import Leaning
from runner.session.engine.attempt import Attempt

_SMOOTHING = 0.3
"""The share of the way that a bar goes towards each new probability, so that it glides."""


class DecoderFeedback:
    def __init__(self) -> None:
        self._shown = Leaning(0, {})

    def follow(self, new: Leaning) -> None:
        """Each trial's bar sets out from chance."""
        if new.attempt != self._shown.attempt:
            self._shown = Leaning(new.attempt, dict.fromkeys(new.probabilities, 1 / len(new.probabilities)))
        shown = self._shown.probabilities
        for label in shown.keys() & new.probabilities.keys():
            shown[label] += _SMOOTHING * (new.probabilities[label] - shown[label])

    def values(self, attempt: Attempt) -> dict[str, float]:
        known = self._shown.probabilities if self._shown.attempt == attempt.number else {}
        return {probability_key(label): known[label] for label in attempt.followed if label in known}
