"""Draws any chart of a result: lines as a plot, and counts as stacked bars."""

import numpy as np

from runner.core.chart import Chart
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.plot import Axes, LinePlot, PlotLine

_FILLS = (("█", "success"), ("╳", "error"), ("░", "muted"))
_WIDEST_BAR = 5
_MARGIN_HZ = 6


class ChartView(LinePlot):
    _bars: Chart | None = None

    def show_chart(self, chart: Chart) -> None:
        self._bars = chart if chart.style == "bars" else None
        x_range = _around_marks(chart) if chart.name == "spectrum" else None
        axes = Axes(chart.x_unit, chart.y_unit, x_range, chart.y_range, chart.marks, chart.bands, level=chart.level)
        # The counts in the labels would not leave room for the legend.
        lines = [PlotLine(curve.x, curve.y, curve.label.partition(" (n = ")[0]) for curve in chart.curves]
        self.show(lines, axes)

    def draw(self, canvas: BrailleCanvas) -> None:
        if self._bars is None:
            super().draw(canvas)
            return
        curves, rows = self._bars.curves, canvas.rows - 3
        column = 0
        for curve, (fill, ink) in zip(curves, _FILLS, strict=False):
            canvas.text(column, 0, f"{fill} {curve.label}", ink)
            column += len(curve.label) + 4
        totals = np.cumsum([curve.y for curve in curves], axis=0)
        tops = np.rint(totals / max(totals.max(), 1) * rows).astype(int)
        pitch = min(max(canvas.columns // len(curves[0].x), 1), _WIDEST_BAR + 1)
        for bar, x in enumerate(curves[0].x):
            for (fill, ink), top in reversed(list(zip(_FILLS, tops[:, bar], strict=False))):
                for height in range(top):
                    canvas.text(bar * pitch, rows + 1 - height, fill * max(pitch - 1, 1), ink)
            if pitch > 2:
                canvas.text(bar * pitch, rows + 1 - tops[-1, bar], f"{curves[0].y[bar]:g}".center(pitch - 1))
            if pitch > 2 or bar % 5 == 0:
                canvas.text(bar * pitch, rows + 2, f"{x:g}".center(pitch - 1), "muted")


def _around_marks(chart: Chart) -> tuple[float, float] | None:
    """A terminal has too few dots for a whole spectrum, so it shows the targets or the peak, less their harmonics."""
    marked_hz = [hz for hz, label in chart.marks if "×" not in label]
    if not marked_hz:
        return None
    grid_hz = chart.curves[0].x
    return max(min(marked_hz) - _MARGIN_HZ, grid_hz[0]), min(max(marked_hz) + _MARGIN_HZ, grid_hz[-1])
