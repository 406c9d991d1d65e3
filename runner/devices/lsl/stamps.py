"""Losses and times from a sender's timestamps, which may jitter, stall, step backwards and claim too much."""

from dataclasses import replace

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.clock import to_ns
from runner.core.stream import Chunk

COUNTER_WRAP = 1 << 31
BREAK_S = 1.0
"""A longer jump is left to the recorder, which places what follows by its time."""

_FEWEST_STAMPS = 16
_REMEMBERED_STAMPS = 1024
_SMOOTHED_STAMPS = 64
_PROOF_S = 0.3
_ARRIVAL_SLACK_S = 0.04
_WORST_JITTER_S = 0.1
_EARLIEST_S, _OLDEST_S = -1.0, 30.0


def is_on_lsl_clock(age_s: float) -> bool:
    """Whether a stamp can be true that is this old when it arrives."""
    return _EARLIEST_S < age_s < _OLDEST_S


class StampedStream:
    """Turns samples and their stamps into chunks with counters, timed on the clock of the arrivals.

    A jump in the stamps is a loss only if it lasts, since a sender that merely stalled catches up, and only as far as
    the samples then arrive later too. So the samples after a jump are held until that is known.
    """

    counter_wrap: int | None = COUNTER_WRAP

    def __init__(self) -> None:
        self.correction_s = 0.0
        """From the sender's clock to that of the arrivals."""
        self._excess_s = 0.0
        """How much more the stamps have jumped than was lost. The remembered ones are without it."""
        self._numbers: IntArray = np.empty(0, np.int64)
        self._stamps_s = self._arrivals_s = self._held_s = self._held_arrivals_s = np.empty(0)
        self._held: FloatArray | None = None

    def add(
        self, values: FloatArray, stamps_s: FloatArray, arrivals_s: FloatArray, lost: IntArray | None = None
    ) -> list[Chunk]:
        """`lost` is the number missing before each sample, where the sender has a counter that tells."""
        stamps_s = stamps_s - self._excess_s
        # A counter cannot show a gap longer than its own turn.
        if lost is not None and (np.abs(np.diff(np.append(self._stamps_s[-1:], stamps_s))) < BREAK_S).all():
            return [self._emit(values, stamps_s, arrivals_s, lost)]
        self._held = values if self._held is None else np.hstack([self._held, values])
        self._held_s = np.concatenate([self._held_s, stamps_s])
        self._held_arrivals_s = np.concatenate([self._held_arrivals_s, arrivals_s])
        return self._release(final=lost is not None)

    def flush(self) -> list[Chunk]:
        """What is held, judged by what has come so far."""
        return self._release(final=True)

    def _release(self, final: bool) -> list[Chunk]:
        chunks = []
        while self._held is not None and len(self._held_s):
            jumps = self._jumps()
            missing: int | None = 0
            if len(jumps) and jumps[0] == 0:
                if not (final or self._has_proof()):
                    break
                missing, jumps = self._missing(), jumps[1:]
            count = int(jumps[0]) if len(jumps) else len(self._held_s)
            lost = np.zeros(count, np.int64)
            lost[0] = missing or 0
            if missing is None:
                self._numbers, self._stamps_s, self._arrivals_s = self._numbers[:0], np.empty(0), np.empty(0)
            chunk = self._emit(self._held[:, :count], self._held_s[:count], self._held_arrivals_s[:count], lost)
            chunks.append(replace(chunk, after_break=missing is None))
            self._held, self._held_s = self._held[:, count:], self._held_s[count:]
            self._held_arrivals_s = self._held_arrivals_s[count:]
        return chunks

    def _has_proof(self) -> bool:
        return bool(np.ptp(self._held_arrivals_s) >= _PROOF_S)

    @property
    def _period_s(self) -> float:
        if len(self._numbers) < _FEWEST_STAMPS:
            return 0.0
        return max(0.0, float((self._stamps_s[-1] - self._stamps_s[0]) / (self._numbers[-1] - self._numbers[0])))

    @property
    def _jitter_s(self) -> float:
        return float(np.abs(np.diff(self._stamps_s) - np.diff(self._numbers) * self._period_s).max(initial=0.0))

    def _held_steps_s(self) -> FloatArray:
        return np.diff(self._held_s, prepend=self._stamps_s[-1:] if len(self._stamps_s) else self._held_s[0])

    def _jumps(self) -> IntArray:
        """The held samples whose step is far larger than any that this sender usually makes."""
        steps_s, period_s = self._held_steps_s(), self._period_s
        if not period_s:
            return np.flatnonzero((np.abs(steps_s) > BREAK_S) & (len(self._stamps_s) > 0))
        return np.flatnonzero((steps_s > 1.5 * period_s + 2 * self._jitter_s) | (steps_s < -BREAK_S))

    def _missing(self) -> int | None:
        """How many samples are missing before the held ones; None if only the time can tell."""
        period_s = self._period_s
        late_s = self._held_s - self._stamps_s[-1] - period_s * np.arange(1, len(self._held_s) + 1)
        if not period_s or abs(late_s[0]) > BREAK_S:
            return None
        claimed, jitter = float(late_s.min()) / period_s, self._jitter_s / period_s
        # Stamps that were made as a burst was sent are off by any part of its length.
        is_exact = jitter < 0.25 and abs(claimed - round(claimed)) < 2 * jitter + 0.02
        burst_s = np.diff(np.append(self._arrivals_s[-1], self._held_arrivals_s)).max()
        if late_s.min() <= 0.8 * late_s[0] or not (is_exact or late_s.min() > 0.4 * burst_s):
            return 0
        if claimed > (allowed := self._allowed(period_s)) + _ARRIVAL_SLACK_S / period_s:
            return self._correct(max(round(allowed), 0), period_s)
        return round(claimed)

    def _allowed(self, period_s: float) -> float:
        """How many samples later the held ones arrive than those before them did, each at their earliest."""
        if np.ptp(self._arrivals_s) < _PROOF_S:  # They were a backlog, which was late itself.
            return np.inf
        held_numbers = self._numbers[-1] + np.arange(1, len(self._held_s) + 1)
        before, after = self._arrivals_s / period_s - self._numbers, self._held_arrivals_s / period_s - held_numbers
        return float(after.min() - before.min())

    def _correct(self, missing: int, period_s: float) -> int:
        """Take out of the stamps what their jump claims beyond so many samples."""
        excess_s = self._held_s[0] - self._stamps_s[-1] - (missing + 1) * period_s
        self._excess_s, self._held_s = self._excess_s + excess_s, self._held_s - excess_s
        return missing

    def _emit(self, values: FloatArray, stamps_s: FloatArray, arrivals_s: FloatArray, lost: IntArray) -> Chunk:
        numbers = (self._numbers[-1] if len(self._numbers) else -1) + np.cumsum(lost + 1)
        self._numbers = np.concatenate([self._numbers, numbers])[-_REMEMBERED_STAMPS:]
        self._stamps_s = np.concatenate([self._stamps_s, stamps_s])[-_REMEMBERED_STAMPS:]
        self._arrivals_s = np.concatenate([self._arrivals_s, arrivals_s])[-_REMEMBERED_STAMPS:]
        return Chunk(values, to_ns(self._time_s()), numbers % COUNTER_WRAP)

    def _time_s(self) -> float:
        """Of the last sample: by the stamps, or by its arrival where they cannot be believed."""
        arrival_s = float(self._arrivals_s[-1])
        if self._excess_s or self._jitter_s > _WORST_JITTER_S:
            return arrival_s
        # The recorder believes the earliest times, so one stamp that stepped backwards must not reach it.
        recent = slice(-_SMOOTHED_STAMPS if self._period_s else -1, None)
        time_s = np.median(self._stamps_s[recent] + (self._numbers[-1] - self._numbers[recent]) * self._period_s)
        time_s = float(time_s) + self.correction_s
        return min(time_s, arrival_s) if is_on_lsl_clock(arrival_s - time_s) else arrival_s
