"""The shape of this subject's look on this amplifier, and how far a movement departs from it.

A look is a saccade between two fixations, with no burst of muscle noise. A lid moves more slowly, does not stay
still, and is closed by a muscle that lies under the electrodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.eog.conditioning import STEP_S, horizontal
from runner.paradigms.eog.looks import Example, Looks

FIXATION_S = 0.25
"""About the shortest time for which the eyes rest. They must have been still for this long before a step."""
BLINK_S = 0.5
"""The longest blink; lids that stay shut for longer are closed. One channel waits this long for them to open."""
GAIN = 3.0
MISFIT = 0.09
MUSCLE = 1.8
"""Each suffices to reject a movement: a size this many times larger or smaller than calibrated, this share of the
size that saccades do not explain, and muscle noise this many times its level at rest."""


@dataclass(frozen=True)
class Movement:
    """A step, and all that follows it until it is judged."""

    is_saccade: bool
    is_look: bool
    """A saccade of about the calibrated size."""
    net_uv: float
    """How far it leaves the eyes from where they were. A blink leaves them in place."""


class Profile:
    """Of the steps in one direction, since the two sides differ in size and often in shape."""

    def __init__(self, looks: Looks, side: str, rate_hz: float) -> None:
        self._sign, self._usual_uv = looks.signs[side], looks.step_uv(side)
        self._is_pair = len(looks.rows) == 2
        self.before, self.after = reach(looks, rate_hz)
        self._wait_share = self.after / (BLINK_S * rate_hz)
        self._step = round(STEP_S * rate_hz)
        self._times = np.arange(-round(FIXATION_S * rate_hz), self.after)
        examples = looks.agreeing(side) or list(looks.all)
        self._saccade = self._shape(examples)
        # A wide look is often made in parts: one more saccade may come before the largest, and one after it.
        lags = np.arange(self._step, self.before, max(1, self._step // 8))
        self._earlier = self._shifted(self._saccade, -lags[lags < -self._times[0]])
        self._later = self._shifted(self._saccade, lags[lags < self.after])
        windows = [(one, slice(one.sample - self.before, one.sample + self.after)) for one in examples]
        signals = [self._signal(one.slow[:, window]) for one, window in windows]
        self._usual_misfit_uv = float(np.median([self._fit(signal, self._is_pair)[0] for signal in signals]))
        blinks = [self._shape([blink]) for blink in looks.blinks if blink.step_uv * self._sign > 0]
        # One that fits the looks too is of no use: the subject may have looked instead of blinking.
        self._blinks = [
            blink
            for blink in blinks
            if np.median([self._blink_misfit_uv(blink, one) for one in signals]) > 2 * self._usual_misfit_uv
        ]
        self._usual_muscle_uv = float(np.median([self._muscle_uv(e.fast[:, w])[1] for e, w in windows]))

    def judge(self, slow: FloatArray, fast: FloatArray) -> Movement:
        """From (channels, `before` + `after`) samples around the peak of a step."""
        signal = self._signal(slow)
        # A pair tells blinks apart by itself, so there a look may be as brief as one.
        misfit_uv, sizes_uv = self._fit(signal, may_return=self._is_pair)
        outward_uv = np.maximum(sizes_uv, 1e-9)
        size_uv = float(np.clip(self._usual_uv, outward_uv.max(), outward_uv.sum()))
        net_uv = float(np.clip(self._fit(signal, may_return=True)[1].sum(), -size_uv, size_uv))
        rest_uv, moving_uv = self._muscle_uv(fast)
        muscle = moving_uv / (max(rest_uv, self._usual_muscle_uv) + 1e-9)
        doubts = (
            np.log(size_uv / self._usual_uv) / np.log(GAIN),
            # What the calibration's looks leave unexplained is noise, so a weak look on a noisy rig still counts.
            np.sqrt(max(0.0, misfit_uv**2 - self._usual_misfit_uv**2)) / size_uv / MISFIT,
            # A shorter wait gives a less certain measure of the muscle noise.
            max(0.0, muscle**2 - 1) / (MUSCLE**2 - 1) * self._wait_share,
            0.0 if self._is_pair else (1 - net_uv / size_uv) / (1 - 1 / GAIN),  # taken back until too little is left
        )
        is_blink = any(self._blink_misfit_uv(blink, signal) < misfit_uv for blink in self._blinks)
        is_saccade = bool(np.isfinite(fast).all() and np.linalg.norm(doubts[1:]) < 1 and not is_blink)
        return Movement(is_saccade, is_saccade and bool(np.linalg.norm(doubts) < 1), self._sign * net_uv)

    def _signal(self, slow: FloatArray) -> FloatArray:
        return np.asarray(self._sign * horizontal(slow)[self.before + self._times])

    def _shape(self, examples: Sequence[Example]) -> FloatArray:
        """The median of the plainer half of these steps, at size 1, for `before` + `after` on each side of the peak."""
        span = self.before + self.after
        shapes = [horizontal(one.slow)[one.sample - span : one.sample + span] / (one.step_uv or 1) for one in examples]
        shapes.sort(key=lambda shape: np.abs(np.diff(shape[span + self._times][:: self._step])).sum())
        plainest = shapes[: len(shapes) // 2 + 1]
        return np.asarray(np.median([shape - shape[span - self._step] for shape in plainest], axis=0))

    def _shifted(self, shape: FloatArray, lags: np.ndarray) -> FloatArray:
        return np.asarray(shape[self.before + self.after + self._times - lags[:, np.newaxis]])

    def _basis(self, shape: FloatArray, signal: FloatArray) -> FloatArray:
        """This shape at any offset and gain, laid on the signal's rise. A quick step has no sharp peak to go by."""
        shifted = self._shifted(shape, np.arange(-(self._step // 2), self._step // 2 + 1))
        shown = shifted[np.argmax(np.diff(shifted) @ np.diff(signal))]
        return np.array([np.ones(len(shown)), np.gradient(shown), shown])

    def _blink_misfit_uv(self, blink: FloatArray, signal: FloatArray) -> float:
        return _regress(self._basis(blink, signal), signal)[0]

    def _fit(self, signal: FloatArray, may_return: bool = False) -> tuple[float, FloatArray]:
        """What saccades leave unexplained, and their sizes. All go the same way, unless the eyes may return."""
        basis = self._basis(self._saccade, signal)
        for saccades, is_free in (
            (self._earlier, False),
            (self._later, may_return),
            *[(self._later, True)] * may_return,
        ):
            axes = np.linalg.qr(basis.T)[0]
            unexplained = saccades - saccades @ axes @ axes.T
            matches = unexplained @ signal / (np.linalg.norm(unexplained, axis=1) + 1e-6)
            best = int(np.argmax(np.abs(matches) if is_free else matches))
            if is_free or matches[best] > 0:
                basis = np.vstack([basis, saccades[best]])
        misfit_uv, weights = _regress(basis, signal)
        # One that began before the window is known only by its tail, which tells little of its size.
        sizes_uv = weights[2:] * np.minimum(np.ptp(basis[2:], axis=1), 1)
        return misfit_uv, sizes_uv

    def _muscle_uv(self, fast: FloatArray) -> tuple[float, float]:
        """Before the step and after it. A quantile overlooks the sharp edges of saccades, which are fast too."""
        sizes = np.abs(horizontal(fast))
        parts = sizes[: self.before + self._times[0]], sizes[self.before + self._step :]
        rest_uv, moving_uv = (float(np.quantile(part, 0.75)) for part in parts)
        return rest_uv, moving_uv


def reach(looks: Looks, rate_hz: float) -> tuple[int, int]:
    """The samples that are judged, before and after the peak of a step."""
    wait_s = FIXATION_S
    if len(looks.rows) == 1:
        # The wait must end before the eyes return, even from the briefer looks.
        hold_s = np.quantile(looks.holds_s(rate_hz) or 1.0, 0.25)
        wait_s = float(np.clip(hold_s - FIXATION_S, FIXATION_S, BLINK_S))
    return round((BLINK_S + FIXATION_S) * rate_hz), round(wait_s * rate_hz)


def _regress(basis: FloatArray, signal: FloatArray) -> tuple[float, FloatArray]:
    weights = np.asarray(np.linalg.lstsq(basis.T, signal, rcond=None)[0], np.float64)
    return float(np.std(signal - weights @ basis)), weights
