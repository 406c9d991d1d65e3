"""A drawing surface of braille cells, each two dots wide and four high, rasterised with numpy."""

from collections.abc import Iterator

import numpy as np
from rich.cells import cell_len

from runner.core.arrays import FloatArray

_BRAILLE = 0x2800
_DOT_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]], dtype=np.uint32)
# Marks the second cell of a wide character.
_COVERED = 1


class BrailleCanvas:
    """Dots count from the top left. An ink is the name of a colour of the theme; a cell takes the last one used."""

    def __init__(self, columns: int, rows: int) -> None:
        self.columns, self.rows = max(columns, 0), max(rows, 0)
        self._dots = np.zeros((4 * self.rows, 2 * self.columns), dtype=bool)
        self._characters = np.zeros((self.rows, self.columns), dtype=np.uint32)
        self._ink_numbers = np.zeros((self.rows, self.columns), dtype=np.uint8)
        self._inks = {"foreground": 0}

    def spans(self, first_x: int, tops: FloatArray, bottoms: FloatArray, ink: str) -> None:
        """Fill each column of dots from its top to its bottom. NaN leaves a column empty."""
        tops, bottoms = (np.rint(ends[: max(2 * self.columns - first_x, 0)]) for ends in (tops, bottoms))
        drawn = np.isfinite(tops) & np.isfinite(bottoms)
        if not drawn.any():
            return
        first_row = int(np.clip(tops[drawn].min() // 4, 0, self.rows))
        last_row = int(np.clip(bottoms[drawn].max() // 4 + 1, first_row, self.rows))
        y = np.arange(4 * first_row, 4 * last_row)[:, np.newaxis]
        lit = np.zeros((len(y), 2 * self.columns), dtype=bool)
        lit[:, first_x : first_x + len(tops)] = (y >= tops) & (y <= bottoms)
        self._dots[4 * first_row : 4 * last_row] |= lit
        touched = np.asarray(lit.reshape(last_row - first_row, 4, 2 * self.columns).any(axis=1))
        dotted = (touched[:, ::2] | touched[:, 1::2]) & (self._characters[first_row:last_row] == 0)
        self._ink_numbers[first_row:last_row][dotted] = self._number(ink)

    def curve(self, first_x: int, tops: FloatArray, bottoms: FloatArray, ink: str) -> None:
        """As `spans`, with each column stretched to meet the one before."""
        joined_tops, joined_bottoms = tops.copy(), bottoms.copy()
        joined_tops[1:] = np.where(bottoms[:-1] + 1 < tops[1:], bottoms[:-1] + 1, tops[1:])
        joined_bottoms[1:] = np.where(tops[:-1] - 1 > bottoms[1:], tops[:-1] - 1, bottoms[1:])
        self.spans(first_x, joined_tops, joined_bottoms, ink)

    def points(self, x: FloatArray, y: FloatArray, ink: str) -> None:
        inside = (x > -0.5) & (x < 2 * self.columns - 0.5) & (y > -0.5) & (y < 4 * self.rows - 0.5)
        across, down = (np.rint(values[inside]).astype(int) for values in (x, y))
        self._dots[down, across] = True
        self._ink_numbers[down // 4, across // 2] = self._number(ink)

    def tint(self, columns: range, rows: range, ink: str) -> None:
        """Change the colour of what is already drawn there."""
        self._ink_numbers[rows.start : rows.stop, columns.start : columns.stop] = self._number(ink)

    def text(self, column: int, row: int, text: str, ink: str = "foreground") -> None:
        """Write over the dots, as far as there is room."""
        if not 0 <= row < self.rows:
            return
        for character in text:
            width = cell_len(character) if character.isprintable() else 0
            if width and 0 <= column <= self.columns - width:
                cells = self._characters[row]
                if cells[column] == _COVERED:
                    cells[column - 1] = ord(" ")
                if column + width < self.columns and cells[column + width] == _COVERED:
                    cells[column + width] = ord(" ")
                cells[column : column + width] = (ord(character), _COVERED)[:width]
                self._ink_numbers[row, column : column + width] = self._number(ink)
            column += width

    def lines(self) -> Iterator[list[tuple[str, str]]]:
        """Each row, as runs of text with their ink."""
        cells = self._dots.reshape(self.rows, 4, self.columns, 2)
        bits = np.einsum("rycx,yx->rc", cells.view(np.uint8), _DOT_BITS)
        codes = np.where(self._characters, self._characters, np.where(bits, bits + _BRAILLE, ord(" "))).astype("<u4")
        names = list(self._inks)
        for row, inks in zip(codes, self._ink_numbers, strict=True):
            text = row.tobytes().decode("utf-32-le")
            # A blank joins the run before it: the fewer runs, the less there is to send to the terminal.
            marked = np.flatnonzero(row != ord(" "))
            changes = marked[1:][inks[marked[1:]] != inks[marked[:-1]]].tolist()
            run_inks = inks[[*marked[:1], *changes]].tolist() or [0]
            yield [
                (text[start:stop].replace(chr(_COVERED), ""), names[ink])
                for start, stop, ink in zip([0, *changes], [*changes, self.columns], run_inks, strict=True)
            ]

    def _number(self, ink: str) -> int:
        return self._inks.setdefault(ink, len(self._inks))


def envelope(values: FloatArray, columns: int) -> tuple[FloatArray, FloatArray]:
    """The least and greatest value in each of `columns` equal stretches of the last axis, so no spike is missed."""
    starts = np.arange(columns) * values.shape[-1] // columns
    return np.fmin.reduceat(values, starts, axis=-1), np.fmax.reduceat(values, starts, axis=-1)
