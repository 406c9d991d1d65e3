"""The `events.tsv` that BIDS keeps beside a recording."""

import csv
import re
from dataclasses import replace
from pathlib import Path

from runner.core.encodings import guess_encoding
from runner.core.errors import InputError
from runner.core.quantities import parse_number
from runner.core.recording import Event
from runner.formats.contents import Contents

_LABEL_COLUMNS = ("trial_type", "value")
_MISSING = ("", "n/a")


def with_bids_events(contents: Contents, path: Path) -> Contents:
    """The table's trials replace the file's markers, unless those already bear its labels, as in our own runs."""
    table = path.with_name(f"{path.stem.removesuffix('_eeg')}_events.tsv")
    if not (path.stem.endswith("_eeg") and table.is_file()):
        return contents
    recording, listed = contents.recording, _read(table)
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


def _read(table: Path) -> list[Event]:
    data = table.read_bytes()
    lines = re.split(r"\r\n|[\r\n]", data.decode(guess_encoding(data), "replace"))
    events: list[Event] = []
    columns: list[str] = []
    for number, line in enumerate(lines, 1):
        try:
            # An apostrophe keeps a spreadsheet from taking a cell for a formula.
            cells = [cell.strip().removeprefix("'") for cell in next(csv.reader([line], delimiter="\t"))]
            if "onset" not in columns:
                columns = [cell.casefold() for cell in cells]
                continue
            row = {name: cell for name, cell in zip(columns, cells, strict=False) if cell.casefold() not in _MISSING}
            label = next((row[name] for name in _LABEL_COLUMNS if name in row), None)
            if label and "onset" in row:
                events.append(Event(_seconds(row["onset"]), max(0.0, _seconds(row.get("duration", "0"))), label))
        except (ValueError, csv.Error) as error:
            raise InputError(str(error), "Mend that row.", f"{table}:{number}") from error
    if "onset" not in columns and any(lines):
        raise InputError("There is no column `onset`.", "Save the table with tabs between its columns.", table)
    return events


def _seconds(cell: str) -> float:
    return parse_number(cell.replace(",", "."))
