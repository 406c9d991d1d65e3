"""BIDS tables in which a user's text can neither break a row nor act as a formula in a spreadsheet."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from runner.core.encodings import guess_encoding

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


def _unquoted(cell: str) -> str:
    """Excel puts a cell with a comma or a quote in quotes."""
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def read_tsv(path: Path) -> list[dict[str, str]]:
    """The rows, without their missing cells. The table may have been through a spreadsheet."""
    raw = path.read_bytes()
    text = raw.decode(guess_encoding(raw), errors="replace")
    lines = [
        [_unquoted(cell.strip()) for cell in line.split("\t")] for line in re.split(r"[\r\n]+", text) if line.strip()
    ]
    columns = [name.removeprefix("'") for name in lines[0]] if lines else []
    return [
        {name: cell.removeprefix("'") for name, cell in zip(columns, line, strict=False) if cell not in ("", _MISSING)}
        for line in lines[1:]
    ]
