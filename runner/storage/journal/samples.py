"""The samples journal: a line with its version, then checksummed records, so that it can be cut off at any byte."""

import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from runner.core.arrays import FloatArray, IntArray
from runner.core.models import Stored
from runner.core.recording import SIGNAL_KINDS, ChannelKind
from runner.core.stream import DeviceInfo
from runner.storage.documents import require_version
from runner.storage.journal.append_file import AppendFile
from runner.storage.journal.checksums import corrected

VERSION = 1
_START = b"eegrun samples %d\n" % VERSION
_FIRST_LINE = re.compile(rb"eegrun samples (\d{1,6})\n")
_SYNC = b"\xee\x67"
_HEAD = struct.Struct("<2scII")  # sync, kind, the body's length, the body's CRC; then the CRC of these
_CRC = struct.Struct("<I")
_BLOCK = struct.Struct("<qqI??")  # position, time, samples, starts a segment, has counters
_WALL = struct.Struct("<qq")
_READ_BYTES = 1 << 18
_ABSURD_UV = 1e12
"""A megavolt. No EDF header can state much more, so one such glitch would bar the whole run's export."""


class StreamHeader(Stored):
    device: DeviceInfo
    channels: tuple[str, ...]
    kinds: tuple[ChannelKind, ...]
    gain: float = 1.0
    """The rig's measured correction. The journal holds the device's values; readers multiply them by this."""

    @property
    def signal_rows(self) -> list[int]:
        return [row for row, kind in enumerate(self.kinds) if kind in SIGNAL_KINDS]

    @property
    def range_uv(self) -> tuple[float, float] | None:
        rails = self.device.range_uv
        return rails and (rails[0] * self.gain, rails[1] * self.gain)


@dataclass(frozen=True, eq=False)
class SampleBlock:
    """Consecutive samples."""

    position: int
    """The number of its first sample, lost ones counted."""
    values: FloatArray
    time_ns: int
    """When its last sample arrived."""
    starts_segment: bool = False
    """Its position was estimated from the time, so the clock must be fitted anew from here."""
    counters: IntArray | None = None

    @property
    def end(self) -> int:
        return self.position + int(self.values.shape[1])


@dataclass(frozen=True)
class WallTime:
    time_ns: int
    wall_ns: int


SamplesRecord = StreamHeader | SampleBlock | WallTime


def encode(record: SamplesRecord) -> bytes:
    if isinstance(record, StreamHeader):
        kind, body = b"H", record.model_dump_json().encode()
    elif isinstance(record, WallTime):
        kind, body = b"W", _WALL.pack(record.time_ns, record.wall_ns)
    else:
        counters = b"" if record.counters is None else record.counters.astype("<u4").tobytes()
        fields = (record.position, record.time_ns, record.values.shape[1], record.starts_segment, bool(counters))
        kind, body = b"S", _BLOCK.pack(*fields) + counters + record.values.astype("<f4").tobytes()
    head = _HEAD.pack(_SYNC, kind, len(body), zlib.crc32(body))
    return head + _CRC.pack(zlib.crc32(head)) + body


def start_samples_journal(path: Path, header: StreamHeader, keep_synced: bool = True) -> AppendFile:
    file = AppendFile(path, keep_synced)
    file.append(_START + encode(header))
    return file


class SamplesReader:
    """Reads a journal, finished or growing. A damaged record is passed over, and so shows as lost samples."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.header: StreamHeader | None = None
        self.is_damaged = False
        """Some record could not be read, not counting a last one that is cut off."""
        self._offset = 0
        self._is_in_step = True
        self._buffer = bytearray()
        self._end = 0

    def read(self) -> Iterator[SampleBlock | WallTime]:
        """The records that were added since the last call."""
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            file.seek(self._offset)
            while data := file.read(_READ_BYTES):
                if self._offset == 0 and (first_line := _FIRST_LINE.match(data)):
                    require_version(int(first_line[1]), VERSION, self.path)
                self._buffer += data[max(len(_START) - self._offset, 0) :]
                self._offset += len(data)
                while framed := self._take_record():
                    if record := self._decode(*framed):
                        yield record

    def _take_record(self) -> tuple[bytes, bytes] | None:
        buffer, body_at = self._buffer, _HEAD.size + _CRC.size
        while len(buffer) >= body_at:
            head, (head_crc,) = bytes(buffer[: _HEAD.size]), _CRC.unpack_from(buffer, _HEAD.size)
            # While searching through damage, a correction could make a record of what is none.
            whole = head if zlib.crc32(head) == head_crc else corrected(head, head_crc) if self._is_in_step else None
            if whole and whole.startswith(_SYNC):
                _, kind, length, body_crc = _HEAD.unpack(whole)
                if len(buffer) < body_at + length:
                    return None
                if (body := corrected(bytes(buffer[body_at : body_at + length]), body_crc)) is not None:
                    del buffer[: body_at + length]
                    self._is_in_step = True
                    return kind, body
            self._is_in_step = False
            self.is_damaged = self.is_damaged or any(buffer)  # A power cut may leave zeros at the end.
            start = buffer.find(_SYNC, 1)
            del buffer[: start if start > 0 else -1]
        return None

    def _decode(self, kind: bytes, body: bytes) -> SampleBlock | WallTime | None:
        try:
            if kind == b"H" and self.header is None:
                self.header = StreamHeader.model_validate_json(body)
            elif kind == b"W":
                return WallTime(*_WALL.unpack(body))
            elif kind == b"S" and self.header:
                return self._decode_block(body, self.header)
        except (ValidationError, ValueError, struct.error):
            pass
        return None

    def _decode_block(self, body: bytes, header: StreamHeader) -> SampleBlock | None:
        position, time_ns, samples, starts_segment, has_counters = _BLOCK.unpack_from(body)
        if position < self._end or samples == 0:
            return None
        counters = np.frombuffer(body, "<u4", samples, _BLOCK.size).astype(np.int64) if has_counters else None
        values = np.frombuffer(body, "<f4", offset=_BLOCK.size + 4 * samples * has_counters)
        scaled = values.reshape(len(header.channels), samples).astype(np.float64) * header.gain
        scaled[np.abs(scaled) > _ABSURD_UV] = np.nan
        self._end = position + samples
        return SampleBlock(position, scaled, time_ns, starts_segment, counters)


class GapFiller:
    """Joins blocks into one even stream. A straight line stands in for lost samples, so that time stays true."""

    _LONGEST_PIECE = 4096

    def __init__(self) -> None:
        self.end = 0
        self.gaps: list[tuple[int, int]] = []
        self._last: FloatArray | None = None

    def fill(self, block: SampleBlock) -> Iterator[FloatArray]:
        if missing := block.position - self.end:
            self.gaps.append((self.end, block.position))
            after = block.values[:, :1]
            before = after if self._last is None else self._last
            for start in range(0, missing, self._LONGEST_PIECE):
                steps = np.arange(start, min(missing, start + self._LONGEST_PIECE)) + 1
                yield before + (after - before) * steps / (missing + 1)
        self.end, self._last = block.end, block.values[:, -1:]
        yield block.values
