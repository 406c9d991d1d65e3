"""Follows the eyes away from the middle and back, so that only a look from the middle is a command."""

from runner.paradigms.eog.profile import GAIN, Movement

_UNREST_S = 1.0
"""Eyes that are squeezed shut make several large steps within about this time, and some of them pass for looks."""
_CLOSED_S = 2.0
"""The longest wait for lids to open again."""


class Gaze:
    def __init__(self, hold_s: float, least_uv: float) -> None:
        """If no return is seen within `hold_s`, the eyes are taken to have drifted back."""
        self._hold_s, self._least_uv = hold_s, least_uv
        self._away_uv = 0.0
        self._back_s = self._calm_s = float("-inf")
        self._hidden_uv = 0.0
        """The largest step that the present unrest may account for."""

    def is_command(self, time_s: float, movement: Movement) -> bool:
        moved_uv = movement.net_uv if abs(movement.net_uv) >= self._least_uv else 0.0
        if not (moved_uv or movement.is_look):
            return False
        if time_s > self._back_s:
            self._away_uv = 0.0
        was_calm = time_s >= self._calm_s or abs(moved_uv) > self._hidden_uv
        if not (movement.is_saccade and was_calm):
            self._calm_s = time_s + _UNREST_S
            self._hidden_uv = max(GAIN * abs(moved_uv), 0.0 if was_calm else self._hidden_uv)
        gain = moved_uv / self._away_uv if self._away_uv else None
        if gain is not None and -GAIN <= gain < 0.5:
            # The return, or with less than half the way out, only a correction.
            self._away_uv = self._away_uv + moved_uv if gain > -0.5 else 0.0
            return False
        self._away_uv = moved_uv if was_calm else 0.0
        self._back_s = time_s + (self._hold_s if movement.is_saccade else _CLOSED_S)
        return movement.is_look and was_calm
