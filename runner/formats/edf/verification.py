"""Reading a new EDF+ file back. pyedflib shares no code with our writer, so it judges wherever it is installed."""

import warnings
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from runner.core.errors import InputError
from runner.core.recording import Event
from runner.formats.edf.header import read_header
from runner.formats.edf.layout import Annotation, EdfLayout, stored_annotation
from runner.formats.edf.reader import annotation_texts, decode_counts, parse_annotations, read_records

_READ_SAMPLES = 1 << 16
_MOST_CHANNELS_OF_PYEDFLIB = 639


@dataclass(frozen=True)
class _Digest:
    length: tuple[int, float]
    """The number of records, and the seconds of each."""
    channels: Sequence[tuple[str, str, int, float, float, float, float]]
    """Each one's name, unit, samples in a record, physical range and digital range."""
    samples: list[int]
    """Each channel's `checksum`."""
    annotations: Counter[Annotation]


def checksum(counts: ArrayLike, so_far: int) -> int:
    return zlib.crc32(np.ascontiguousarray(counts, np.int32).data, so_far)


def find_fault(path: Path, layout: EdfLayout, checksums: list[int]) -> str | None:
    """What is wrong with the file, if it does not hold what was meant."""
    channels = [
        (name, scale.unit, layout.per_record, *scale.physical, *scale.digital)
        for name, scale in zip(layout.names, layout.scales, strict=True)
    ]
    meant = _Digest((layout.records, layout.record_s), channels, checksums, Counter(layout.annotations))
    try:
        found = _read_with_pyedflib(path) if len(channels) <= _MOST_CHANNELS_OF_PYEDFLIB else None
        found = found or _read_with_our_reader(path)
    except InputError as error:
        return error.cause.rstrip(".")
    differing = [field.name for field in fields(_Digest) if getattr(found, field.name) != getattr(meant, field.name)]
    return f"it differs in its {' and '.join(differing)}" if differing else None


def _read_with_pyedflib(path: Path) -> _Digest | None:
    """None where pyedflib is absent, or cannot open the file whatever it holds."""
    try:
        import pyedflib

        with warnings.catch_warnings(action="ignore"):
            reader = pyedflib.EdfReader(str(path))
    except (ImportError, FileNotFoundError, UnicodeError):  # On Windows it finds no path with an accent.
        return None
    except OSError as error:
        raise InputError(str(error).removeprefix(f"{path}: ")) from error
    with reader:
        channels, checksums = [], []
        for row, (signal, samples) in enumerate(zip(reader.getSignalHeaders(), reader.getNSamples(), strict=True)):
            ranges = [round(signal[f"{kind}_{end}"], 6) for kind in ("physical", "digital") for end in ("min", "max")]
            channels.append((signal["label"], signal["dimension"], reader.samples_in_datarecord(row), *ranges))
            checksums.append(0)
            for start in range(0, samples, _READ_SAMPLES):
                counts = reader.readSignal(row, start, min(_READ_SAMPLES, samples - start), digital=True)
                checksums[row] = checksum(counts, checksums[row])
        events = [Event(onset / 1e7, float(length), text.decode()) for onset, length, text in reader.read_annotation()]
        length = reader.datarecords_in_file, round(reader.datarecord_duration, 6)
    return _Digest(length, channels, checksums, Counter(map(stored_annotation, events)))


def _read_with_our_reader(path: Path) -> _Digest:
    with path.open("rb") as file:
        header = read_header(file, path)
        if path.stat().st_size != header.size_bytes + header.stated_records * header.record_bytes:
            raise InputError("its size is not the one in its header")
        signals = [signal for signal in header.signals if not signal.is_annotations]
        columns = [header.columns(row) for row in range(len(signals))]
        checksums, events = [0] * len(signals), list[Event]()
        for block in read_records(file, header, header.stated_records):
            counts = (decode_counts(block[:, column], header.sample_bytes) for column in columns)
            checksums = list(map(checksum, counts, checksums))
            texts = annotation_texts(header, block)
            events += [event for text in texts for event in parse_annotations(text) if event.label]
    channels = [(signal.label, signal.unit, signal.per_record, *signal.physical, *signal.digital) for signal in signals]
    length = header.stated_records, header.record_s
    return _Digest(length, channels, checksums, Counter(map(stored_annotation, events)))
