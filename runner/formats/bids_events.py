"""BIDS tables, however a spreadsheet has saved them, and the `events.tsv` beside another program's recording."""

import csv
import io
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from runner.core.encodings import decode_table
from runner.core.errors import InputError
from runner.core.labels import column_key
from runner.core.quantities import parse_number
from runner.core.recording import Event
from runner.formats.contents import Contents

TsvRow = dict[str, str]
"""Without its missing cells."""
T = TypeVar("T")

_SEPARATORS = "\t;,|"
_LABEL_COLUMNS = ("trial_type", "value")


@dataclass(frozen=True)
class BidsTable:
    path: Path
    columns: list[str]
    rows: dict[int, TsvRow]
    """By the number of their line."""

    def each(self, parse: Callable[[TsvRow], T]) -> Iterator[T]:
        """What each row means. A `ValueError` gets the row's place."""
        for line, row in self.rows.items():
            try:
                yield parse(row)
            except ValueError as error:
                raise InputError(str(error), "Fix that row.", f"{self.path}:{line}") from error


def read_table(path: Path, known: Sequence[str], words: Collection[str] = ()) -> BidsTable:
    """`known` names the columns that may be spelt loosely, as `Participant ID`. The first must be there.

    `words` are likely to stand in it, and so tell its code page.
    """
    return parse_table(decode_table(path.read_bytes(), words), known, path)


def parse_table(text: str, known: Sequence[str], path: Path) -> BidsTable:
    for separator in _SEPARATORS:
        lines = iter(_lines(text, separator))
        for _, header in lines:
            if known[0] in map(column_key, header):
                filled = [(number, cells) for number, cells in lines if any(cells) and cells != header]
                columns = _column_names(header, [cells for _, cells in filled], known)
                return BidsTable(path, columns, {number: _row(columns, cells) for number, cells in filled})
    cause = f"There is no column `{known[0]}`." if text.strip() else "The table is empty."
    raise InputError(cause, "Save the table with tabs between its columns, and their names on the first line.", path)


def _lines(text: str, separator: str) -> list[tuple[int, list[str]]]:
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):  # A quote that is never closed is a letter like any other.
        source = io.StringIO(text, newline=None)
        reader = csv.reader(source, delimiter=separator, quoting=quoting, skipinitialspace=True, strict=True)
        try:
            return [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error:
            continue
    return []


def _column_names(header: list[str], rows: list[list[str]], known: Collection[str]) -> list[str]:
    """Cells under no name, or under a name that is taken, get a column too, so that nothing typed is lost."""
    width = max(place for cells in (header, *rows) for place, cell in enumerate(cells, 1) if cell)
    names: dict[str, None] = {}
    for place, typed in enumerate([*header, *[""] * width][:width], 1):
        name = column_key(typed) if column_key(typed) in known else typed.removeprefix("'")
        names[name if name and name not in names else f"{name or 'column'}_{place}"] = None
    return list(names)


def _row(columns: list[str], cells: list[str]) -> TsvRow:
    """An apostrophe keeps a spreadsheet from taking a cell for a formula."""
    named = zip(columns, cells, strict=False)
    return {name: cell.removeprefix("'") for name, cell in named if cell.casefold() not in ("", "n/a")}


def cell_number(cell: str) -> float:
    """A BIDS table marks no thousands, so a comma is a decimal one."""
    return parse_number(cell.replace(",", "."))


def plain_event(row: TsvRow) -> Event | None:
    """What every program's `events.tsv` says; None for a row with no label or no onset."""
    label = next((row[name] for name in _LABEL_COLUMNS if name in row), None)
    if not label or "onset" not in row:
        return None
    return Event(cell_number(row["onset"]), max(0.0, cell_number(row.get("duration", "0"))), label)


def with_bids_events(contents: Contents, path: Path) -> Contents:
    """The table's trials replace the file's markers, unless those already bear its labels, as in our own runs."""
    table = path.with_name(f"{path.stem.removesuffix('_eeg')}_events.tsv")
    if not (path.stem.endswith("_eeg") and table.is_file() and table.stat().st_size):
        return contents
    recording = contents.recording
    listed = list(filter(None, read_table(table, ("onset", "duration", *_LABEL_COLUMNS)).each(plain_event)))
    if {event.label for event in listed if event.is_trial} <= {event.label for event in recording.events}:
        return contents
    inside = tuple(event for event in listed if 0 <= event.onset_s < recording.duration_s)
    warnings = recording.warnings
    if outside := len(listed) - len(inside):
        warnings += (f"{outside} of the rows of {table.name} lie outside the recording, and were left out.",)
    events = inside + tuple(event for event in recording.events if not event.is_trial)
    return replace(
        contents,
        recording=replace(recording, events=events, warnings=warnings),
        triggers=(),
        companions=(*contents.companions, table),
    )
