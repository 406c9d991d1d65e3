"""The OpenEEG serial formats, P2 and P3.

Neither has a checksum, and a loss of one packet's length splices two packets into one that looks whole. So a packet
counts only once the start of the next, with the next counter, has followed it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import BoolArray, ByteArray, FloatArray, IntArray

RATE_HZ = 1800 / 7
"""Of the stock firmware, which is sold as 256 Hz: 7.3728 MHz / 256 / 112."""
STEP_UV = 0.5
ZERO_COUNT = 512
RANGE_UV = (-ZERO_COUNT * STEP_UV, (ZERO_COUNT - 1) * STEP_UV)

_PROOF_PACKETS = 4


@dataclass(frozen=True, eq=False)
class Packets:
    counts: IntArray
    """(inputs, packets), from 0 to 1023."""
    counters: IntArray
    ends: IntArray
    """How many bytes the stream had brought by the end of each packet."""

    def __len__(self) -> int:
        return len(self.counters)

    @property
    def values_uv(self) -> FloatArray:
        return (self.counts.astype(np.float64) - ZERO_COUNT) * STEP_UV


class PacketParser(ABC):
    """Finds the packets of a stream, with the same result however it is cut into pieces."""

    name: str
    inputs: int
    counter_wrap: int
    packet_bytes: int
    _follower_bytes: int
    """How much of the next packet confirms one."""

    def __init__(self) -> None:
        # The buffer starts one byte before the first undecided one. To P3, this byte ends a packet.
        self._buffer = b"\x80"
        self._offset = -1
        self._last_counter: int | None = None

    def feed(self, data: bytes) -> Packets:
        """The packets that these bytes confirm."""
        self._buffer += data
        starts, rows = self._whole_packets(self.packet_bytes + self._follower_bytes)
        confirmed = self._is_follower(rows[:, self.packet_bytes :], self._counters(rows))
        packets = self._take(starts[confirmed], rows[confirmed])
        self._drop(len(self._buffer) - self.packet_bytes - self._follower_bytes)
        return packets

    def flush(self) -> Packets:
        """At the end or in silence: a last whole packet whose counter follows the one before. Feeding may go on."""
        starts, rows = self._whole_packets(self.packet_bytes)
        if len(starts) and self._last_counter is not None:
            end = int(starts[0]) + self.packet_bytes
            counter = self._counters(rows[:1])
            after = np.frombuffer(self._buffer, np.uint8)[None, end:].astype(np.int64)
            if counter[0] == (self._last_counter + 1) % self.counter_wrap and self._is_follower(after, counter)[0]:
                packets = self._take(starts[:1], rows[:1])
                self._drop(end - 1)
                return packets
        return self._take(starts[:0], rows[:0])

    def _whole_packets(self, length: int) -> tuple[IntArray, IntArray]:
        """Where well-formed packets start, and `length` bytes from each."""
        stream = np.frombuffer(self._buffer, np.uint8)
        last = max(len(stream) - length, 0)
        starts = 1 + np.flatnonzero(self._may_start(stream[:last], stream[1 : last + 1]))
        rows = stream[starts[:, None] + np.arange(length)].astype(np.int64)
        whole = self._is_whole(rows[:, : self.packet_bytes])
        return starts[whole], rows[whole]

    def _take(self, starts: IntArray, rows: IntArray) -> Packets:
        packets = Packets(self._counts(rows), self._counters(rows), self._offset + starts + self.packet_bytes)
        if len(packets):
            self._last_counter = int(packets.counters[-1])
        return packets

    def _drop(self, count: int) -> None:
        if count > 0:
            self._buffer = self._buffer[count:]
            self._offset += count

    @abstractmethod
    def _may_start(self, before: ByteArray, first: ByteArray) -> BoolArray: ...

    @abstractmethod
    def _is_whole(self, rows: IntArray) -> BoolArray: ...

    @abstractmethod
    def _is_follower(self, after: IntArray, counters: IntArray) -> BoolArray:
        """Whether the bytes after each packet, however few, can start the packet that follows it."""

    @abstractmethod
    def _counters(self, rows: IntArray) -> IntArray: ...

    @abstractmethod
    def _counts(self, rows: IntArray) -> IntArray: ...


class P2Parser(PacketParser):
    """`A5 5A 02`, a counter, six values with the high byte first, and the switches."""

    name, inputs, counter_wrap, packet_bytes, _follower_bytes = "P2", 6, 256, 17, 4

    def _may_start(self, before: ByteArray, first: ByteArray) -> BoolArray:
        return np.equal(first, 0xA5)

    def _is_whole(self, rows: IntArray) -> BoolArray:
        whole: BoolArray = (rows[:, 1] == 0x5A) & (rows[:, 2] == 2) & (rows[:, 4:16:2] < 4).all(axis=1)
        return whole

    def _is_follower(self, after: IntArray, counters: IntArray) -> BoolArray:
        expected = np.tile([0xA5, 0x5A, 2, 0], (len(after), 1))
        expected[:, 3] = (counters + 1) % self.counter_wrap
        return np.asarray((after == expected[:, : after.shape[1]]).all(axis=1))

    def _counters(self, rows: IntArray) -> IntArray:
        return rows[:, 3]

    def _counts(self, rows: IntArray) -> IntArray:
        return (rows[:, 4:16:2] << 8 | rows[:, 5:16:2]).T


class P3Parser(PacketParser):
    """A counter and an auxiliary byte in two bytes, then three for each pair of inputs. Bit 7 marks the last."""

    name, counter_wrap, _follower_bytes = "P3", 64, 1

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.inputs = inputs
        self.packet_bytes = 2 + 3 * inputs // 2

    def _may_start(self, before: ByteArray, first: ByteArray) -> BoolArray:
        return before >= 0x80

    def _is_whole(self, rows: IntArray) -> BoolArray:
        framed = (rows[:, :-1] < 0x80).all(axis=1) & (rows[:, -1] >= 0x80)
        return np.asarray(framed & (rows[:, 4::3] & 0x08 == 0).all(axis=1))

    def _is_follower(self, after: IntArray, counters: IntArray) -> BoolArray:
        return np.asarray((after >> 1 == (counters[:, None] + 1) % self.counter_wrap).all(axis=1))

    def _counters(self, rows: IntArray) -> IntArray:
        return rows[:, 0] >> 1

    def _counts(self, rows: IntArray) -> IntArray:
        first, second, tops = (rows[:, start : self.packet_bytes : 3].T for start in (2, 3, 4))
        counts = np.empty((self.inputs, len(rows)), np.int64)
        counts[0::2] = (tops >> 4 & 7) << 7 | first
        counts[1::2] = (tops & 7) << 7 | second
        return counts


def detect_parser(data: bytes) -> PacketParser | None:
    """A new parser for the format in which these bytes hold several packets in a row."""
    for inputs in (None, 2, 4, 6):
        trial, fresh = (P3Parser(inputs) if inputs else P2Parser() for _ in range(2))
        ends = np.concatenate([trial.feed(data).ends, trial.flush().ends])
        steps = _PROOF_PACKETS - 1
        if (ends[steps:] - ends[:-steps] == steps * trial.packet_bytes).any():
            return fresh
    return None
