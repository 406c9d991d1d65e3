"""Reading EDF, EDF+ and BDF. pyedflib refuses files that a crash cut short, and MNE takes a second to import."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from runner.core.arrays import ByteArray, FloatArray
from runner.core.errors import InputError
from runner.core.recording import SIGNAL_KINDS, ChannelKind, Event, Recording
from runner.formats.channel_names import guess_kinds, microvolts_per
from runner.formats.contents import Contents, Resampled, code_onsets
from runner.formats.edf.header import Header, read_header
from runner.formats.gaps import joints_at
from runner.formats.options import AS_IT_IS, ReadOptions

_READ_BYTES = 1 << 22
_MOST_VALUES_PER_BYTE = 200
_ANNOTATION = re.compile(rb"([+-]\d{1,15}(?:\.\d*)?)(?:\x15(\d{0,15}\.?\d*))?\x14([^\0]*)")
_BRAINBAY_RANGE = "BrainBay states ±500 µV for an OpenEEG that spans about ±256 µV, so amplitudes are about doubled."
_BRAINBAY_RATE = " It also states 256 Hz for a true 257.14 Hz, which --rate 257.14 corrects."


def read_edf(path: Path, options: ReadOptions = AS_IT_IS) -> Contents:
    with path.open("rb") as file:
        header = read_header(file, path)
        records, warnings = _count_records(header, path)
        rows = [index for index, signal in enumerate(header.signals) if signal.per_record and not signal.is_annotations]
        signals = [header.signals[row] for row in rows]
        kinds = guess_kinds([signal.label for signal in signals], [signal.unit for signal in signals])
        per_record = _common_length([signal.per_record for signal in signals], kinds)
        if len(rows) * per_record > _MOST_VALUES_PER_BYTE * header.record_bytes:
            raise InputError("Its channels' rates lie too far apart.", "Export only the EEG channels.", path)
        data = np.empty((len(rows), records * per_record))
        own = [
            data[row] if signal.per_record == per_record else np.empty(records * signal.per_record)
            for row, signal in enumerate(signals)
        ]
        texts = _read_samples(file, header, records, dict(zip(rows, own, strict=True)))

    rate_hz = per_record / header.record_s
    resampled, triggers = {}, list[Event]()
    for row, (signal, values) in enumerate(zip(signals, own, strict=True)):
        own_hz = signal.per_record / header.record_s
        if kinds[row] == "TRIG" and signal.label.casefold() == "status":
            # BioSemi keeps the triggers in the low 16 bits, and the amplifier's state above them.
            triggers += code_onsets(values.astype(np.int64) & 0xFFFF, own_hz, skip_first=True)
        gain, offset = signal.gain_and_offset
        scale = microvolts_per(signal.unit) or 1.0
        values *= gain * scale
        values += offset * scale
        if kinds[row] == "TRIG" and signal.label.casefold() != "status":
            triggers += code_onsets(np.round(values / scale), own_hz)
        if signal.per_record != per_record:
            resampled[row] = Resampled(own_hz, len(values), tuple(values[:3].tolist()))
            data[row] = np.interp(np.arange(data.shape[1]) * (own_hz / rate_hz), np.arange(len(values)), values)

    if resampled:
        names = ", ".join(f"{signals[row].label} ({own.rate_hz:g} Hz)" for row, own in resampled.items())
        warnings.append(f"Interpolated to {rate_hz:g} Hz: {names}.")
    if raw := [
        signal.label for signal, kind in zip(signals, kinds, strict=True) if kind == "EEG" and not signal.is_calibrated
    ]:
        warnings.append(f"The header gives no range for {', '.join(raw)}, so the values are counts, not µV.")
    if _is_brainbay(header):
        warnings.append(_BRAINBAY_RANGE if options.rate_hz else _BRAINBAY_RANGE + _BRAINBAY_RATE)
    events, joints_s = _events(texts, header.record_s, 1 / rate_hz)
    recording = Recording(
        data,
        rate_hz,
        tuple(signal.label for signal in signals),
        events,
        kinds,
        started=header.started,
        warnings=tuple(warnings),
    )
    name = ("BDF" if header.sample_bytes == 3 else "EDF") + ("+" if texts else "")
    triggers.sort(key=lambda event: event.onset_s)
    return Contents(name, recording, tuple(triggers), joints_at((joints_s * rate_hz).tolist(), rate_hz), resampled)


def read_records(file: BinaryIO, header: Header, records: int) -> Iterator[ByteArray]:
    """The records that follow the header, as (records, bytes), a few megabytes at a time."""
    at_once = max(1, _READ_BYTES // header.record_bytes)
    for first in range(0, records, at_once):
        count = min(at_once, records - first)
        yield np.frombuffer(file.read(count * header.record_bytes), np.uint8).reshape(count, header.record_bytes)


def decode_counts(block: ByteArray, sample_bytes: int) -> NDArray[np.signedinteger]:
    """The little-endian integers of 16 or 24 bits in a signal's columns."""
    if sample_bytes == 2:
        return np.ascontiguousarray(block).view("<i2").ravel()
    wide = np.zeros((block.size // 3, 4), np.uint8)
    wide[:, 1:] = block.reshape(-1, 3)
    return np.asarray(wide.view("<i4").ravel() >> 8)


def annotation_texts(header: Header, block: ByteArray) -> list[bytes]:
    """For each record, the bytes of all its annotation signals."""
    parts = [block[:, header.columns(index)] for index, signal in enumerate(header.signals) if signal.is_annotations]
    return [b"\0".join(part[row].tobytes().rstrip(b"\0") for part in parts) for row in range(len(block)) if parts]


def parse_annotations(text: bytes) -> Iterator[Event]:
    """A record's annotations. The first has no label, and gives the record's own time."""
    for onset, duration, labels in _ANNOTATION.findall(text):
        for label in labels.removesuffix(b"\x14").split(b"\x14"):
            try:
                decoded = label.decode("utf-8")
            except UnicodeDecodeError as error:
                # Either Latin-1, or UTF-8 that the writer cut inside a character.
                was_cut = error.reason == "unexpected end of data" and len(label) >= 39
                decoded = label.decode("utf-8", "ignore") if was_cut else label.decode("latin-1")
            yield Event(float(onset), float(duration) if duration.strip(b".") else 0.0, decoded.strip())


def _read_samples(file: BinaryIO, header: Header, records: int, targets: dict[int, FloatArray]) -> list[bytes]:
    """Fill each signal's array with its counts, and return the annotation bytes of each record."""
    columns = {index: header.columns(index) for index in targets}
    texts, done = [], 0
    for block in read_records(file, header, records):
        for index, target in targets.items():
            length = header.signals[index].per_record
            counts = decode_counts(block[:, columns[index]], header.sample_bytes)
            target[done * length : done * length + len(counts)] = counts
        texts += annotation_texts(header, block)
        done += len(block)
    return texts


def _count_records(header: Header, path: Path) -> tuple[int, list[str]]:
    """The file's size decides, as a crash leaves the stated count behind."""
    records, rest = divmod(path.stat().st_size - header.size_bytes, header.record_bytes)
    if records < 1:
        raise InputError(
            f"The file ends before its first record of {header.record_bytes:,} bytes does, so it holds no samples.",
            "The recording stopped at once, or the header is damaged. Look for another copy.",
            path,
        )
    stated = header.stated_records
    # BrainBay writes a count of one digit over `-1`, and leaves the 1.
    if stated == records or (_is_brainbay(header) and stated == 10 * records + 1 and not rest):
        return records, []
    claim = f"claims {stated:,} records" if stated > 0 else "gives no record count"
    return records, [
        f"The header {claim}, and the file holds {records:,}: it was cut short, or never closed. "
        f"It is read up to where it ends, at {records * header.record_s:g} s."
    ]


def _common_length(lengths: list[int], kinds: tuple[ChannelKind, ...]) -> int:
    """The samples per record of the fastest channel that can be scored."""
    scored = [length for length, kind in zip(lengths, kinds, strict=True) if kind in SIGNAL_KINDS]
    return max(scored or lengths)


def _is_brainbay(header: Header) -> bool:
    first = header.signals[0]
    looks_so = re.search(r"Modular EEG\s+Unit", header.recording_field) or re.fullmatch(r"EEG Channel\d", first.label)
    return bool(looks_so) and first.per_record == 256 * header.record_s


def _events(texts: list[bytes], record_s: float, sample_s: float) -> tuple[tuple[Event, ...], FloatArray]:
    """The annotations, timed from the first sample with any gaps between records closed, and where the gaps were."""
    found: list[Event] = []
    parts: list[tuple[float, float]] = []  # Where each unbroken part starts: on the file's clock, and in our samples.
    for record, text in enumerate(texts):
        annotations = list(parse_annotations(text))
        found += [event for event in annotations if event.label]
        if annotations and not annotations[0].label:
            stamp_s, position_s = annotations[0].onset_s, record * record_s
            if not parts or stamp_s - parts[-1][0] > position_s - parts[-1][1] + max(sample_s, 0.01):
                parts.append((stamp_s, position_s))
    stamps_s, positions_s = np.array(parts or [(0.0, 0.0)]).T
    ends_s = [*positions_s[1:], np.inf]
    events = []
    for event in found:
        part = max(0, int(np.searchsorted(stamps_s, event.onset_s, "right")) - 1)
        onset_s = min(event.onset_s - stamps_s[part] + positions_s[part], ends_s[part])
        events.append(Event(round(float(onset_s), 7), event.duration_s, event.label))
    return tuple(sorted(events, key=lambda event: event.onset_s)), positions_s[1:]
