"""The classic EOG method (Loboda 2017): a command is a peak about as high as the calibrated ones."""

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.eog.conditioning import Conditioner
from runner.paradigms.eog.detector import Detection
from runner.paradigms.eog.labels import SIDES
from runner.paradigms.eog.looks import LEAD_S, Looks
from runner.scoring.decoder import Setup

_MEAN_S = 2.0
_EVERY_S = 0.25
_WINDOW_S = 0.5
_TOLERANCE = 0.2
_SILENCE_S = 0.75


class PeakDetector:
    def __init__(self, setup: Setup, looks: Looks, first_sample: int) -> None:
        self._conditioner = Conditioner(setup)
        self._mean, self._every, self._window, self._silence = (
            round(seconds * setup.rate_hz) for seconds in (_MEAN_S, _EVERY_S, _WINDOW_S, _SILENCE_S)
        )
        # A look is a maximum on one channel of a pair and a minimum on the other.
        self._directions = {side: looks.signs[side] * np.array([[1], [-1]])[: len(looks.rows)] for side in SIDES}
        cue = round(LEAD_S * setup.rate_hz)
        self._peaks_uv = {
            side: np.mean(
                [
                    self._peaks(look.slow[:, cue - self._mean : look.cue_end], side)
                    for look in looks.all
                    if look.side == side
                ],
                axis=0,
            )
            for side in SIDES
        }
        self._recent = np.empty((len(looks.rows), 0))
        self._pushed = first_sample
        self._next = ((first_sample + self._mean + self._window) // self._every + 1) * self._every

    def push(self, samples: FloatArray) -> list[Detection]:
        span = self._mean + self._window
        self._recent = np.hstack([self._recent[:, -span:], self._conditioner(samples)[0]])
        self._pushed += samples.shape[1]
        commands = []
        while self._next <= self._pushed:
            stop = self._recent.shape[1] - (self._pushed - self._next)
            if side := self._match(self._recent[:, stop - span : stop]):
                commands.append(Detection(side, self._next))
                self._next += self._silence // self._every * self._every
            self._next += self._every
        return commands

    def _match(self, slow: FloatArray) -> str | None:
        for side, expected_uv in self._peaks_uv.items():
            if np.all(np.abs(self._peaks(slow, side) - expected_uv) < _TOLERANCE * expected_uv):
                return side
        return None

    def _peaks(self, slow: FloatArray, side: str) -> FloatArray:
        """Per channel, the peak towards this side, less the running mean. The first samples only feed that mean."""
        sums = np.cumsum(slow, axis=1)
        centred = slow[:, self._mean :] - (sums[:, self._mean :] - sums[:, : -self._mean]) / self._mean
        return np.asarray((centred * self._directions[side]).max(axis=1))
