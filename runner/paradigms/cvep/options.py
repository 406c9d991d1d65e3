"""The keys that c-VEP adds to a protocol's `score:`, and what follows from its settings."""

from pydantic import Field

from runner.core.models import Options
from runner.core.score_settings import ScoreSettings

SHORTEST_WINDOW_S = 0.2
UNCALIBRATED_METHODS = ("uncalibrated", "uncalibrated-stopping")
STOPPING_METHODS = ("stopping", "uncalibrated-stopping")
"""Offline too, these end a trial once they are sure."""


class CvepOptions(Options):
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    """A trial that may stop early does so once one target is this probable. Higher is slower and surer."""


def cycle_s(settings: ScoreSettings) -> float | None:
    """How long the codes take to repeat, where that is known."""
    if not settings.codes or not settings.bit_rate_hz:
        return None
    return max(map(len, settings.codes.values())) / settings.bit_rate_hz
