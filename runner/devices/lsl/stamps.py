"""Losses and times from a sender's timestamps, which may jitter, stall and step backwards."""

from dataclasses import replace

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.core.clock import to_ns
from runner.core.stream import Chunk

COUNTER_WRAP = 1 << 31

_FEWEST_STAMPS = 16
_REMEMBERED_STAMPS = 1024
_SMOOTHED_STAMPS = 64
_PROOF_S = 0.3
_BREAK_S = 1.0


class StampedStream:
    """Turns samples and their stamps into chunks with counters.

    A jump in the stamps is a loss only if it lasts: a sender that merely stalled catches up. So the samples after a
    jump are held until that is known.
    """

    def __init__(self) -> None:
        self._numbers: IntArray = np.empty(0, np.int64)
        self._stamps_s: FloatArray = np.empty(0)
        self._held: FloatArray | None = None
        self._held_s: FloatArray = np.empty(0)

    def add(self, values: FloatArray, stamps_s: FloatArray, lost: IntArray | None = None) -> list[Chunk]:
        """`lost` is the number missing before each sample, where the sender has a counter that tells."""
        # A counter cannot show a gap longer than its own turn.
        if lost is not None and (np.abs(np.diff(np.append(self._stamps_s[-1:], stamps_s))) < _BREAK_S).all():
            return [self._emit(values, stamps_s, lost)]
        self._held = values if self._held is None else np.hstack([self._held, values])
        self._held_s = np.concatenate([self._held_s, stamps_s])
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
                if not final and self._held_s[-1] - self._held_s[0] < _PROOF_S and len(self._held_s) < 4096:
                    break
                missing, jumps = self._missing(), jumps[1:]
            count = int(jumps[0]) if len(jumps) else len(self._held_s)
            lost = np.zeros(count, np.int64)
            lost[0] = missing or 0
            if missing is None:
                self._numbers, self._stamps_s = self._numbers[:0], self._stamps_s[:0]
            chunk = self._emit(self._held[:, :count], self._held_s[:count], lost)
            chunks.append(replace(chunk, after_break=missing is None))
            self._held, self._held_s = self._held[:, count:], self._held_s[count:]
        return chunks

    @property
    def _period_s(self) -> float:
        if len(self._numbers) < _FEWEST_STAMPS:
            return 0.0
        return max(0.0, float((self._stamps_s[-1] - self._stamps_s[0]) / (self._numbers[-1] - self._numbers[0])))

    def _jumps(self) -> IntArray:
        """The held samples whose step is far larger than any that this sender usually makes."""
        steps_s = np.diff(self._held_s, prepend=self._stamps_s[-1:] if len(self._stamps_s) else self._held_s[0])
        period_s = self._period_s
        if not period_s:
            return np.flatnonzero((np.abs(steps_s) > _BREAK_S) & (len(self._stamps_s) > 0))
        jitter_s = np.abs(np.diff(self._stamps_s) - np.diff(self._numbers) * period_s).max()
        return np.flatnonzero((steps_s > 1.5 * period_s + 2 * jitter_s) | (steps_s < -_BREAK_S))

    def _missing(self) -> int | None:
        """How many samples are missing before the held ones; None if only the time can tell."""
        period_s = self._period_s
        after_s = self._held_s[: max(1, round(_PROOF_S / period_s))] if period_s else self._held_s[:1]
        late_s = after_s - self._stamps_s[-1] - period_s * np.arange(1, len(after_s) + 1)
        if not period_s or abs(late_s[0]) > _BREAK_S:
            return None
        return round(late_s.min() / period_s) if late_s.min() > 0.8 * late_s[0] else 0

    def _emit(self, values: FloatArray, stamps_s: FloatArray, lost: IntArray) -> Chunk:
        numbers = (self._numbers[-1] if len(self._numbers) else -1) + np.cumsum(lost + 1)
        self._numbers = np.concatenate([self._numbers, numbers])[-_REMEMBERED_STAMPS:]
        self._stamps_s = np.concatenate([self._stamps_s, stamps_s])[-_REMEMBERED_STAMPS:]
        # The recorder believes the earliest times, so one stamp that stepped backwards must not reach it.
        recent = slice(-_SMOOTHED_STAMPS if self._period_s else -1, None)
        time_s = np.median(self._stamps_s[recent] + (numbers[-1] - self._numbers[recent]) * self._period_s)
        if abs(time_s - stamps_s[-1]) > _PROOF_S:
            time_s = stamps_s[-1]
        return Chunk(values, to_ns(float(time_s)), numbers % COUNTER_WRAP)
