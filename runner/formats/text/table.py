"""A text file as columns of numbers, with whatever stands above them."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from runner.core.arrays import BoolArray, FloatArray, IntArray
from runner.core.channels import is_electrode
from runner.core.errors import InputError
from runner.formats.channel_names import microvolts_per
from runner.formats.text.dialect import Dialect, sniff_dialect, text_encoding

Line = tuple[int, str]

_SNIFFED_LINES = 120
_BATCH_CELLS = 200_000
_FEWEST_SAMPLES = 10
MOST_COLUMNS = 1024
_LONGEST_LINE = 100_000
_TOO_WIDE = "Its rows are too long to be samples: they may be channels."
_SHAPE = "A table needs one row for each sample and one column for each channel."
_BLANK = re.compile(r'[\s,;|"\0\x1a]*|```.*\s*')
_LIST = re.compile(r'[" ]*[\[(].*\d.*[\])][", \r\n]*')
_OPENS_CELL = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*$')
_CLOSES_CELL = re.compile(r'(?:[^"]|"")*(?<![,;\t|])"(?:[,;\t|]|\s*$)')
_MOST_BREAKS = 4
_COMMENT = ("#", "%", "//")
# With one column there are no neighbours to tell a damaged first sample from a header.
_FIRST_CELL_OF_ONE_COLUMN = re.compile(r"(?i)-?nan|-?inf\w*|n/a|#[a-z/0]+[!?]|(?:about|approx\.?|ca\.?|[~<>]) ?-?\d.*")
_TOTAL = re.compile(r"(?i)(?:totals?|sum|mean|average)\b.*")
_OTHER_UNITS = re.compile(r"|[mµμu]?s|sec|seconds?|min|hz|g|-|n/a|counts?|units?|[(\[].*[)\]]")


@dataclass
class TextTable:
    preamble: str
    """All that stands above the numbers."""
    names: list[str] | None
    units: list[str]
    values: FloatArray
    """(columns, rows), with NaN where a cell holds no number."""
    lines: IntArray
    """The line on which each row stands."""
    words: dict[int, dict[int, str]] = field(default_factory=dict)
    """The cells that hold text, by column and row."""
    warnings: list[str] = field(default_factory=list)

    def keep(self, kept: BoolArray) -> None:
        """Remove the other rows."""
        self.take(np.flatnonzero(kept))

    def take(self, rows: IntArray) -> None:
        """Keep these rows, in this order."""
        places = np.full(len(self.lines), -1)
        places[rows] = np.arange(len(rows))
        new = places.tolist()
        self.values, self.lines = self.values[:, rows], self.lines[rows]
        self.words = {
            column: {new[row]: word for row, word in words.items() if new[row] >= 0}
            for column, words in self.words.items()
        }


def is_table(head: bytes) -> bool:
    """Whether a file starts like a table of samples, and not like notes that hold some numbers."""
    encoding = text_encoding(head)
    if encoding is None:
        return False
    lines = [text for _, text in islice(_filled(head.decode(encoding, "replace").splitlines()), _SNIFFED_LINES)]
    dialect = sniff_dialect(lines)
    if dialect is None:
        return False
    rows = [[cell for cell in dialect.cells(line) if cell.strip()] for line in lines]
    numeric = sum(2 * sum(map(dialect.is_number, cells)) > len(cells) for cells in rows)
    return numeric >= max(_FEWEST_SAMPLES, len(rows) // 2)


def read_table(path: Path, encoding: str) -> TextTable:
    with path.open(encoding=encoding, errors="replace") as file:
        lines = _filled(file)
        first = list(islice(lines, _SNIFFED_LINES))
        if any(len(text.rstrip("\0")) > _LONGEST_LINE for _, text in first):
            raise InputError(_TOO_WIDE, _SHAPE, path)
        dialect = sniff_dialect([text for _, text in first])
        if dialect is None:
            raise InputError(
                "This text holds no rows of numbers, so it is not a recording.",
                _SHAPE,
                path,
            )
        rows = [dialect.cells(text) for _, text in first]
        width = Counter(len(cells) for cells in rows[len(rows) // 2 :]).most_common()
        usual = max(width, key=lambda item: (item[1], item[0]))[0]
        if usual > MOST_COLUMNS:
            raise InputError(_TOO_WIDE, _SHAPE, path)
        start = _first_sample(rows, usual, dialect)
        start, usual = _before_a_late_column(rows, start, usual, dialect)
        start -= _is_damaged_sample(rows[:start], usual, dialect)
        if start < len(rows) and usual > 2 and _is_numbering(rows[start]):
            start += 1
            first[start - 1] = first[start - 1][0], "\n"
        above = [text for _, text in first[:start]]
        names, units = _header(above, usual, dialect)
        named = max(usual, len(names or ()))
        table = TextTable("".join(above), names, units, np.empty((named + 1, 0)), np.empty(0, np.int64))
        if (skipped := sum(_is_all_numbers(cells, dialect) for cells in rows[:start])) > 3:
            table.warnings.append(f"{skipped} rows of numbers stand above the table's first row, and were left out.")
        _fill(table, _rows(chain(first[start:], lines), table, usual, dialect, path), dialect)
    while len(table.values) > (named if names else 1) and _is_empty(table, len(table.values) - 1):
        table.values = table.values[:-1]
    while _TOTAL.fullmatch(table.words.get(0, {}).get(last := len(table.lines) - 1, "")):
        table.warnings.append(f"Line {table.lines[last]} is a spreadsheet's total, and was left out.")
        table.keep(np.arange(last + 1) < last)
    if not len(table.lines):
        raise InputError("No row of this table is whole.", "Export the recording again.", path)
    return table


def _is_empty(table: TextTable, column: int) -> bool:
    return not np.isfinite(table.values[column]).any() and column not in table.words


def _filled(lines: Iterable[str]) -> Iterator[Line]:
    """The lines that hold something, without the brackets of a printed list."""
    for number, text in _unbroken(lines):
        if text.lstrip('" ')[:1] in ("[", "(") and (listed := _LIST.fullmatch(text)):
            text = re.sub(r"np\.\w+\(|[][()'\"]", "", listed[0]).strip(", \r\n") + "\n"
        if not _BLANK.fullmatch(text):
            yield number, text


def _unbroken(lines: Iterable[str]) -> Iterator[Line]:
    """A quoted cell may hold line breaks. A quote that the next few lines do not close is only a sign."""
    held: list[Line] = []
    for number, text in enumerate(lines, 1):
        if held and _CLOSES_CELL.match(text):
            number, text = held[0][0], " ".join(part.rstrip("\r\n") for _, part in held) + " " + text
            held = []
        elif held and ('"' in text or len(held) == _MOST_BREAKS):
            yield from held
            held = []
        if held or (text.count('"') % 2 and _OPENS_CELL.search(text[-1000:])):
            held.append((number, text))
        else:
            yield number, text
    yield from held


def _first_sample(rows: Sequence[list[str]], usual: int, dialect: Dialect) -> int:
    """The first row that is as wide as the later ones, and has its numbers where they do."""
    later = [cells for cells in rows[len(rows) // 2 :] if len(cells) >= usual]
    numeric = [
        column for column in range(usual) if 2 * sum(dialect.is_number(cells[column]) for cells in later) >= len(later)
    ]
    for index, cells in enumerate(rows):
        if len(cells) >= usual and not (cells[0].startswith(_COMMENT) and dialect.number(cells[0]) is None):
            values = [dialect.number(cells[column]) for column in numeric]
            numbers = sum(value is not None and not math.isnan(value) for value in values)
            if 2 * numbers > len(numeric) or (None not in values and numbers):
                return index
            if usual == 1 and index and _FIRST_CELL_OF_ONE_COLUMN.fullmatch(cells[0].strip()):
                return index
    return len(rows)


def _before_a_late_column(rows: Sequence[list[str]], start: int, usual: int, dialect: Dialect) -> tuple[int, int]:
    """The true start and width, where a header and the first rows lack the last column."""
    first = start
    while first and len(rows[first - 1]) == usual - 1 and _is_all_numbers(rows[first - 1], dialect):
        first -= 1
    return (first, usual - 1) if 0 < first < start and len(rows[first - 1]) == usual - 1 else (start, usual)


def _is_all_numbers(cells: Sequence[str], dialect: Dialect) -> bool:
    return any(map(dialect.is_number, cells)) and all(dialect.number(cell) is not None for cell in cells)


def _is_damaged_sample(above: Sequence[list[str]], usual: int, dialect: Dialect) -> bool:
    """Whether the last row above the samples is one of them: it follows a header, and names have no decimals."""
    if len(above) < 2 or min(map(len, above[-2:])) < usual or any(map(dialect.is_number, above[-2])):
        return False
    has_decimals = any(dialect.is_number(cell) and re.search(r"[.,]\d", cell) for cell in above[-1])
    return has_decimals and all(re.search(r"\d", cell) or dialect.number(cell) is not None for cell in above[-1])


def _is_numbering(cells: Sequence[str]) -> bool:
    """pandas heads columns that have no names with 0, 1, 2."""
    written = [cell.strip() for cell in cells]
    written = written if written[0] else written[1:]
    return written == [str(number) for number in range(len(written))]


def _header(above: Sequence[str], usual: int, dialect: Dialect) -> tuple[list[str] | None, list[str]]:
    rows = [[" ".join(cell.split()) for cell in dialect.cells(text.lstrip("#%/ "))] for text in above[-2:]]
    units: list[str] = []
    if len(rows) == 2 and all(microvolts_per(cell) or _OTHER_UNITS.fullmatch(cell.casefold()) for cell in rows[-1]):
        units = [cell.strip("()[] ") for cell in rows.pop()]
    names = rows[-1] if rows else []
    named = sum(bool(name) for name in names)
    # `Rate: 256` is a setting, but OpenViBE's `Time:512Hz` and BioExplorer's `Source 1:O1` are names.
    is_setting = any(re.search("[:=]", name) and not re.fullmatch(r"(?i)time:[\d.]+hz", name) for name in names[:1])
    is_setting = is_setting and not any(is_electrode(name.rpartition(":")[2]) for name in names if len(names) == usual)
    # One name short is a table whose first column, as R writes it, or last, after a separator, has none.
    is_header = named >= min(2, usual - 1) and named and len(names) >= usual - 1 and not is_setting
    return (names, units) if is_header else (None, [])


def _rows(
    lines: Iterable[Line], table: TextTable, usual: int, dialect: Dialect, path: Path
) -> Iterator[tuple[int, list[str]]]:
    """The rows of samples. Only the last may be short, as a crash leaves it. One more column may start late."""
    width = len(table.values) - 1
    short: tuple[int, list[str]] | None = None
    late: list[tuple[int, list[str]]] = []

    def refusal(number: int, cells: list[str]) -> InputError:
        return InputError(
            f"This row has {len(cells)} values, but the others have {usual + (len(late) > 1)}.",
            "Fix the row, or leave empty the cells that have no value.",
            f"{path}:{number}",
        )

    for number, text in lines:
        cells = dialect.cells(text.rstrip("\0\x1a"))
        if len(cells) != usual or text.startswith(_COMMENT):
            is_comment = text.startswith(_COMMENT) and dialect.number(cells[0]) is None
            # In a last column that other rows leave out.
            is_message = len(cells) == width and any(cell.strip() for cell in cells[max(1, width - 2) :])
            if is_comment or (usual > 1 and not is_message and not any(map(dialect.is_number, cells))):
                continue
        if short:
            raise refusal(*(late[0] if len(late) == 1 else short))
        if len(cells) > width and any(cell.strip() for cell in cells[width:]):
            if any(cell.strip() for cell in cells[width + 1 :]) or table.names is None:
                raise refusal(number, cells)
            late = [*late[:1], (number, cells)]
        if len(cells) < (width + 1 if late else usual):
            short = number, cells
        else:
            yield number, cells[: width + 1]
    if len(late) == 1:
        raise refusal(*late[0])
    if short:
        table.warnings.append(f"The last row, on line {short[0]}, is cut short and was left out.")


def _fill(table: TextTable, rows: Iterator[tuple[int, list[str]]], dialect: Dialect) -> None:
    width = len(table.values)
    blocks, lines, done = [table.values], [table.lines], 0
    while batch := list(islice(rows, max(1, _BATCH_CELLS // width))):
        block = np.full((width, len(batch)), np.nan)
        for column, cells in enumerate(zip_longest(*(cells for _, cells in batch), fillvalue="")):
            if (plain := None if dialect.thousands else _plain_numbers(cells)) is not None:
                block[column] = plain
                continue
            numbers = {cell: dialect.number(cell) for cell in set(cells)}
            block[column] = [numbers[cell] for cell in cells]
            if words := {done + row: cell.strip() for row, cell in enumerate(cells) if numbers[cell] is None}:
                table.words.setdefault(column, {}).update(words)
        block[np.abs(block) > 1e30] = np.nan
        blocks.append(block)
        lines.append(np.array([number for number, _ in batch]))
        done += len(batch)
    table.values, table.lines = np.concatenate(blocks, axis=1), np.concatenate(lines)


def _plain_numbers(cells: Sequence[str]) -> FloatArray | None:
    """The quick way, for a column in which nothing is unusual but a decimal comma."""
    joined = "\0".join(cells)
    try:
        plain = joined.replace(",", ".").split("\0") if "," in joined else cells
        return None if "_" in joined or len(plain) != len(cells) else np.fromiter(map(float, plain), float, len(cells))
    except ValueError:
        return None
