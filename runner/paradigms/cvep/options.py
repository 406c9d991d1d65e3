"""What follows from c-VEP's settings."""

from runner.core.score_settings import ScoreSettings

SHORTEST_WINDOW_S = 0.2
UNCALIBRATED_METHODS = ("uncalibrated", "uncalibrated-stopping")
STOPPING_METHODS = ("stopping", "uncalibrated-stopping")
"""Offline too, these end a trial once they are sure."""


def cycle_s(settings: ScoreSettings) -> float | None:
    """How long the codes take to repeat, where that is known."""
    if not settings.codes or not settings.bit_rate_hz:
        return None
    return max(map(len, settings.codes.values())) / settings.bit_rate_hz
