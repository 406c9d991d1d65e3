"""The default EOG method: a command is a step with the calibrated shape that is not the eyes' return."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from runner.core.arrays import FloatArray
from runner.paradigms.eog.conditioning import STEP_S, Conditioner, horizontal, steps
from runner.paradigms.eog.detector import Detection
from runner.paradigms.eog.gaze import Gaze
from runner.paradigms.eog.looks import CLEAR, Looks
from runner.paradigms.eog.profile import BLINK_S, FIXATION_S, GAIN, Profile, reach
from runner.scoring.decoder import Setup

_HOLD_S = 2.75
"""The longest look, unless the calibration shows longer ones."""


class ShapeDetector:
    def __init__(self, setup: Setup, looks: Looks, first_sample: int) -> None:
        self._rate_hz = setup.rate_hz
        self._conditioner = Conditioner(setup)
        self._before, self._after = reach(looks, setup.rate_hz)
        self._step = round(STEP_S * setup.rate_hz)
        self._sides = {sign: (side, Profile(looks, side, setup.rate_hz)) for side, sign in looks.signs.items()}
        # Steps a little too small to be looks are followed too, as their returns may be larger.
        self._least_uv = max(min(map(looks.step_uv, looks.signs)) / (GAIN + 1), CLEAR / 2 * looks.noise_uv)
        self._gaze = Gaze(max(_HOLD_S, looks.hold_s(setup.rate_hz) + BLINK_S), self._least_uv)
        self._slow = self._fast = np.empty((len(looks.rows), 0))
        self._pushed = self._started = self._judged = first_sample
        self._sign = 0

    def push(self, samples: FloatArray) -> list[Detection]:
        before, after = self._before, self._after
        slow, fast = self._conditioner(samples)
        # Just enough is kept that each sample is the middle of a whole window once.
        self._slow = np.hstack([self._slow[:, 1 - before - after :], slow])
        self._fast = np.hstack([self._fast[:, 1 - before - after :], fast])
        self._pushed += samples.shape[1]
        change = steps(horizontal(self._slow), self._rate_hz)
        size = np.abs(change)
        is_peak = (size >= self._least_uv) & (size == maximum_filter1d(size, 2 * self._step + 1))
        commands = []
        for at in before + np.flatnonzero(is_peak[before : max(0, len(size) - after + 1)]):
            sample, window = self._pushed - len(size) + int(at), slice(at - before, at + after)
            sign = 1 if change[at] > 0 else -1
            if self._is_shared(self._slow[:, window], size[at]):
                continue
            # A further saccade the same way belongs to the last look, and so does the amplifier's decay after it.
            if sign == self._sign and sample < self._started + BLINK_S * self._rate_hz:
                self._judged = max(self._judged, sample + round(FIXATION_S * self._rate_hz))
            starts_larger = (sign * change[at : at + after]).max() > size[at]
            if sample < self._judged or starts_larger:
                continue
            side, profile = self._sides[sign]
            movement = profile.judge(self._slow[:, window], self._fast[:, window])
            self._sign, self._started, self._judged = sign if movement.is_look else 0, sample, sample + after
            if self._gaze.is_command(sample / self._rate_hz, movement):
                commands.append(Detection(side, self._judged))
            if abs(movement.net_uv) < self._least_uv:
                self._judged += self._step  # the way back is counted, though its peak may be yet to come
        return commands

    def _is_shared(self, slow: FloatArray, size_uv: float) -> bool:
        """Whether the two channels of a pair move together by more than they move apart, as in a blink."""
        shared = steps(slow.mean(axis=0), self._rate_hz)[self._before - self._step : self._before + self._step]
        return len(slow) == 2 and bool(np.abs(shared).max() > size_uv)
