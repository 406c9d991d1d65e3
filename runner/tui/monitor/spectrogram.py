"""Power by frequency and time, as a picture whose lightness carries the value."""

import numpy as np
from rich.segment import Segment
from rich.style import Style
from textual.color import Color, Gradient
from textual.strip import Strip

from runner.core.arrays import IntArray
from runner.dsp.trends import SEGMENT_S, sliding_spectra
from runner.tui.monitor.panel import Panel, caption, titled
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.monitor.sources import HISTORY_S

_LEVELS = 16
_RANGE_DB = 30
_HIGHEST_HZ = 45.0
_MARGIN = 3
_SHADES = " ░▒▓█"
# From the background to the strongest power.
_DARK = ("#1d2450", "#3b4a96", "#2a8f9d", "#63cb6b", "#fdf06a")
_LIGHT = ("#e6f0c8", "#8fd0b4", "#3a9cc0", "#2a4fa2", "#1a1060")


class Spectrogram(Panel):
    """A cell holds two frequencies as a half block. A terminal with no colour gets shades instead."""

    ALLOW_SELECT = False

    def __init__(self, *, id: str, classes: str) -> None:
        super().__init__(id=id, classes=classes)
        self._strips: list[Strip] = []
        self._top_db = 0
        self._fixed = False
        self._drawn_for: object = None

    def zoom(self, steps: int) -> None:
        self._fixed, self._top_db = True, self._top_db - 5 * steps

    def fit(self) -> None:
        self._fixed, self._drawn_for = False, None

    def follow(self, scope: Oscilloscope) -> None:
        source, columns, rows = scope.source, self.size.width - _MARGIN, self.size.height - 1
        if columns < 1 or rows < 1:
            return
        hop = max(int((HISTORY_S - 2 * SEGMENT_S) * source.rate_hz / columns), 1)
        title = titled(scope, "Spectrogram", source.channels[scope.selected])
        state = (source.end // hop, self.size, title, scope.spec, self._top_db, self.app.theme)
        if state == self._drawn_for:
            return
        self._drawn_for = state
        highest_hz = min(_HIGHEST_HZ, source.rate_hz / 2)
        levels = np.zeros((2 * rows, columns), dtype=np.int64)
        if spectra := sliding_spectra(scope.gapless(scope.selected, HISTORY_S), source.rate_hz, source.end, hop):
            step_hz = highest_hz / (2 * rows)
            power = [spectra[1].mean_power((band + 0.5) * step_hz, step_hz)[-columns:] for band in range(2 * rows)]
            decibels = 10 * np.log10(np.maximum(power[::-1], 1e-12))
            wanted_db = float(np.percentile(decibels, 99))
            if not self._fixed and not -7 < wanted_db - self._top_db < 3:
                self._top_db = 5 * round(wanted_db / 5 + 0.2)
            share = np.clip(1 + (decibels - self._top_db) / _RANGE_DB, 0, 1)
            levels[:, -share.shape[1] :] = np.rint(share * (_LEVELS - 1))
        strongest = "darkest" if not self.app.current_theme.dark else "brightest"
        caption(self, title, f"{self._top_db - _RANGE_DB} to {self._top_db} dB ({strongest})")
        self._paint(levels, highest_hz, hop / source.rate_hz)

    def _paint(self, levels: IntArray, highest_hz: float, column_s: float) -> None:
        background = self.background_colors[1]
        gradient = Gradient.from_colors(background, *(_DARK if self.app.current_theme.dark else _LIGHT))
        colours = [gradient.get_rich_color(level / (_LEVELS - 1)) for level in range(_LEVELS)]
        muted = Style(color=Color.parse(self.app.theme_variables["muted"]).rich_color, bgcolor=background.rich_color)
        pairs = levels[0::2] * _LEVELS + levels[1::2]
        cells = {}
        for pair in np.unique(pairs).tolist():
            upper, lower = divmod(pair, _LEVELS)
            if self.app.no_color:
                cells[pair] = Segment(_SHADES[max(upper, lower) * len(_SHADES) // _LEVELS], self.rich_style)
            else:
                cells[pair] = Segment("▀", Style.from_color(colours[upper], colours[lower]))
        rows, columns = pairs.shape
        labels = {rows - 1 - int(hz / highest_hz * rows): f"{hz}" for hz in range(10, int(highest_hz), 10)}
        self._strips = [
            Strip([Segment(f"{labels.get(row, 'Hz' if row == 0 else ''):>2} ", muted), *map(cells.__getitem__, line)])
            for row, line in enumerate(pairs.tolist())
        ]
        self._strips.append(Strip([Segment(" " * _MARGIN + _time_axis(columns, column_s), muted)]))
        self.refresh()

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        return strip.adjust_cell_length(self.size.width, self.rich_style)


def _time_axis(columns: int, column_s: float) -> str:
    axis = "now".rjust(columns)
    for age_s in range(5, int(HISTORY_S), 5):
        label = f"-{age_s} s"
        start = columns - 1 - round(age_s / column_s) - len(label) // 2
        if start >= 0 and axis[start : start + len(label) + 1].isspace():
            axis = axis[:start] + label + axis[start + len(label) :]
    return axis
