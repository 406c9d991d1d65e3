"""The default EOG method: a command is a step with the calibrated shape that is not the eyes' return."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from runner.core.arrays import FloatArray
from runner.scoring.decoder import Setup
from runner.scoring.eog.conditioning import STEP_S, Conditioner, horizontal, steps
from runner.scoring.eog.detector import Command
from runner.scoring.eog.looks import Look, Looks
from runner.scoring.eog.profile import Profile

_GAINS = (0.36, 3.0)
"""Of the calibrated step: a twofold change either way, and the spread of single looks."""
_NOTICED_GAIN = 0.25
"""A smaller look is no command, but its return, which may be larger, must not become one either."""
_ABOVE_NOISE = 4.5
_RETURN_GAINS = (0.4, 2.5)
"""Of the step that took the eyes away."""
_SETTLING_S = 0.6
_HOLD_S = 2.75
"""How long the eyes are taken to be away when no return is seen, unless the calibration shows longer holds."""


@dataclass(frozen=True)
class _Step:
    sample: int
    uv: float
    is_doubtful: bool = False


class ShapeDetector:
    def __init__(self, setup: Setup, looks: Looks, first_sample: int) -> None:
        self._rate_hz = setup.rate_hz
        self._conditioner = Conditioner(setup)
        self._profile = Profile(looks, setup.rate_hz)
        self._sides = {sign: (side, looks.step_uv(side)) for side, sign in looks.signs.items()}
        smaller_uv = min(map(looks.step_uv, looks.signs))
        self._noticed_uv = max(_NOTICED_GAIN * smaller_uv, min(_ABOVE_NOISE * looks.noise_uv, 0.7 * smaller_uv))
        self._least_uv = _ABOVE_NOISE * looks.noise_uv
        self._settling = round(_SETTLING_S * setup.rate_hz)
        self._hold = max(_HOLD_S * setup.rate_hz, 1.3 * np.median([self._held(look) for look in looks.all]))
        self._slow = self._fast = np.empty((len(looks.rows), 0))
        self._pushed = first_sample
        self._away: _Step | None = None
        self._latest = _Step(first_sample - self._settling, 0.0)

    def push(self, samples: FloatArray) -> list[Command]:
        before, after = self._profile.before, self._profile.after
        slow, fast = self._conditioner(samples)
        # Just enough is kept that each sample is the middle of a whole window once.
        self._slow = np.hstack([self._slow[:, 1 - before - after :], slow])
        self._fast = np.hstack([self._fast[:, 1 - before - after :], fast])
        self._pushed += samples.shape[1]
        change = steps(horizontal(self._slow), self._rate_hz)
        size = np.abs(change)
        is_peak = (size >= self._noticed_uv) & (size == maximum_filter1d(size, 2 * round(STEP_S * self._rate_hz) + 1))
        commands = []
        for at in before + np.flatnonzero(is_peak[before : max(0, len(size) - after + 1)]):
            step = _Step(self._pushed - len(size) + int(at), float(change[at]))
            if side := self._take(step, slice(at - before, at + after)):
                commands.append(Command(side, step.sample + after))
        return commands

    def _take(self, step: _Step, window: slice) -> str | None:
        """Follow where the eyes are, and name the side if this step is a command."""
        since = step.sample - self._latest.sample
        is_opposite = step.uv * self._latest.uv < 0
        if is_opposite and since < self._profile.after:
            # The decay of an AC-coupled amplifier, or a return that the last verdict has seen.
            return None
        if self._is_return(step):
            self._away, self._latest = None, step
            return None
        is_settling = since < self._settling
        if is_settling and not self._latest.is_doubtful:
            return None
        verdict = self._profile.judge(self._slow[:, window], self._fast[:, window], step.uv)
        side, usual_uv = self._sides[1 if step.uv > 0 else -1]
        is_sized = max(_GAINS[0] * usual_uv, self._least_uv) <= abs(step.uv) <= _GAINS[1] * usual_uv
        is_command = verdict.is_look and is_sized
        self._latest = _Step(step.sample, step.uv, is_doubtful=not is_command)
        if not verdict.is_over and (is_command or not is_settling):
            self._away = step
        return side if is_command else None

    def _is_return(self, step: _Step) -> bool:
        away = self._away
        if away is None or step.sample - away.sample > self._hold:
            return False
        return _RETURN_GAINS[0] <= -step.uv / away.uv <= _RETURN_GAINS[1]

    def _held(self, look: Look) -> int:
        """The samples from a calibration look to the largest step back."""
        change = steps(horizontal(look.slow), self._rate_hz)[look.sample :] * -np.sign(look.step_uv)
        return int(np.argmax(change >= 0.7 * abs(look.step_uv)))
