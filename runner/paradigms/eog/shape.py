"""The default EOG method: a command is a step with the calibrated shape that is not the eyes' return."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from runner.core.arrays import FloatArray
from runner.paradigms.eog.conditioning import STEP_S, Conditioner, horizontal, steps
from runner.paradigms.eog.detector import Command
from runner.paradigms.eog.gaze import Gaze, GazeStep
from runner.paradigms.eog.looks import Looks
from runner.paradigms.eog.profile import Profile
from runner.scoring.decoder import Setup

_GAIN = 3.0
"""A step this many times larger or smaller than calibrated is no look. Nearing that, its shape must be ever better."""
_NOTICED_GAIN = 0.25
"""A smaller look is no command, but its return, which may be larger, must not become one either."""
_ABOVE_NOISE = 4.5
_REBOUND_S = 0.5
_REBOUND_MARGIN = 1.8
_HOLD_S = 2.75
"""The longest look, unless the calibration shows longer ones."""


class ShapeDetector:
    def __init__(self, setup: Setup, looks: Looks, first_sample: int) -> None:
        self._rate_hz = setup.rate_hz
        self._conditioner = Conditioner(setup)
        self._profile = Profile(looks, setup.rate_hz)
        self._sides = {sign: (side, looks.step_uv(side)) for side, sign in looks.signs.items()}
        smaller_uv = min(map(looks.step_uv, looks.signs))
        self._noticed_uv = max(_NOTICED_GAIN * smaller_uv, _ABOVE_NOISE * looks.noise_uv)
        hold_s = max(_HOLD_S, 1.3 * looks.hold_s(setup.rate_hz))
        self._gaze = Gaze(hold_s, smaller_uv / _GAIN)
        self._slow = self._fast = np.empty((len(looks.rows), 0))
        self._pushed = first_sample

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
            sample, step_uv = self._pushed - len(size) + int(at), float(change[at])
            if self._is_rebound(change[at - round(_REBOUND_S * self._rate_hz) : at], step_uv):
                continue
            window = slice(at - before, at + after)
            verdict = self._profile.judge(self._slow[:, window], self._fast[:, window], step_uv)
            side, usual_uv = self._sides[1 if step_uv > 0 else -1]
            is_look = bool(np.hypot(verdict.doubt, np.log(abs(step_uv) / usual_uv) / np.log(_GAIN)) < 1)
            if self._gaze.is_command(GazeStep(sample / self._rate_hz, step_uv, is_look, verdict.is_over)):
                commands.append(Command(side, sample + after))
        return commands

    def _is_rebound(self, earlier_uv: FloatArray, step_uv: float) -> bool:
        """Whether the amplifier's decay after an earlier step explains most of this one."""
        cause_uv = max(0.0, float((earlier_uv * -np.sign(step_uv)).max()))
        return abs(step_uv) < _REBOUND_MARGIN * self._profile.rebound * cause_uv
