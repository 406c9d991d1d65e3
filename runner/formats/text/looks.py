"""Whether a column's values can be EEG, whatever it is called."""

import numpy as np

from runner.core.arrays import FloatArray
from runner.formats.clocks import UNIX_S

FLAT = "it never changes"
WAVE = "it is a wave with no noise"

_FEWEST_ROWS = 12
_MOST_STATES = 5
_HELD_ROWS = 4
_FEWEST_TURNS_PER_S = 4.0


def is_ramp(values: FloatArray) -> bool:
    """Whether it moves one way, as counters and clocks do between their wraps."""
    steps = np.diff(values[np.isfinite(values)])
    steps = steps[steps != 0]
    if len(steps) < _FEWEST_ROWS - 2:
        return len(steps) > 0 and bool((steps > 0).all() and np.nanmin(values) > UNIX_S[0])
    return bool(abs(np.sign(steps).mean()) > 0.85 or np.mean(steps == np.median(steps)) > 0.7)


def resolution(values: FloatArray) -> float:
    """The least difference between two values."""
    levels = np.unique(values[np.isfinite(values)])
    return float(np.diff(levels).min()) if len(levels) > 1 else 0.0


def span(values: FloatArray) -> float:
    return float(np.ptp(np.percentile(values[np.isfinite(values)], [1, 99])))


def why_not_measured(column: FloatArray, rate_hz: float) -> str | None:
    """Why a program, and not an amplifier, must have made these values; None if nothing says so."""
    values = column[np.isfinite(column)]
    if 2 * len(values) < len(column):
        return "it is mostly empty"
    if len(values) < _FEWEST_ROWS:
        return None
    changes = np.flatnonzero(np.diff(values))
    if not len(changes):
        return FLAT
    if (levels := len(np.unique(values))) <= min(_MOST_STATES, len(values) // 4):
        return f"it has only {levels} values"
    # By the usual run, and not by the share of rows: a channel may lie on its rail for most of the time.
    if np.median(np.diff(changes, prepend=-1, append=len(values) - 1)) >= max(_HELD_ROWS, rate_hz / 100):
        return "it holds each value for many rows"
    if is_ramp(values):
        return "it counts, or tells the time"
    return WAVE if _is_wave(values, rate_hz) else "it switches between two levels" if _switches(values) else None


def why_not_brain(column: FloatArray, rate_hz: float) -> str | None:
    """Why these values, though measured, are not the brain's. Less sure, so not for a column named as an input."""
    values = column[np.isfinite(column)]
    directions = np.sign(np.diff(values))
    directions = directions[directions != 0]
    if len(directions) > rate_hz / 2 and np.mean(np.diff(directions) != 0) * rate_hz < _FEWEST_TURNS_PER_S:
        return "it changes too slowly"
    low, middle, high = np.percentile(values, [1, 50, 99])
    if len(values) > 100 and values.min() >= 0 and low < middle / 2 and high - middle > 2 * (middle - low):
        return "it is never negative, and skewed like a power"
    return None


def _is_wave(values: FloatArray, rate_hz: float) -> bool:
    """A sine is a fixed blend of its neighbours, up to rounding. It may change its frequency, and pause."""
    lag = max(1, round(rate_hz / 64))
    blocks = len(values) // (24 * lag)
    rounding, exact = resolution(values), []
    for block in values[: blocks * 24 * lag].reshape(blocks, 24 * lag)[:: max(1, blocks // 50)]:
        if np.ptp(block) > 0:
            middle, around = block[lag:-lag] - block[lag:-lag].mean(), block[2 * lag :] + block[: -2 * lag]
            error = np.std(around - middle * (middle @ around) / max(middle @ middle, 1e-300))
            exact.append(error < min(max(0.8 * rounding, 1e-4 * block.std()), 0.05 * block.std()))
    return bool(exact) and 2 * sum(exact) > len(exact)


def _switches(values: FloatArray) -> bool:
    """As a light sensor does: again and again, with nearly no value in between."""
    low, high = np.percentile(values, [2, 98])
    level = (values - low) / max(high - low, 1e-300)
    return bool(
        np.mean(np.abs(level - 0.5) < 0.25) < 0.05 and np.count_nonzero(np.diff(level > 0.5)) >= 6 and high > low
    )
