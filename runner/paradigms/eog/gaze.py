"""Follows the eyes away from the middle and back, so that only a look from the middle is a command."""

from dataclasses import dataclass

_RETURN_GAINS = (0.5, 2.0)
"""Of the way out: less is only a part of the return, and more is a look to the other side."""
_LARGER = 1.5
_SECOND_SACCADE_S = 0.35
_SETTLING_S = 0.5
_BLINK_S = 0.3
_UNREST_S = 0.9


@dataclass(frozen=True)
class GazeStep:
    time_s: float
    uv: float
    is_look: bool
    """Whether it has a look's size and shape."""
    is_over: bool
    """Whether no return is left to come: the signal is back already, or the eyes never moved sideways."""


class Gaze:
    def __init__(self, hold_s: float, least_look_uv: float) -> None:
        """If no return is seen within `hold_s`, the eyes are taken to have drifted back."""
        self._hold_s, self._least_look_uv = hold_s, least_look_uv
        self._away_uv = self._back_uv = 0.0
        self._left_s = self._calm_s = float("-inf")
        self._has_fired = False
        self._blink: GazeStep | None = None

    def is_command(self, step: GazeStep) -> bool:
        if self._is_blink(step):
            return False
        away_s, was_calm = step.time_s - self._left_s, step.time_s >= self._calm_s
        if away_s > self._hold_s:
            self._away_uv = 0.0
        if abs(step.uv) >= self._least_look_uv:
            # Eyes that are squeezed shut make several large steps, and some of them pass for looks.
            self._calm_s = max(self._calm_s, step.time_s + (_SETTLING_S if step.is_look and was_calm else _UNREST_S))
        gain = step.uv / self._away_uv if self._away_uv else 0.0
        if -_RETURN_GAINS[1] <= gain < 0:
            self._back_uv += abs(step.uv)
            if self._back_uv >= _RETURN_GAINS[0] * abs(self._away_uv):
                self._away_uv = 0.0
            return False
        if gain > 0 and away_s < _SECOND_SACCADE_S:
            self._away_uv += step.uv
            is_command = step.is_look and gain > 1 and not self._has_fired
            self._has_fired |= is_command
            return is_command
        # Further the same way is a new look only if the last one's return can have been missed.
        is_new = gain <= 0 or (step.is_look and gain > (_RETURN_GAINS[0] if self._has_fired else _LARGER))
        if not (was_calm and is_new):
            return False
        self._away_uv, self._back_uv = 0.0 if step.is_over else step.uv, 0.0
        self._left_s, self._has_fired = step.time_s, step.is_look
        return step.is_look

    def _is_blink(self, step: GazeStep) -> bool:
        """A step that is no look and is soon undone, or the step that undoes it. Neither moves the eyes."""
        blink = self._blink
        if blink and step.time_s - blink.time_s < _BLINK_S and -_LARGER < step.uv / blink.uv < 0:
            return True
        self._blink = step if step.is_over and not step.is_look else None
        return self._blink is not None
