"""Rows that are copies of earlier rows. Left in, a copy would train the model that scores its original."""

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.formats.text.looks import resolution

_SURE_BITS = 96
"""A stretch that holds this much noise does not come twice by chance."""
_STRETCH_ROWS = (8, 64)
_LONGEST_PERIOD = 256
_MOST_COPIES = 8
_MIX = np.uint64(0x9E3779B97F4A7C15)


def copied_from(signals: FloatArray) -> IntArray:
    """For each row, the earlier row that it copies, or -1. Flat stretches and a test signal's cycles are no copies."""
    rows = signals.shape[1]
    sources = np.full(rows, -1, np.int64)
    length = int(np.clip(_SURE_BITS / max(sum(map(_noise_bits, signals)), 1e-9), *_STRETCH_ROWS))
    if rows < 2 * length:
        return sources
    row_keys = np.zeros(rows, np.uint64)
    for values in signals:
        row_keys = _mixed(row_keys, (np.nan_to_num(values) + 0.0).view(np.uint64))
    keys = np.zeros(rows - length + 1, np.uint64)
    for offset in range(length):
        keys = _mixed(keys, row_keys[offset : offset + len(keys)])
    _, first, group, copies = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    starts = np.arange(len(keys))
    distance = starts - first[group]
    # How far a stretch lies from its first copy tells a cycle from a block that was written again.
    period = np.full(len(first), rows)
    np.minimum.at(period, group[distance > 0], distance[distance > 0])
    is_cycle = (period < length) | ((copies > _MOST_COPIES) & (period <= _LONGEST_PERIOD))
    starts = starts[(distance > 0) & ~is_cycle[group]]
    stretches = np.sort(row_keys[starts[:, None] + np.arange(length)], axis=1)
    is_varied = np.count_nonzero(np.diff(stretches, axis=1), axis=1) >= min(length // 2, 6)
    starts = starts[is_varied]
    for offset in range(length):
        sources[starts + offset] = first[group[starts]] + offset
    return sources


def _noise_bits(values: FloatArray) -> float:
    """Roughly what each value adds that the two before it did not foretell."""
    bends = np.abs(np.diff(values[np.isfinite(values)], 2))
    step = resolution(values)
    return float(min(np.log2(1 + np.median(bends) / step), 8)) if step > 1e-200 and len(bends) else 0.0


def _mixed(keys: np.ndarray, more: np.ndarray) -> np.ndarray:
    keys = (keys ^ more) * _MIX
    return np.asarray(keys ^ (keys >> np.uint64(29)))
