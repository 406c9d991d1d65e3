"""The spectra of two channels side by side, and the trend of alpha and beta."""

import math
from typing import Literal

import numpy as np
from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import Static

from runner.core.arrays import FloatArray
from runner.dsp.spectra import BANDS_HZ, Spectrum, welch
from runner.dsp.trends import SEGMENT_S, band_amplitude, sliding_spectra
from runner.tui.monitor.panel import Ceiling, Panel, caption, figure, titled, unit_of
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.widgets.plot import Axes, LinePlot, PlotLine

SpectrumScale = Literal["amplitude", "power", "decibels"]
MEASURES: tuple[SpectrumScale, ...] = ("amplitude", "power", "decibels")
TREND_S = 10.0

_SPECTRUM_S, _SEGMENT_S = 4.0, 2.0
_HIGHEST_HZ = 65.0
_HANN_BINS = 1.5
"""The width over which a Hann window spreads a sine's power."""
_RANGE_DB = 50
_MARKED = [(low, high, letter) for (low, high), letter in zip(BANDS_HZ.values(), "δθαβ", strict=True)]


class Scaled(Panel):
    def __init__(self, *, id: str, classes: str = "") -> None:
        super().__init__(id=id, classes=classes)
        self.ceiling = Ceiling()

    def zoom(self, steps: int) -> None:
        self.ceiling.zoom(steps)

    def fit(self) -> None:
        self.ceiling.fixed = False


class Spectra(Scaled):
    measure: SpectrumScale = "amplitude"

    def compose(self) -> ComposeResult:
        yield LinePlot(classes="panel")
        yield LinePlot(classes="panel")

    def next_measure(self) -> None:
        self.measure = MEASURES[(MEASURES.index(self.measure) + 1) % len(MEASURES)]
        self.fit()

    def follow(self, scope: Oscilloscope) -> None:
        rate_hz, rows, plots = scope.source.rate_hz, scope.pair, list(self.query(LinePlot))
        plots[1].display = len(rows) > 1
        signals = np.array([scope.gapless(row, _SPECTRUM_S) for row in rows])
        titles = [titled(scope, scope.source.channels[row]) for row in rows]
        if signals.shape[1] < round(_SEGMENT_S * rate_hz) or rate_hz < 8:
            for plot, title in zip(plots, titles, strict=False):
                caption(plot, title, "waiting for samples")
                plot.show([], Axes())
            return
        spectrum = welch(signals, rate_hz, _SEGMENT_S)
        hz, sizes = spectrum.frequencies_hz, self._sizes(spectrum)
        # Drift and hum may run off the top, or they would flatten all else.
        top = self.ceiling.over(float(sizes[:, (hz >= 2) & (hz <= 45)].max()))
        y_range = (0.0, top)
        if self.measure == "decibels":
            top_db = round(10 * math.log10(top))
            sizes, y_range = 10 * np.log10(np.maximum(sizes, 1e-30)), (top_db - _RANGE_DB, top_db)
        unit = unit_of(scope)
        label = {"amplitude": unit, "power": unit and "µV²/Hz", "decibels": unit and "dB of 1 µV²/Hz"}[self.measure]
        label = ", ".join(filter(None, ["power" if unit and self.measure == "decibels" else self.measure, label]))
        axes = Axes("Hz", label, (0, min(_HIGHEST_HZ, rate_hz / 2)), y_range, bands=_MARKED)
        inside = (hz >= 3) & (hz <= _HIGHEST_HZ)
        for plot, title, line, power in zip(plots, titles, sizes, spectrum.power[:, inside], strict=False):
            caption(plot, title, f"peak {hz[inside][power.argmax()]:.1f} Hz" if power.max() > 1e-12 else "flat")
            plot.show([PlotLine(hz, line)], axes)

    def _sizes(self, spectrum: Spectrum) -> FloatArray:
        if self.measure == "amplitude":
            return np.asarray(np.sqrt(2 * spectrum.power * _HANN_BINS * spectrum.frequencies_hz[1]))
        return spectrum.power


class Trend(Scaled):
    EVERY_FRAMES = 5

    def compose(self) -> ComposeResult:
        yield LinePlot()
        yield Static(markup=False)

    def follow(self, scope: Oscilloscope) -> None:
        source, unit = scope.source, unit_of(scope)
        caption(self, titled(scope, "Bands", source.channels[scope.selected]), f"last {TREND_S:g} s")
        signal = scope.gapless(scope.selected, TREND_S + SEGMENT_S)
        spectra = sliding_spectra(signal, source.rate_hz, source.end, max(round(source.rate_hz / 10), 1))
        lines = []
        table = [Content.styled(f"{unit:15}{'now':>8}{'mean':>8}{'max':>8}", "$muted")]
        for name, ink in (("alpha", "$primary"), ("beta", "$accent")):
            if spectra is None:
                break
            (low_hz, high_hz), (ages_s, spectrum) = BANDS_HZ[name], spectra
            sizes = band_amplitude(spectrum, low_hz, high_hz)
            lines.append(PlotLine(-ages_s, sizes, name))
            figures = "".join(f"{figure(size):>8}" for size in (sizes[-1], sizes.mean(), sizes.max()))
            table.append(Content.assemble((f"{name} {low_hz:g}–{high_hz:g} Hz".ljust(15), ink), (figures, "bold")))
        top = self.ceiling.over(max((float(line.y.max()) for line in lines), default=0.0))
        self.query_one(LinePlot).show(lines, Axes("s", unit, (-TREND_S, 0), (0, top)))
        self.query_one(Static).update(Content("\n").join(table), layout=False)
