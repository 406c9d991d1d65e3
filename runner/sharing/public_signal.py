"""A run's EDF as it may be published: with no date, and with only the annotations that `events.tsv` still lists."""

from collections.abc import Sequence
from pathlib import Path

from runner.core.recording import Event
from runner.formats.edf.header import read_header
from runner.formats.edf.layout import stored_label
from runner.formats.edf.reader import parse_annotations


def _unknown_start(simulated: bool) -> bytes:
    """The EDF+ words for an unknown patient, recording, date and time, which follow the version's 8 bytes."""
    equipment = b"SIMULATED" if simulated else b"X"
    return b"X X X X".ljust(80) + (b"Startdate X X X " + equipment).ljust(80) + b"01.01.8500.00.00"


def copy_signal(source: Path, target: Path, events: Sequence[Event], simulated: bool) -> None:
    """The samples are copied byte for byte."""
    unknown = _unknown_start(simulated)
    listed = {(stored_label(e.label), round(e.onset_s * 1000) + off) for e in events for off in (-1, 0, 1)}

    def is_listed(text: bytes) -> bool:
        """The annotation that gives a record's time has no label."""
        return all(not e.label or (e.label, round(e.onset_s * 1000)) in listed for e in parse_annotations(text))

    with source.open("rb") as file, target.open("wb") as copy:
        header = read_header(file, source)
        file.seek(0)
        start = file.read(header.size_bytes)
        copy.write(start[:8] + unknown + start[8 + len(unknown) :])
        spans = [header.columns(index) for index, signal in enumerate(header.signals) if signal.is_annotations]
        while record := bytearray(file.read(header.record_bytes)):
            for span in spans:
                texts = bytes(record[span]).split(b"\0")
                record[span] = b"\0".join(t for t in texts if t and is_listed(t)).ljust(len(record[span]), b"\0")
            copy.write(record)
