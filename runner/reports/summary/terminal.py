"""The summary for a terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from runner.core.text import one_line
from runner.reports.summary.tables import Summary, Table, Unbroken

WIDTH = 80


def format_summary(summary: Summary, width: int = WIDTH) -> str:
    """Plain text with no markup, and no newline at its end."""
    blocks = ["\n".join(_table_lines(table, width)) for table in summary.tables]
    blocks += [
        "\n".join([heading, *(_wrapped(line, width, "  ") for line in lines)])
        for heading, lines in summary.lists.items()
    ]
    return "\n\n".join(blocks) or "There are no results yet."


def _table_lines(table: Table, width: int) -> Iterator[str]:
    rows = [[*map(one_line, table.columns)]]
    rows += [
        [(" " if row.is_part else "") + one_line(row.cells[0]), *map(one_line, row.cells[1:])] for row in table.rows
    ]
    if sum(_widths(rows)) + len(table.columns) - 1 > width:
        rows = [[row[0], *(cell.replace("too few trials", "too few") for cell in row[1:])] for row in rows]
    widths = _widths(rows)
    gap = "  " if sum(widths) + 2 * (len(widths) - 1) <= width else " "
    rule = "─" * min(width, sum(widths) + len(gap) * (len(widths) - 1))

    def line(row: Sequence[str]) -> str:
        pads = [" " * (wide - cell_len(cell)) for cell, wide in zip(row, widths, strict=True)]
        cells = zip(row, pads, table.is_numeric, strict=True)
        return gap.join(pad + cell if is_numeric else cell + pad for cell, pad, is_numeric in cells).rstrip()

    yield _wrapped(table.title, width)
    yield from (line(rows[0]), rule, *map(line, rows[1:]))
    if table.footer:
        yield rule
    yield from (_wrapped(text, width) for text in table.footer)
    yield from (one_line(text) if isinstance(text, Unbroken) else _wrapped(text, width, "  ") for text in table.notes)


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*rows, strict=True)]


def _wrapped(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(
        one_line(text),
        width,
        initial_indent=indent,
        subsequent_indent=f"{indent}  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
