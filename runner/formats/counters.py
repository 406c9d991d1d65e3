"""What a column of sample or packet numbers says was lost."""

from dataclasses import dataclass

import numpy as np

from runner.core.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class CountedLosses:
    missing: IntArray
    """The samples lost before each row."""
    restarts: BoolArray
    """The rows at which it falls back to its start, long before its end."""
    at_start: BoolArray
    """The rows at which it jumps to its first number, however little it skips."""
    turn: int
    """The samples in one turn, any number of which may pass unseen; 0 if it never wraps."""


def read_counter(values: FloatArray) -> CountedLosses | None:
    """None if it does not count steadily. It may wrap, count in twos, and give a packet's rows one number."""
    if len(values) < 3 or not (np.abs(values) < 2**40).all() or (values % 1).any():
        return None
    counts = values.astype(np.int64)
    wraps = int((np.diff(counts) < 0).sum())
    seen, ranks, times = np.unique(counts, return_inverse=True, return_counts=True)
    if wraps >= 3 and np.median(times) >= 3:
        counts = ranks  # A number that no turn holds is one that it skips, as a Ganglion does.
    steps = np.diff(counts)
    changes = np.flatnonzero(steps)
    if len(changes) < 2 or (usual := int(np.median(steps[changes]))) not in (1, 2):
        return None
    rows_each = int(np.median(np.diff(changes)))
    span = int(np.ptp(counts)) + usual
    if wraps < 3 and 0.9 * (power := 1 << int(seen[-1]).bit_length()) < seen[-1] and seen[0] < 0.1 * power:
        span = power  # The loss may have taken the highest numbers.
    skipped = np.maximum(steps % span // usual - 1, 0)
    if np.mean(skipped[changes] == 0) < 0.8 or rows_each > 32 or np.mean(np.diff(changes) == rows_each) < 0.8:
        return None
    at_start = (steps < 0) & (counts[1:] <= counts.min() + usual) & (skipped > 0)
    restarts = at_start & (skipped * usual > span / 8)
    turn = span // usual * rows_each if wraps else 0
    return CountedLosses(
        np.insert(skipped * rows_each, 0, 0), np.insert(restarts, 0, 0), np.insert(at_start, 0, 0), turn
    )
