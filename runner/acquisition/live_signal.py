"""The live view of a samples journal, for traces, decoding and the judging of trials."""

import threading
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.clock import NS_PER_S
from runner.core.clock_fit import ClockFit
from runner.core.gaps import Gap
from runner.core.recording import ChannelKind
from runner.storage.journal.samples import GapFiller, SampleBlock, SamplesReader, StreamHeader

_KEPT_S = 30


class LiveSignal:
    """One thread calls `update`; any thread may call `latest`. Positions count lost samples too."""

    def __init__(self, path: Path, header: StreamHeader, delay_s: float = 0.0) -> None:
        self._delay_ns = delay_s * NS_PER_S
        self.header = header
        self.channels: tuple[str, ...] = header.channels
        self.kinds: tuple[ChannelKind, ...] = header.kinds
        self.signal_rows = header.signal_rows
        self.end = 0
        self.lost_samples = 0
        self.joints: list[Gap] = []
        """The gaps whose length no counter told, and was taken from the clock."""
        self.on_block: Callable[[SampleBlock], None] | None = None
        self._reader = SamplesReader(path)
        self._filler = GapFiller()
        self._fit = ClockFit(header.device.rate_hz)
        self._ring = np.zeros((len(header.channels), round(_KEPT_S * header.device.rate_hz * 1.02)))
        self._lock = threading.Lock()

    @property
    def rate_hz(self) -> float:
        """As measured so far."""
        return self._fit.rate_hz

    def update(self) -> list[FloatArray]:
        """Take in what the recorder has added, and return it."""
        pieces: list[FloatArray] = []
        for block in self._reader.read():
            if isinstance(block, SampleBlock):
                if block.starts_segment:
                    self._fit.restart()
                    if block.position > self._filler.end:
                        self.joints.append((self._filler.end, block.position))
                self._fit.add(block.end - 1, block.time_ns)
                self.lost_samples += block.position - self._filler.end
                pieces += self._filler.fill(block)
                if self.on_block:
                    self.on_block(block)
        if not pieces:
            return []
        self._fit.line()  # keeps `rate_hz` current for the other threads
        samples = np.hstack(pieces) if len(pieces) > 1 else pieces[0]
        kept, size = samples[:, -self._ring.shape[1] :], self._ring.shape[1]
        with self._lock:
            self.end += samples.shape[1]
            self._ring[:, np.arange(self.end - kept.shape[1], self.end) % size] = kept
        return [samples]

    def latest(self, seconds: float) -> tuple[FloatArray, int]:
        """Up to so many seconds of (channels, samples), and the position after the last of them."""
        with self._lock:
            count = min(round(seconds * self.rate_hz), self.end, self._ring.shape[1])
            return self._ring.take(np.arange(self.end - count, self.end), axis=1, mode="wrap"), self.end

    def position_at(self, time_ns: float) -> float:
        """Of the light of a recent flip, with the rig's measured delay, as the saved run has it."""
        line = self._fit.line()
        return max(line.position_at(time_ns + self._delay_ns), 0.0) if line else 0.0

    @property
    def gaps(self) -> Sequence[Gap]:
        return self._filler.gaps
