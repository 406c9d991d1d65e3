"""Lines over an axis: spectra, trends and responses."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from rich.cells import cell_len

from runner.core.arrays import FloatArray
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.drawing import SERIES_INKS, Drawing

_SYMBOLS = "●▲■◆○△□◇"


@dataclass(frozen=True, eq=False)
class PlotLine:
    x: FloatArray
    """Ascending."""
    y: FloatArray
    label: str = ""


@dataclass(frozen=True)
class Axes:
    x_unit: str = ""
    y_unit: str = ""
    x_range: tuple[float, float] | None = None
    """None fits the lines, as it does for `y_range`."""
    y_range: tuple[float, float] | None = None
    marks: Sequence[tuple[float, str]] = ()
    """A dotted upright at each x, with its label."""
    bands: Sequence[tuple[float, float, str]] = ()
    """Stretches of x, each named on the axis."""
    whole_x: bool = False
    """Ticks lie on whole numbers only."""
    level: tuple[float, str] | None = None
    """A dotted horizontal, such as chance, with its label."""


class LinePlot(Drawing):
    """Where there are several lines, each bears the symbol that the legend gives it, so colour is never needed."""

    _lines: Sequence[PlotLine] = ()
    _axes = Axes()

    def show(self, lines: Sequence[PlotLine], axes: Axes) -> None:
        self._lines, self._axes = lines, axes
        self.redraw()

    def draw(self, canvas: BrailleCanvas) -> None:
        axes, rows = self._axes, canvas.rows - 3
        lines = [line for line in self._lines if np.isfinite(line.y).any()]
        if not lines or rows < 1:
            return
        left, right = _widened(axes.x_range or (min(one.x[0] for one in lines), max(one.x[-1] for one in lines)))
        seen = np.concatenate([one.y[(one.x >= left) & (one.x <= right) & np.isfinite(one.y)] for one in lines])
        low, high = _widened(axes.y_range or ((seen.min(), seen.max()) if seen.size else (0.0, 1.0)))
        y_labels = {row: _short(value, high - low) for row, value in ((rows - 1, low), (0, high))}
        margin = max(map(len, y_labels.values())) + 1
        width = 2 * (canvas.columns - margin)
        if width < 4:
            return

        def across(x: FloatArray | float) -> FloatArray:
            return np.asarray(2 * margin + (x - left) / (right - left) * (width - 1))

        def downwards(y: FloatArray | float) -> FloatArray:
            return np.asarray(4 + (4 * rows - 1) * (1 - np.clip((y - low) / (high - low), 0, 1)))

        for row in range(rows):
            label = y_labels.get(row)
            canvas.text(0, row + 1, (f"{label}┤" if label else "│").rjust(margin), "muted")
        self._draw_x_axis(canvas, margin, left, right)
        down = np.arange(4.0, 4 * (rows + 1), 2)
        free_column = 0
        for x, label in sorted(axes.marks):
            if left <= x <= right:
                canvas.points(np.full_like(down, across(x)), down, "faint")
                if (start := round(float(across(x))) // 2 + 1) >= free_column:
                    canvas.text(start, 1, label, "muted")
                    free_column = start + cell_len(label) + 1
        if axes.level and low <= axes.level[0] <= high:
            along, height = np.arange(2.0 * margin, 2 * canvas.columns, 3), float(downwards(axes.level[0]))
            canvas.points(along, np.full_like(along, height), "muted")
            canvas.text(canvas.columns - cell_len(axes.level[1]), round(height) // 4, axes.level[1], "muted")
        legend_column = cell_len(axes.y_unit) + 2
        canvas.text(0, 0, axes.y_unit, "muted")
        symbols = []
        for number, (line, ink, symbol) in enumerate(zip(lines, cycle(SERIES_INKS), cycle(_SYMBOLS))):
            tops, bottoms = _columns(across(line.x) - 2 * margin, downwards(line.y), width)
            canvas.curve(2 * margin, tops, bottoms, ink)
            drawn = np.flatnonzero(np.isfinite(tops))
            if len(lines) > 1 and drawn.size:
                for share in (0.0, 0.5):
                    column = drawn[int(len(drawn) * (share + (number + 0.5) / len(lines) / 2))]
                    symbols.append((margin + int(column) // 2, round(tops[column]) // 4, symbol, ink))
            if line.label:
                entry = f"{symbol} {line.label}" if len(lines) > 1 else line.label
                canvas.text(legend_column, 0, entry, ink)
                legend_column += cell_len(entry) + 2
        for placed in symbols:
            canvas.text(*placed)

    def _draw_x_axis(self, canvas: BrailleCanvas, margin: int, left: float, right: float) -> None:
        axes, columns, row = self._axes, canvas.columns - margin, canvas.rows - 2

        def column_of(x: float) -> int:
            return margin + round((min(max(x, left), right) - left) / (right - left) * (2 * columns - 1)) // 2

        canvas.text(margin - 1, row, "└" + "─" * columns, "muted")
        step = max(_round_step((right - left) / max(columns // 7, 1)), 1.0 if axes.whole_x else 0.0)
        unit_column = canvas.columns - cell_len(axes.x_unit)
        canvas.text(unit_column, row + 1, axes.x_unit, "muted")
        for tick in range(math.ceil(left / step - 1e-9), math.floor(right / step + 1e-9) + 1):
            label, column = f"{tick * step:g}", column_of(tick * step)
            if not axes.bands:
                canvas.text(column, row, "┬", "muted")
            if (start := column - len(label) // 2) + len(label) <= unit_column - bool(axes.x_unit):
                canvas.text(start, row + 1, label, "muted")
        for start_x, stop_x, name in axes.bands:
            start, stop = column_of(start_x), column_of(stop_x)
            if stop - start > 1:
                room = stop - start - 1
                canvas.text(start, row, "├" + "─" * room + "┤", "muted")
                name = name if len(name) <= room else name[0]
                canvas.text(start + 1 + (room - len(name)) // 2, row, name)


def _columns(x: FloatArray, y: FloatArray, width: int) -> tuple[FloatArray, FloatArray]:
    """The line's top and bottom in each column of dots, whether its points are fewer than the columns or more."""
    tops = np.asarray(np.interp(np.arange(width), np.rint(x), y, left=np.nan, right=np.nan))
    bottoms, inside = tops.copy(), (x > -0.5) & (x < width - 0.5)
    columns = np.rint(x[inside]).astype(int)
    np.fmin.at(tops, columns, y[inside])
    np.fmax.at(bottoms, columns, y[inside])
    return tops, bottoms


def _widened(limits: tuple[float, float]) -> tuple[float, float]:
    low, high = map(float, limits)
    return (low, high) if high > low else (low - 1, low + 1)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least)


def _short(value: float, span: float) -> str:
    """With as many decimals as tell a tenth of the span."""
    return f"{round(value, max(1 - math.floor(math.log10(span)), 0)) + 0.0:g}"
