"""BIDS tables in which a user's text can neither break a row nor act as a formula in a spreadsheet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from runner.formats.bids_events import BidsTable, read_table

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


def read_tsv(path: Path) -> list[dict[str, str]]:
    return list(read_table(path, ("name",)).rows.values())
