"""Giving each sample its number, so that time stays true whatever is lost on the way."""

from dataclasses import dataclass, field

import numpy as np

from runner.core.arrays import IntArray
from runner.core.clock import NS_PER_S
from runner.core.clock_fit import ClockFit
from runner.core.stream import Chunk, DeviceInfo
from runner.storage.journal.samples import SampleBlock

_SUSPICIOUS_S = 0.2
_HOLD_NS = 900_000_000
"""As long as it can be, if a crash is to cost under a second."""
_WRAP_TOLERANCE_S = 0.06


@dataclass
class _Piece:
    """Consecutive samples, and the loss that the counter shows before them."""

    chunk: Chunk
    lost: int
    samples: int = field(init=False)

    def __post_init__(self) -> None:
        self.samples = self.chunk.values.shape[1]


class SampleNumberer:
    """Counts losses from the counter and, where that cannot tell, from the time.

    Samples that come late may follow a gap, or may only have waited in a buffer. So they are held for a moment: a
    backlog catches up, and a gap stays late.
    """

    def __init__(self, device: DeviceInfo) -> None:
        self._wrap = device.counter_wrap
        self._fit = ClockFit(device.rate_hz)
        self._end = 0
        self._counter: int | None = None
        self._lateness = 0.0
        self._held: list[_Piece] = []
        self._held_since_ns = 0
        self._broken = False
        self._asleep_ns = 0

    def break_off(self, asleep_ns: int = 0) -> list[SampleBlock]:
        """The stream stopped, perhaps for a time that the clock did not count. Returns what was held."""
        blocks = self.release()
        self._broken, self._counter = True, None
        self._asleep_ns += asleep_ns
        return blocks

    def add(self, chunks: list[Chunk], now_ns: int) -> list[SampleBlock]:
        blocks = []
        for chunk in chunks:
            if chunk.after_break:
                blocks += self.break_off()
            for piece in self._split(chunk):
                if self._held or self._is_suspicious(piece):
                    self._held_since_ns = self._held_since_ns if self._held else now_ns
                    self._held.append(piece)
                else:
                    blocks.append(self._place(piece, piece.lost, starts_segment=False))
        if self._held and (now_ns - self._held_since_ns >= _HOLD_NS or self._has_caught_up()):
            blocks += self.release()
        return blocks

    def release(self) -> list[SampleBlock]:
        """Place the held samples now."""
        held, self._held = self._held, []
        if not held:
            return []
        ends = self._end + np.cumsum([piece.lost + piece.samples for piece in held])
        unexplained = min(self._late_by(int(end), piece) for end, piece in zip(ends, held, strict=True))
        if not self._fit.measured:
            unexplained -= self._lateness
        # When a buffer overflows, its old samples come first, and the gap lies where the counter then jumps.
        gap_at = 0 if self._broken else next((index for index, piece in enumerate(held) if piece.lost), 0)
        extra, exact = self._explain(unexplained, sum(piece.lost for piece in held))
        self._broken, self._asleep_ns = False, 0
        blocks = [self._place(piece, piece.lost, starts_segment=False) for piece in held[:gap_at]]
        for piece in held[gap_at:]:
            # A counter that repeats or runs backwards claims more than the time allows, perhaps at several places.
            lost = max(piece.lost + extra, 0)
            extra -= lost - piece.lost
            blocks.append(self._place(piece, lost, starts_segment=not exact and piece is held[gap_at]))
        return blocks

    def _has_caught_up(self) -> bool:
        last, claimed, rate_hz = self._held[-1], sum(piece.lost for piece in self._held), self._fit.rate_hz
        late = self._late_by(self._end + claimed + sum(piece.samples for piece in self._held), last)
        # A corrupt counter jumps back at the next sample. One that counts on after a short loss is right.
        is_short_loss = claimed < _SUSPICIOUS_S * rate_hz and (last.samples > 1 or not last.lost)
        return not self._broken and late < _WRAP_TOLERANCE_S * rate_hz and (late > -1 or is_short_loss)

    def _explain(self, samples: float, claimed: int) -> tuple[int, bool]:
        """The loss beyond what the counter has `claimed`, and whether it is known to the sample."""
        rate_hz = self._fit.rate_hz
        if self._broken:
            return round(samples + self._asleep_ns / NS_PER_S * rate_hz), False
        if samples < -claimed - _SUSPICIOUS_S * rate_hz / 2:  # They are early anyway, so the first burst was late.
            return 0, True
        wraps = round(samples / self._wrap) if self._wrap else 0
        if abs(samples) < _SUSPICIOUS_S * rate_hz and wraps >= 0:
            return 0, True
        if self._wrap and wraps and abs(samples - wraps * self._wrap) < _WRAP_TOLERANCE_S * rate_hz:
            return wraps * self._wrap, wraps > 0
        return round(samples), False

    def _late_by(self, end: int, piece: _Piece) -> float:
        """In samples, if the piece ends at `end`."""
        line = self._fit.line()
        return line.position_at(piece.chunk.time_ns) - (end - 1) if line else 0.0

    def _is_suspicious(self, piece: _Piece) -> bool:
        late = self._late_by(self._end + piece.lost + piece.samples, piece)
        limit = _SUSPICIOUS_S * self._fit.rate_hz
        # No sample comes early, so a loss that makes one do so is the counter's mistake.
        return self._broken or late - self._lateness > limit or (piece.lost > 0 and not -1 < late < limit)

    def _place(self, piece: _Piece, lost: int, starts_segment: bool) -> SampleBlock:
        chunk = piece.chunk
        block = SampleBlock(self._end + lost, chunk.values, chunk.time_ns, starts_segment, chunk.counters)
        if starts_segment:
            self._fit.restart()
        self._fit.add(block.end - 1, block.time_ns)
        self._end, self._lateness = block.end, self._late_by(block.end, piece)
        return block

    def _split(self, chunk: Chunk) -> list[_Piece]:
        """Cut the chunk wherever its counter jumps."""
        if chunk.values.shape[1] == 0:
            return []
        if chunk.counters is None or self._wrap is None:
            return [_Piece(chunk, 0)]
        counters: IntArray = chunk.counters
        lost = np.empty_like(counters)
        lost[0] = 0 if self._counter is None else counters[0] - self._counter - 1
        lost[1:] = counters[1:] - counters[:-1] - 1
        lost %= self._wrap
        self._counter = int(counters[-1])
        starts = [0, *(np.flatnonzero(lost[1:]) + 1)]
        return [
            _Piece(Chunk(chunk.values[:, start:end], chunk.time_ns, counters[start:end]), int(lost[start]))
            for start, end in zip(starts, [*starts[1:], len(counters)], strict=True)
        ]
