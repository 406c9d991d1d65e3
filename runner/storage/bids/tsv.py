"""BIDS tables in which a user's text can neither break a row nor act as a formula in a spreadsheet."""

import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from runner.core.encodings import guess_encoding
from runner.formats.bids_events import BidsTable, TsvRow, read_table

Cell = str | int | float | None

_MISSING = "n/a"
_NEEDS_GUARD = re.compile(r"""[=@"']|[+-](?![0-9]+([.,][0-9]+)?$)|n/a$""")
"""A signed number is no formula, and other programs must read it as the number that it is."""


def _format(cell: Cell) -> str:
    if cell is None or cell == "":
        return _MISSING
    if isinstance(cell, float):
        return repr(round(float(cell), 6))
    if isinstance(cell, int):
        return str(cell)
    text = re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", cell).strip()
    return f"'{text}" if _NEEDS_GUARD.match(text) else text or _MISSING


def format_tsv(columns: Sequence[str], rows: Iterable[Mapping[str, Cell]]) -> str:
    lines: list[list[Cell]] = [list(columns), *([row.get(column) for column in columns] for row in rows)]
    return "".join("\t".join(map(_format, line)) + "\n" for line in lines)


def is_as_written(table: BidsTable) -> bool:
    """Whether writing the table again would lose nothing, such as a title or the letters of another code page."""
    return table.path.read_bytes() == format_tsv(table.columns, table.rows.values()).encode()


def without_rows(path: Path, first_column: str, is_unwanted: Callable[[TsvRow], bool]) -> bytes:
    """The file without the lines of some rows, and otherwise as it was saved."""
    data, rows = path.read_bytes(), read_table(path, (first_column,)).rows
    spans = [(last - "".join(row.values()).count("\n"), last) for last, row in rows.items() if is_unwanted(row)]
    if not spans:
        return data
    encoding = guess_encoding(data).removesuffix("-sig")
    lines = io.StringIO(data.decode(encoding, "surrogateescape"), newline="")
    kept = (line for number, line in enumerate(lines, 1) if not any(first <= number <= last for first, last in spans))
    return "".join(kept).encode(encoding, "surrogateescape")
