"""How a text table is written: its encoding, its separator and its numbers."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from runner.core.encodings import guess_encoding

_SEPARATORS = ("\t", ";", "|", ", ", ",", " ")
_LONGEST_NUMBER = 32
_PLAIN = str.maketrans(
    {"−": "-", "–": "-", "－": "-", "．": ".", "\u00a0": None, "\u202f": None, "\u2009": None, "'": None, "’": None}
)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+(?:[^\d{mark}]\d*)?") for mark in ".," + " "
}
_MISSING = re.compile(r"|[-+]?(?:nan|inf|infinity|∞)|n/?a|null|none|[-–—?.]|#[a-z/0]+[!?]?", re.IGNORECASE)
_CONTROL = re.compile(r"[\0-\x08\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class Dialect:
    separator: str
    thousands: str = ""
    """The point or comma that groups digits. Any other is the decimal mark."""

    def cells(self, line: str) -> list[str]:
        if '"' in line and len(line) < csv.field_size_limit():
            return next(csv.reader([line.strip("\r\n")], delimiter=self.separator[0], skipinitialspace=True))
        return line.split(None if self.separator == " " else self.separator)

    def number(self, cell: str) -> float | None:
        """NaN for a cell that says there is no value, and None for any other text."""
        text = cell.strip().translate(_PLAIN)
        if _MISSING.fullmatch(text):
            return math.nan
        for mark in (" ", self.thousands):
            if mark and mark in text and _GROUPED[mark].fullmatch(text):
                text = text.replace(mark, "")
        if len(text) > _LONGEST_NUMBER or "_" in text:
            return None
        try:
            return float(text.replace(",", "."))
        except ValueError:
            return None

    def is_number(self, cell: str) -> bool:
        value = self.number(cell)
        return value is not None and not math.isnan(value)


def text_encoding(head: bytes) -> str | None:
    """None if the bytes are not text."""
    encoding = guess_encoding(head)
    # After a power cut a file may end in NUL bytes.
    text = head.decode(encoding, "replace").rstrip("\0")
    return encoding if text and not _CONTROL.search(text) else None


def sniff_dialect(lines: Sequence[str]) -> Dialect | None:
    """The dialect in which most digits of a file's first lines are numbers, or None if there are no numbers."""
    rows = lines[len(lines) // 2 :]
    dialects = [_with_thousands(separator, rows) for separator in _SEPARATORS if _separates(separator, rows)]
    if _is_one_column_with_commas(lines, rows):
        dialects = []
    dialects.append(_with_thousands(";", rows))

    def digits(dialect: Dialect) -> int:
        cells = (cell for row in rows for cell in dialect.cells(row))
        return sum(sum(map(str.isdigit, cell)) for cell in cells if dialect.is_number(cell))

    best = max(dialects, key=digits)
    return best if digits(best) else None


def _separates(separator: str, rows: Sequence[str]) -> bool:
    split = [Dialect(separator).cells(row) for row in rows]
    if separator == ", ":
        # The OpenBCI GUI writes `1, -3,52, 7,10` where the comma is the decimal mark.
        cells = [cell.strip() for cells in split for cell in cells]
        if any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in cells) or any('"' in row for row in rows):
            return False
    return 2 * sum(len(cells) > 1 for cells in split) > len(rows)


def _is_one_column_with_commas(lines: Sequence[str], rows: Sequence[str]) -> bool:
    """`12,5` is one number and not two, under a header of one name or where a part is written like `05`."""
    number = re.compile(r"\s*[-+−]?\d+(?:,\d+)?\s*")
    if not all(number.fullmatch(row) for row in rows):
        return False
    headers = [line for line in lines if not number.fullmatch(line)]
    if headers:
        return "," not in headers[-1].strip(", \r\n")
    return any(re.search(r",0\d", row) for row in rows) or len({"," in row for row in rows[:-1]}) > 1


def _with_thousands(separator: str, rows: Sequence[str]) -> Dialect:
    """A mark groups digits if it is only ever used so, while the other one is seen to be the decimal mark."""
    cells = [cell.strip().translate(_PLAIN) for row in rows for cell in Dialect(separator).cells(row)]
    cells = [cell for cell in cells if re.fullmatch(r"[-+]?\d[\d.,]*", cell)]
    for mark, other in (",.", ".,"):
        marked = [cell for cell in cells if mark in cell]
        other_is_decimal = any(other in cell and not _GROUPED[other].fullmatch(cell) for cell in cells)
        is_repeated = any(cell.count(mark) > 1 for cell in marked)
        if marked and (other_is_decimal or is_repeated) and all(_GROUPED[mark].fullmatch(cell) for cell in marked):
            return Dialect(separator, mark)
    return Dialect(separator)
