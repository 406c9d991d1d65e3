"""A table of trials, as a spreadsheet saves it."""

import csv
import io
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from runner.core.labels import column_key
from runner.protocols.limits import MOST_ROWS, MOST_VALUES
from runner.protocols.reading.faults import Fault, FaultyInput, Place
from runner.protocols.reading.nodes import Node

_SEPARATORS = ",;\t|"
_ROWS_SEARCHED = 30


@dataclass(frozen=True)
class TrialTable:
    header: dict[str, Node]
    """By `column_key`."""
    rows: list[dict[str, Node]]


def parse_table(text: str, file: str, wanted: Collection[str], faults: list[Fault]) -> TrialTable:
    """`wanted` holds the keys of the columns that the protocol can use; they tell the header from a title."""
    separator, header_line = _find_header(text, file, wanted)
    rows = _rows(text, file, separator)
    names = next(row for row in rows if row[0].place.line == header_line)
    keys = [column_key(str(cell.value or "")) for cell in names]
    header: dict[str, Node] = {}
    for key, cell in zip(keys, names, strict=True):
        if key and header.setdefault(key, cell) is not cell and key in wanted:
            faults.append(cell.fault(f"There are two columns `{cell.value}`.", "Delete or rename one."))
    table = TrialTable(header, [])
    for row in rows:
        if [column_key(str(cell.value or "")) for cell in row] == keys:
            continue
        if len(table.rows) == MOST_ROWS or len(table.rows) * len(keys) > MOST_VALUES:
            cause = f"The table passes the limit of {MOST_ROWS:,} rows or {MOST_VALUES:,} cells here."
            raise FaultyInput(row[0].fault(cause, "Use `repeat`, or split the experiment."))
        if extra := next((cell for cell in row[len(keys) :] if cell.value), None):
            fix = f'Put a cell that holds `{separator}` in quotes: "like{separator} this".'
            faults.append(extra.fault("This row has more cells than the header.", fix))
        else:
            cells = row + [Node(None, row[-1].place)] * (len(keys) - len(row))
            table.rows.append({key: cell for key, cell in zip(keys, cells, strict=False) if key})
    if not table.rows:
        faults.append(names[0].fault("The table has no rows below this header.", "Add one row for each trial."))
    return table


def _find_header(text: str, file: str, wanted: Collection[str]) -> tuple[str, int]:
    """The separator and line that give the most known column names, or else the first of the usual width."""
    candidates = []
    for separator in _SEPARATORS:
        rows = [row for _, row in zip(range(_ROWS_SEARCHED), _rows(text, file, separator, False), strict=False)]
        widths = [sum(cell.value is not None for cell in row) for row in rows]
        usual = Counter(widths)
        for row, width in zip(rows, widths, strict=True):
            known = len({column_key(str(cell.value)) for cell in row}.intersection(wanted))
            candidates.append(((known, width > 1, usual[width] * (not known), -row[0].place.line), separator))
    if not candidates:
        raise FaultyInput(Fault(Place(file), "The table is empty.", "Give it a header, and one row for each trial."))
    rank, separator = max(candidates, key=lambda candidate: candidate[0])
    return separator, -rank[-1]


def _rows(text: str, file: str, separator: str, strict: bool = True) -> Iterator[list[Node]]:
    """The rows that are not empty."""
    lines = text.split("\n")
    reader = csv.reader(io.StringIO(f"{text}\n"), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            line = lines[number - 1]
            quotes = sum(part.count('"') for part in lines[number - 1 : reader.line_num])
            if strict and quotes % 2 and any("\n" in cell for cell in cells):
                raise csv.Error
            if any(cell.strip() for cell in cells) and not line.lower().startswith("sep="):
                yield list(_placed(cells[:1000], Place(file, number, 1, line)))
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            place = Place(file, number, lines[number - 1].find('"') + 1 or 1, lines[number - 1])
            raise FaultyInput(Fault(place, "A quote in this row is never closed.", 'Add the second ".')) from error


def _placed(cells: list[str], row: Place) -> Iterator[Node]:
    start = 0
    for cell in cells:
        text = cell.strip()
        start = max(row.text.find(text, start), start)
        yield Node(text or None, Place(row.file, row.line, start + 1, row.text))
        start += len(text) + 1
