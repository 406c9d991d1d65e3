"""The keys that c-VEP adds to a protocol's `score:`, and what follows from its settings."""

from runner.core.score_settings import ScoreSettings
from runner.scoring.stopping import StoppingOptions

SHORTEST_WINDOW_S = 0.2
UNCALIBRATED_METHODS = ("uncalibrated", "uncalibrated-stopping")
STOPPING_METHODS = ("stopping", "uncalibrated-stopping")
"""Offline too, these end a trial once they are sure."""


class CvepOptions(StoppingOptions):
    pass


def cycle_s(settings: ScoreSettings) -> float | None:
    """How long the codes take to repeat, where that is known."""
    if not settings.codes or not settings.bit_rate_hz:
        return None
    return max(map(len, settings.codes.values())) / settings.bit_rate_hz
