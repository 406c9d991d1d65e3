"""The bytes of an EDF+ or BDF+ file, a few records at a time. edfio would hold the whole recording in memory."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from runner.formats.edf.header import SIGNAL_FIELD_BYTES
from runner.formats.edf.layout import EdfLayout

_UNKNOWN_START = datetime(1985, 1, 1)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


class Encoder:
    """One signal holds the annotations. It is as wide as they need, so none is dropped however many there are."""

    def __init__(self, layout: EdfLayout) -> None:
        self._layout = layout
        self._entries = [
            f"+{_number(onset_s)}\x15{_number(duration_s)}\x14{text}\x14\0".encode()
            for onset_s, duration_s, text in layout.annotations
        ]
        sizes = [len(entry) for entry in self._entries]
        longest_stamp = len(f"+{layout.records * layout.record_s:.5f}\x14\x14\0")
        # Each record takes entries until the next does not fit, so it holds at least its even share of their bytes.
        needed = longest_stamp + -(-sum(sizes) // layout.records) + max(sizes, default=0)
        self._annotation_samples = -(-needed // layout.sample_bytes)
        self._texts = self._annotation_texts(self._annotation_samples * layout.sample_bytes)

    def header(self, started: datetime | None, subject: str, equipment: str) -> bytes:
        layout = self._layout
        family, half = "BDF" if layout.sample_bytes == 3 else "EDF", 1 << (8 * layout.sample_bytes - 1)
        start = started if started and 1985 <= started.year < 2085 else _UNKNOWN_START
        signals: list[tuple[str | float, ...]] = [
            (name, "", scale.unit, *scale.physical, *scale.digital, "", layout.per_record, "")
            for name, scale in zip(layout.names, layout.scales, strict=True)
        ]
        signals.append((f"{family} Annotations", "", "", -1, 1, -half, half - 1, "", self._annotation_samples, ""))
        fields: list[tuple[str | float, int]] = [
            ("\xffBIOSEMI" if family == "BDF" else "0", 8),
            (f"{_word(subject)} X X X", 80),
            (f"Startdate {start.day:02}-{_MONTHS[start.month - 1]}-{start.year} X X {_word(equipment)}", 80),
            (f"{start:%d.%m.%y%H.%M.%S}", 16),
            (256 * (len(signals) + 1), 8),
            (f"{family}+C", 44),
            (layout.records, 8),
            (layout.record_s, 8),
            (len(signals), 4),
            *((signal[column], width) for column, width in enumerate(SIGNAL_FIELD_BYTES) for signal in signals),
        ]
        texts = ((value if isinstance(value, str) else _number(value)).ljust(width) for value, width in fields)
        return "".join(texts).encode("latin-1")

    def records(self, counts: NDArray[np.int32]) -> bytes:
        """The next records, from counts of shape (channels, whole records' samples)."""
        by_record = counts.reshape(len(counts), -1, self._layout.per_record).swapaxes(0, 1)
        records = len(by_record)
        wide = np.ascontiguousarray(by_record, "<i4").view(np.uint8).reshape(records, -1, 4)
        samples = wide[:, :, : self._layout.sample_bytes].reshape(records, -1)
        texts = np.frombuffer(b"".join(islice(self._texts, records)), np.uint8).reshape(records, -1)
        return np.hstack([samples, texts]).tobytes()

    def _annotation_texts(self, width: int) -> Iterator[bytearray]:
        waiting = self._entries[::-1]
        for record in range(self._layout.records):
            text = bytearray(f"+{_number(record * self._layout.record_s)}\x14\x14\0".encode())
            while waiting and len(text) + len(waiting[-1]) <= width:
                text += waiting.pop()
            yield text.ljust(width, b"\0")


def _number(value: float) -> str:
    return f"{value:z.6f}".rstrip("0").rstrip(".")


def _word(text: str) -> str:
    """A part of the header's patient or recording field, in which spaces divide and X stands for unknown."""
    return "".join(letter if "!" <= letter <= "~" else "_" for letter in text)[:32] or "X"
