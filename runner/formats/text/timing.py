"""The rate of a text table and its gaps, from its header, its timestamps or its counter."""

import re

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.formats.gaps import positions_after

_STATED_RATE = re.compile(
    r"(?<![a-z])(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|sampling(?=:)|s?rate|sfreq|fs)"
    r"(?:\s*[(\[]hz[)\]])?[\s:=,;\"]+(?:eeg_)?(\d+(?:[.,]\d+)?)(?![\d./-])\s*(khz)?",
    re.IGNORECASE,
)
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9}
_GAP_S = 0.5
_NEAR_WHOLE = 2e-4


def stated_rate(preamble: str) -> float | None:
    found = _STATED_RATE.search(preamble)
    return None if found is None else float(found[1].replace(",", ".")) * (1000 if found[2] else 1)


def timed_places(times: FloatArray, unit: str) -> tuple[float | None, IntArray]:
    """The rate that timestamps show, if any, and each row's place. They may jitter, repeat and step back."""
    rows = np.arange(len(times))
    known = np.isfinite(times)
    if known.sum() < 2:
        return None, rows
    steps = np.diff(np.interp(rows, rows[known], times[known]))[rows[known][0] : rows[known][-1]]
    stride = max(1, min(100, len(steps) // 4))
    elapsed = np.concatenate([[0], np.cumsum(steps)])
    usual = float(np.median(elapsed[stride:] - elapsed[:-stride])) / stride
    unit_s = _SECONDS_PER.get(re.split("[ _]", unit.casefold())[-1])
    if usual < 1e-9 or (unit_s is None and usual == 1):  # Steps of 1 may as well be sample numbers.
        return None, rows
    unit_s = unit_s or next((unit_s for unit_s in (1.0, 1e-3, 1e-6) if usual * unit_s < 0.2), 1e-9)

    is_steady = np.mean(np.abs(steps - usual) < 0.4 * usual) > 0.99 and not (steps < 0.6 * usual).any()
    tick = float(np.median(steps[steps > 0]))  # Far above `usual` where many rows share a stamp.
    gaps = np.abs(steps) > (1.6 * usual if is_steady else max(_GAP_S / unit_s, 3 * usual, 1.6 * tick))
    missing = np.zeros(len(times) - 1, np.int64)
    missing[rows[known][0] + np.flatnonzero(gaps)] = np.clip(np.round(steps[gaps] / usual) - 1, 1, 1e12)
    elapsed = np.concatenate([[0], np.cumsum(np.where(gaps, usual, steps))])
    centred = np.arange(len(elapsed)) - len(steps) / 2
    period_s = float(centred @ elapsed / (centred @ centred)) * unit_s
    if period_s <= 0:
        return None, rows
    rate_hz = 1 / period_s
    is_whole = abs(rate_hz - round(rate_hz)) < _NEAR_WHOLE * rate_hz
    return float(round(rate_hz, 0 if is_whole else 4)), positions_after(missing)


def counted_places(counter: FloatArray) -> IntArray | None:
    """Each row's place by a counter that wraps, or None if it does not count steadily enough to be believed."""
    if len(counter) < 3 or not (np.abs(counter) < 2**53).all():
        return None
    counts = counter.astype(np.int64)
    steps = np.diff(counts)
    usual = int(np.median(steps))  # A Cyton with its Daisy counts in twos.
    if usual not in (1, 2):
        return None
    steps %= int(counts.max() - counts.min()) + usual
    return positions_after(np.maximum(steps // usual - 1, 0)) if np.mean(steps == usual) > 0.9 else None
