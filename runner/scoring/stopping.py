"""The one rule that ends a selection early. A decoder only says how probable each label is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from runner.core.arrays import FloatArray
from runner.core.models import Options


class StoppingOptions(Options):
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    """A trial that may stop early does so once one target is this probable. Higher is slower and surer."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """How probable each label is, given a selection so far. What is missing from a sum of 1 is "none of them"."""

    labels: tuple[str, ...]
    probabilities: FloatArray

    @classmethod
    def from_log_odds(cls, labels: Sequence[str], log_odds: FloatArray, none: float = -np.inf) -> "Posterior":
        """From each label's log-likelihood plus log prior, and on the same scale that of none of them."""
        return cls(tuple(labels), np.exp(log_odds - np.logaddexp(np.logaddexp.reduce(log_odds), none)))

    @property
    def label(self) -> str:
        """The most probable one."""
        return self.labels[int(self.probabilities.argmax())]

    @property
    def confidence(self) -> float:
        return float(self.probabilities.max())


@dataclass(frozen=True)
class StoppingRule:
    confidence: float = 0.95
    """Where the probabilities are honest, at least this share of the early answers is right."""

    def is_enough(self, posterior: Posterior) -> bool:
        """Whether one label beats both the others and none of them. Numbers that are not finite never do."""
        return posterior.confidence >= self.confidence

    def stop(self, looks: Iterable[Posterior]) -> tuple[int, Posterior]:
        """Offline: the first look that is enough, or else the last one, with its index. Later looks are not made."""
        for last in enumerate(looks):
            if self.is_enough(last[1]):
                break
        return last
