"""What one column of timestamps says: its unit, its period, how steady it is, and where it breaks."""

from dataclasses import dataclass

import numpy as np

from runner.core.arrays import BoolArray, FloatArray, IntArray

UNIX_S = (9e8, 4.2e9)
"""The years 1998 to 2103."""

_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, 86_400.0)
_USUAL_PERIODS_S = (2e-5, 0.2)
_WINDOW_S = 2.0
_SET_BACK_S = 0.25
_LONGEST_BURST_S = 0.1


@dataclass(frozen=True)
class Stamps:
    values: FloatArray
    """One for each row, or NaN."""
    unit_s: float | None = None


@dataclass(frozen=True)
class FileClock:
    """Stamps come late and in bursts, but never early. So only a lasting rise of their least lateness is a loss."""

    times_s: FloatArray
    period_s: float

    def lateness_s(self, missing: IntArray) -> FloatArray:
        """`missing` is the number of samples that were lost before each row."""
        return self.times_s - np.cumsum(missing + 1) * self.period_s

    def window(self, step_s: float = 0.0) -> int:
        """The rows in which a backlog of this length has caught up."""
        return int(min(len(self.times_s), max(8, max(_WINDOW_S, 3 * abs(step_s)) / self.period_s)))

    def tolerance_s(self, missing: IntArray) -> float:
        """The shortest loss that it can show. Losses only raise the lateness, so its falls measure the jitter."""
        lateness = self.lateness_s(missing)
        falls = np.diff(lateness, prepend=lateness[0])
        is_jump = (missing > 0) | (np.diff(self.times_s, prepend=self.times_s[0]) < -_SET_BACK_S)
        lateness = np.cumsum(np.where(is_jump, np.maximum(falls, 0), falls))
        blocks = lateness[: len(lateness) // self.window() * self.window()].reshape(-1, self.window())
        jitters = (np.maximum.accumulate(blocks, axis=1) - blocks).max(axis=1)
        return max(0.6 * self.period_s, 1.5 * float(np.percentile(jitters, 70, method="lower")))

    def set_back(self) -> list[int]:
        """The rows at which it jumps back, further than a backlog that catches up."""
        steps, lateness = np.diff(self.times_s), self.lateness_s(np.zeros(len(self.times_s), np.int64))
        return [
            row
            for row in (np.flatnonzero(steps < -_SET_BACK_S) + 1).tolist()
            if lateness[row] < lateness[max(0, row - self.window(steps[row - 1])) : row].min() - _SET_BACK_S
        ]

    def fitted(self, missing: IntArray, starts: BoolArray) -> "FileClock":
        """With the slope of parallel lines, one for each stretch, so that no guessed length of a gap bends it."""
        prompt = ~self._in_backlog(missing)
        stretch = np.cumsum(starts)[prompt]
        sizes = np.maximum(np.bincount(stretch), 1)
        places, times = (
            values - (np.bincount(stretch, values) / sizes)[stretch]
            for values in (np.cumsum(missing + 1.0)[prompt], (self.times_s - self.times_s[0])[prompt])
        )
        slope = float(places @ times) / max(float(places @ places), 1e-9)
        return FileClock(self.times_s, slope) if 0.5 < slope / self.period_s < 2 else self

    def _in_backlog(self, missing: IntArray) -> BoolArray:
        """The rows that came far later than those just after them."""
        from scipy.ndimage import minimum_filter1d

        lateness, window = self.lateness_s(missing), self.window()
        excess = lateness - minimum_filter1d(lateness, window, mode="nearest", origin=-(window // 2))
        return np.asarray(excess > 5 * np.median(excess) + self.period_s)


def read_clock(stamps: Stamps, counted: IntArray, expected_hz: float | None) -> FileClock | None:
    """None if the stamps do not tell the time. `counted` is what a counter says was lost before each row."""
    known = np.isfinite(stamps.values)
    if known.sum() < 2:
        return None
    unit_s = stamps.unit_s or _unix_unit(float(np.median(stamps.values[known])))
    times = _filled(stamps.values, known)
    steps = np.diff(times)
    least = _USUAL_PERIODS_S[0] * 5 / unit_s if unit_s else 0.0
    if _is_drained(steps * (unit_s or _likely_unit(float(steps.mean()), expected_hz)), expected_hz):
        least = np.inf
    period = _period(steps, counted[1:], least)
    if not period > 0 or (unit_s is None and period == 1):  # Steps of 1 may as well be sample numbers.
        return None
    unit_s = unit_s or _likely_unit(period, expected_hz)
    if not 1e-7 < period * unit_s < 1e3:
        return None
    return FileClock(_without_strays(times * unit_s), period * unit_s)


def _unix_unit(stamp: float) -> float | None:
    # Milliseconds and less since a computer's start reach these numbers too, but rarely.
    return next((unit_s for unit_s in _UNITS_S[:4] if UNIX_S[0] < stamp * unit_s < UNIX_S[1] / 2), None)


def _likely_unit(period: float, expected_hz: float | None) -> float:
    fitting = [unit_s for unit_s in _UNITS_S if expected_hz and 0.8 < period * unit_s * expected_hz < 1.25]
    usual = [unit_s for unit_s in _UNITS_S if _USUAL_PERIODS_S[0] < period * unit_s < _USUAL_PERIODS_S[1]]
    return (*fitting, *usual, 1.0)[0]


def _filled(values: FloatArray, known: BoolArray) -> FloatArray:
    """Rows with no stamp lie evenly between their neighbours, and go on at the usual pace beyond the ends."""
    rows = np.arange(len(values))
    pace = np.median(np.diff(values[known]) / np.diff(rows[known]))
    beyond = rows - np.clip(rows, rows[known][0], rows[known][-1])
    return np.asarray(np.interp(rows, rows[known], values[known]) + beyond * pace)


def _without_strays(times_s: FloatArray) -> FloatArray:
    """A stamp or two far from their neighbours, such as a 0, are damaged."""
    steps_s = np.diff(times_s)
    if len(times_s) < 5 or not ((steps_s < -_SET_BACK_S).any() or steps_s[0] > 3600):
        return times_s
    around = np.lib.stride_tricks.sliding_window_view(np.pad(times_s, 2, "reflect"), 5)
    sound = np.abs(times_s - np.median(around, axis=1)) < _SET_BACK_S
    return _filled(times_s, sound) if sound.mean() > 0.9 else times_s


def _is_drained(steps_s: FloatArray, expected_hz: float | None) -> bool:
    """Whether a loop stamped each burst at its own steady pace. No link keeps losing more than it delivers."""
    usual_s = float(np.median(steps_s))
    waits = np.flatnonzero(steps_s > 4 * usual_s)
    if len(waits) < 4 or abs(usual_s * (expected_hz or 0) - 1) < 0.2:
        return False
    burst_s = np.median(np.diff(waits)) * usual_s
    return bool(burst_s < min(_LONGEST_BURST_S, np.median(steps_s[waits])))


def _period(steps: FloatArray, counted: IntArray, least: float) -> float:
    """A first estimate that gaps do not bend. Steps below `least` are a program's loop, and not an amplifier's."""
    usual = float(np.median(steps))
    is_usual = np.abs(steps - usual) < 0.4 * usual
    if usual > least and is_usual.mean() > 0.8 and np.mean((steps >= 0) & (steps < 0.6 * usual)) < 0.001:
        return float(steps[is_usual].mean())
    advances = np.where(counted > 32, 1, counted + 1)  # A long jump of the counter may be its restart.
    rough = _over_strides(steps, advances) or float(steps.sum() / advances.sum())
    if usual > least and np.percentile(steps, 30) > 0.3 * rough:
        kept = np.abs(steps) < 8 * usual
        return _over_strides(steps[kept], advances[kept])
    # In bursts. From the end of one to the end of the next, the time is that of its rows.
    ends = np.flatnonzero(steps > rough)
    if len(ends) < 4:
        return rough
    spans, rows = (np.diff(np.concatenate([[0], np.cumsum(values)])[ends]) for values in (steps, advances))
    kept = np.abs(spans - rows * rough) < 3 * np.median(spans)
    if kept.mean() < 0.5 or not 0.5 < np.median(spans / rows) / rough < 2:
        return float(np.median(spans / rows)) if np.median(rows) > 4 else rough
    kept &= spans < 2.5 * np.maximum(rows * np.median(spans / rows), np.median(spans))
    return _over_strides(spans[kept], rows[kept])


def _over_strides(steps: FloatArray, advances: IntArray) -> float:
    stride = int(np.clip(len(steps) // 8, 1, 1000))
    elapsed, places = (np.concatenate([[0], np.cumsum(values)]) for values in (steps, advances))
    paces = (elapsed[stride:] - elapsed[:-stride]) / (places[stride:] - places[:-stride])
    return float(np.median(paces)) if len(paces) else 0.0
