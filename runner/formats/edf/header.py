"""The header of an EDF or BDF file, read as leniently as real writers need."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from runner.core.errors import InputError
from runner.formats.options import is_rate

_BLOCK_BYTES = 256
SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_LONGEST_S = 31 * 86_400
_LARGEST_BYTES = 10**12
_FIX = "The file is damaged. Copy or export it again from the program that recorded it."


@dataclass(frozen=True)
class SignalHeader:
    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    per_record: int

    @property
    def is_annotations(self) -> bool:
        return self.label.casefold() in ("edf annotations", "bdf annotations")

    @property
    def is_calibrated(self) -> bool:
        return self.physical[0] != self.physical[1] and self.digital[0] != self.digital[1]

    @property
    def gain_and_offset(self) -> tuple[float, float]:
        if not self.is_calibrated:
            return 1.0, 0.0
        gain = (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0])
        return gain, self.physical[0] - gain * self.digital[0]


@dataclass(frozen=True)
class Header:
    sample_bytes: int
    recording_field: str
    started: datetime | None
    stated_records: int
    record_s: float
    signals: tuple[SignalHeader, ...]

    @property
    def size_bytes(self) -> int:
        return _BLOCK_BYTES * (len(self.signals) + 1)

    @property
    def record_bytes(self) -> int:
        return self.sample_bytes * sum(signal.per_record for signal in self.signals)

    def columns(self, index: int) -> slice:
        """Where a signal's bytes lie in each record."""
        start = self.sample_bytes * sum(signal.per_record for signal in self.signals[:index])
        return slice(start, start + self.sample_bytes * self.signals[index].per_record)


def is_edf(head: bytes) -> bool:
    if head.startswith(b"\xffBIOSEMI"):
        return True
    # Old Emotiv programs write a date as the version. Then the header's own size, which fits its signals, tells.
    size, count = _text(head[184:192]), _text(head[252:256])
    fits = size.isdecimal() and count.isdecimal() and int(size) == _BLOCK_BYTES * (int(count) + 1)
    # A table of numbers may start with `0` and spaces too, but it has line ends.
    return (fits or head[:8].replace(b"\0", b" ") == b"0       ") and b"\n" not in head[:_BLOCK_BYTES]


def read_header(file: BinaryIO, path: Path) -> Header:
    main = file.read(_BLOCK_BYTES)
    if len(main) < _BLOCK_BYTES:
        raise InputError("The file ends inside its header, so it holds no samples.", _FIX, path)
    count = int(_number(main[252:], "number of signals", path))
    table = file.read(max(count, 0) * _BLOCK_BYTES)
    if count < 1 or len(table) < count * _BLOCK_BYTES:
        raise InputError(f"The header claims {count} signals, which the file cannot hold.", _FIX, path)

    if (stated := _text(main[184:192])).isdecimal() and int(stated) > path.stat().st_size:
        raise InputError(f"The header claims an absurd size of its own: {int(stated):,} bytes.", _FIX, path)

    fields, start = [], 0
    for width in SIGNAL_FIELD_BYTES:
        fields.append([table[start + row * width : start + (row + 1) * width] for row in range(count)])
        start += count * width
    header = Header(
        sample_bytes=3 if main[0] == 0xFF else 2,
        recording_field=_text(main[88:168]),
        started=_start_time(_text(main[168:176]), _text(main[176:184])),
        stated_records=int(_number(main[236:244], "number of records", path)) if _text(main[236:244]) else -1,
        record_s=_number(main[244:252], "duration of a record", path),
        signals=tuple(_signal(row, path) for row in zip(*fields, strict=True)),
    )
    _check_size(header, path)
    return header


def _signal(fields: tuple[bytes, ...], path: Path) -> SignalHeader:
    label = _text(fields[0])
    low, high, digital_low, digital_high = (
        _number(field, f"range of `{label}`", path) if _text(field) else 0.0 for field in fields[3:7]
    )
    per_record = int(_number(fields[8], f"number of samples of `{label}`", path))
    if per_record < 0:
        raise InputError(f"The header claims {per_record} samples of `{label}` in each record.", _FIX, path)
    return SignalHeader(label, _text(fields[2]), (low, high), (digital_low, digital_high), per_record)


def _check_size(header: Header, path: Path) -> None:
    most = max((signal.per_record for signal in header.signals if not signal.is_annotations), default=0)
    if not most:
        raise InputError("The file holds annotations, but no signal.", "Give the file with the samples.", path)
    if header.record_s <= 0 or not is_rate(most / header.record_s):
        raise InputError(f"The header claims {most:,} samples every {header.record_s:g} s.", _FIX, path)
    records = header.stated_records
    if records * header.record_s > _LONGEST_S or records * header.record_bytes > _LARGEST_BYTES:
        raise InputError(
            f"The header claims an absurd size: {records:,} records of {header.record_s:g} s "
            f"and {header.record_bytes:,} bytes each.",
            _FIX,
            path,
        )


def _text(field: bytes) -> str:
    """Emotiv pads with NUL, and others write µ in UTF-8 or Latin-1."""
    field = field.partition(b"\0")[0]
    try:
        text = field.decode("utf-8")
    except UnicodeDecodeError:
        text = field.decode("latin-1")
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def _number(field: bytes, meaning: str, path: Path) -> float:
    try:
        value = float(_text(field).replace(",", "."))
    except ValueError:
        value = math.nan
    if not (value == 0 or 1e-30 < abs(value) < 1e30):
        raise InputError(f"The header gives `{_text(field)}` as the {meaning}.", _FIX, path)
    return value


def _start_time(date: str, time: str) -> datetime | None:
    try:
        day, month, year, hour, minute, second = (int(part) for part in re.findall("[0-9]+", f"{date} {time}"))
        return datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second)
    except ValueError:
        return None
