"""How many lost samples a stretch of signal can bear. The run and offline scoring both ask here."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

Gap = tuple[int, int]
"""The first sample that was lost, and the first that came again. Lists of gaps are in order."""


def gaps_within(gaps: Sequence[Gap], start: int, stop: int) -> Sequence[Gap]:
    """Those that reach into a stretch."""
    return gaps[bisect_right(gaps, start, key=lambda gap: gap[1]) : bisect_left(gaps, stop, key=lambda gap: gap[0])]


def count_lost(gaps: Sequence[Gap], start: int, stop: int) -> int:
    return sum(min(end, stop) - max(first, start) for first, end in gaps_within(gaps, start, stop))


@dataclass(frozen=True)
class GapLimit:
    """For gaps of known length. docs/paradigms/README.md says how the defaults were found."""

    longest_s: float = 0.125
    """Of one gap."""
    share: float = 0.1
    """Of a trial, for all its gaps together. However short it is, it bears `longest_s` in all."""

    def longest(self, rate_hz: float) -> int:
        return round(self.longest_s * rate_hz)

    def bears(self, gaps: Sequence[Gap], start: int, stop: int, rate_hz: float) -> bool:
        longest = self.longest(rate_hz)
        are_short = all(end - first <= longest for first, end in gaps_within(gaps, start, stop))
        return are_short and count_lost(gaps, start, stop) <= max(self.share * (stop - start), longest)
