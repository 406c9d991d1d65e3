"""When a selection that nobody asked for gets an answer. The subject may be attending to nothing, for minutes."""

import math

from runner.scoring.decoder import Answer
from runner.scoring.stopping import Posterior, StoppingRule

FREE_CONFIDENCE = 0.999
"""Far above a test's, since rest has a chance to pass for a target several times a second."""
HOLD_S = 0.5
"""An artefact, or the likeness of two codes, can look sure for a moment. A response stays sure."""
_HOPELESS = 0.8
_IDLE = 0.99


class SelfPacing:
    """The stopping rule, over the looks at one selection. Resting counts as "none of them", and is never an answer."""

    def __init__(self, confidence: float | None, rest_label: str | None) -> None:
        self._rule, self._rest_label = StoppingRule(confidence or FREE_CONFIDENCE), rest_label
        self._none = 0.0
        self._sure: tuple[str | None, float] = None, math.inf
        """The label that has been enough at every look since this time."""

    def look(self, posterior: Posterior, time_s: float) -> Answer | None:
        kept = [index for index, label in enumerate(posterior.labels) if label != self._rest_label]
        targets = Posterior(tuple(posterior.labels[index] for index in kept), posterior.probabilities[kept])
        self._none = 1 - float(targets.probabilities.sum())
        label = targets.label if self._rule.is_enough(targets) else None
        if label != self._sure[0]:
            self._sure = label, time_s
        # Looks fall on whole samples, so they may come a little early.
        return Answer(label, targets.confidence) if label and time_s - self._sure[1] > 0.9 * HOLD_S else None

    @property
    def is_hopeless(self) -> bool:
        """Whether to start anew. Signal with no response in it would only hide one that begins later."""
        return self._none > _HOPELESS

    @property
    def is_idle(self) -> bool:
        """Whether there was surely no response. A long rest must not push out what an adapting decoder has learnt."""
        return self._none > _IDLE
