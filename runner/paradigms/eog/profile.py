"""The shape of this subject's look on this amplifier, and how far a deflection departs from it."""

from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.eog.conditioning import STEP_S, horizontal, steps
from runner.paradigms.eog.looks import Look, Looks

BEFORE_S = 0.6
AFTER_S = 0.28
"""The signal that is judged, around the peak of a step. A natural blink is on its way back by then."""
_FIT_BEFORE_S = 0.25
_MISFIT = 0.2
_MUSCLE = 0.018
"""The misfit and the burst of muscle noise, as shares of the step, that each suffice to reject a deflection."""
_COMMON_MODE = 1.5


@dataclass(frozen=True)
class Likeness:
    doubt: float
    """0 for the calibrated shape, and 1 where it is no look any more."""
    is_over: bool
    """Whether no return is left to come: the signal is back already, or the eyes never moved sideways."""


class Profile:
    def __init__(self, looks: Looks, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self.before, self.after = round(BEFORE_S * rate_hz), round(AFTER_S * rate_hz)
        self._fitted = slice(self.before - round(_FIT_BEFORE_S * rate_hz), None)
        self._rise = round(1.5 * STEP_S * rate_hz)
        examples = looks.agreeing() or list(looks.all)
        long_shape = np.median([self._unit_shape(look) for look in examples], axis=0)
        times = np.arange(self.before + self.after)[self._fitted]
        self._shape = long_shape[times]
        self.rebound = max(0.0, -float(steps(self._shape, rate_hz).min()))
        """The step back that an AC-coupled amplifier makes by itself, as a share of the look's."""
        # Any offset, any gain, and a shift by a fraction of the rise.
        self._basis = np.linalg.qr(np.column_stack([np.ones(len(times)), self._shape, np.gradient(self._shape)]))[0]
        # A look is often made in two saccades.
        lags = [sign * lag_s * rate_hz for lag_s in np.arange(0.1, AFTER_S, 0.016) for sign in (-1, 1)]
        seconds = self._unexplained(
            np.array([np.interp(times - lag, range(len(long_shape)), long_shape) for lag in lags])
        )
        self._second_steps = seconds / (np.linalg.norm(seconds, axis=1, keepdims=True) + 1e-9)
        windows = [(look, slice(look.sample - self.before, look.sample + self.after)) for look in examples]
        self._usual_misfit_uv = float(np.median([self._misfit_uv(e.slow[:, w], e.step_uv) for e, w in windows]))
        self._usual_muscle_uv = float(np.median([self._muscle_uv(e.fast[:, w])[1] for e, w in windows]))

    def judge(self, slow: FloatArray, fast: FloatArray, step_uv: float) -> Likeness:
        """From (channels, `before` + `after`) samples around a step of this signed size."""
        size_uv, is_pair = abs(step_uv), len(slow) == 2
        if is_pair and self._common_step_uv(slow) > _COMMON_MODE * size_uv:
            return Likeness(doubt=np.inf, is_over=True)
        # What noise alone would give is forgiven, so that a weak look on a noisy rig still counts.
        misfit = _excess(self._misfit_uv(slow, step_uv), 1.5 * self._usual_misfit_uv) / size_uv
        earlier_uv, later_uv = self._muscle_uv(fast)
        muscle = _excess(later_uv, 1.5 * max(earlier_uv, self._usual_muscle_uv)) / size_uv
        # A pair tells blinks by their common mode, so it can afford to let odder looks pass.
        doubt = np.hypot(misfit / _MISFIT, muscle / _MUSCLE) / (2 if is_pair else 1)
        signal = horizontal(slow) / step_uv
        shortfall = self._shape[-1] - (signal[-1] - signal[self.before - self._rise])
        return Likeness(doubt=float(doubt) if np.isfinite(fast).all() else np.inf, is_over=bool(shortfall > 0.5))

    def _unit_shape(self, look: Look) -> FloatArray:
        signal = horizontal(look.slow)
        stretch = signal[look.sample - self.before : look.sample + 2 * self.after + 1]
        return np.asarray((stretch - signal[look.sample - self._rise]) / (look.step_uv or 1.0))

    def _unexplained(self, signals: FloatArray) -> FloatArray:
        return np.asarray(signals - signals @ self._basis @ self._basis.T)

    def _misfit_uv(self, slow: FloatArray, step_uv: float) -> float:
        left = self._unexplained(horizontal(slow)[self._fitted] * np.sign(step_uv))
        second = max(0.0, float((self._second_steps @ left).max()))
        return float(np.sqrt(max(0.0, float(left @ left) - second**2) / len(left)))

    def _muscle_uv(self, fast: FloatArray) -> tuple[float, float]:
        """Before the step and after it. The step itself is left out, as a sharp edge is fast too."""
        signal = horizontal(fast)
        return float(signal[: self._fitted.start].std()), float(signal[self.before + self._rise // 4 :].std())

    def _common_step_uv(self, slow: FloatArray) -> float:
        change = steps(slow.mean(axis=0), self._rate_hz)
        return float(np.abs(change[self.before - self._rise : self.before + self._rise]).max())


def _excess(value: float, allowed: float) -> float:
    return float(np.sqrt(max(0.0, value**2 - allowed**2)))
