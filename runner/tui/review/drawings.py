"""A saved run's signal with its trials and marks, and the whole run on one line."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.quantities import format_duration, format_moment
from runner.core.recording import Recording
from runner.dsp.filters import band_pass, bridge_gaps, detrend
from runner.results.review import Review, ReviewSpan
from runner.tui.review.viewport import Viewport
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.drawing import Drawing
from runner.tui.widgets.traces import Traces

BAND_HZ = (1.0, 30.0)
SIGNS = {
    None: ("·", "muted"),
    "right": ("✓", "success"),
    "excluded": ("⊘", "warning"),
    "missed": ("?", "error"),
    "wrong": ("✗", "error"),
}
"""With their inks. Where trials share a cell, a later one of these hides an earlier one."""
_FILTER_MARGIN_S = 2.0
_PROBES = 40
_TICKS_S = (0.2, 0.5, 1, 2, 5, 10, 15, 30)
_CELLS_PER_TICK = 10


class RunTraces(Traces):
    """The scale follows the whole run and not the window, so that an artefact looks as large as it is."""

    def __init__(self, viewport: Viewport) -> None:
        super().__init__(classes="panel")
        self._viewport, self._review, self._margin = viewport, Review(), 0
        self._rows: list[int] = []
        self._is_filtered = False

    def open(self, recording: Recording, is_filtered: bool) -> None:
        whole, self._recording, self._is_filtered = recording.unmarked(), recording, is_filtered
        self._rows = whole.signal_rows or list(range(len(whole.channels)))
        starts_s = np.linspace(0, max(recording.duration_s - 1, 0), _PROBES)
        swings_uv = [np.ptp(detrend(bridge_gaps(self._cut(start_s, 1.0))), axis=1) for start_s in starts_s]
        self._usual_uv: FloatArray = np.quantile(swings_uv, 0.75, axis=0) * 0.75

    def follow(self, review: Review) -> None:
        view, recording = self._viewport, self._recording
        self._review, self.window_s = review, view.window_s
        band = f" · filtered to {BAND_HZ[0]:g}–{BAND_HZ[1]:g} Hz" if self._is_filtered else ""
        self.border_title = f"{format_moment(view.cursor_s)} of {format_duration(view.duration_s)}{band}"
        names = [recording.channels[row] for row in self._rows]
        names = [f"⊘{name}" if name in recording.bad_channels else name for name in names]
        self.show(self._cut(view.start_s, view.window_s), recording.rate_hz, names)

    def time_at(self, column: int) -> float:
        share = (column - self._margin + 0.5) / max(self.size.width - self._margin, 1)
        return self._viewport.start_s + self._viewport.window_s * min(max(share, 0.0), 1.0)

    def _cut(self, start_s: float, length_s: float) -> FloatArray:
        """NaN stands for what lies beyond the run's end."""
        rate_hz = self._recording.rate_hz
        start, length = min(round(start_s * rate_hz), self._recording.samples - 1), max(round(length_s * rate_hz), 1)
        margin = round(_FILTER_MARGIN_S * rate_hz) if self._is_filtered else 0
        data = self._recording.data[self._rows, (first := max(start - margin, 0)) : start + length + margin]
        if self._is_filtered:
            data = band_pass(bridge_gaps(data), rate_hz, *BAND_HZ)[:, start - first :][:, :length]
        return np.pad(data, ((0, 0), (0, length - data.shape[1])), constant_values=np.nan)

    def _peaks(self, lows: FloatArray, highs: FloatArray, lanes: slice) -> FloatArray:
        return self._usual_uv[lanes]

    def _ink(self, lane: int, name: str) -> str:
        return "faint" if name.startswith("⊘") else super()._ink(lane, name)

    def _free_rows(self, canvas: BrailleCanvas) -> tuple[int, int]:
        return 1, int(canvas.rows - 1 > len(self._channels))

    def _annotate(self, canvas: BrailleCanvas, margin: int) -> None:
        view, self._margin = self._viewport, margin
        foot = canvas.rows - self._free_rows(canvas)[1]

        def cells(onset_s: float, end_s: float) -> range:
            return _cells(onset_s - view.start_s, end_s - view.start_s, view.window_s, range(margin, canvas.columns))

        stretches = [(span.onset_s, span.end_s, "warning") for span in view.shown(self._review.artefacts)]
        stretches += [(event.onset_s, event.end_s, "faint") for event in self._recording.bad_stretches]
        stretches += [(*view.selection, "accent")] if view.selection else []
        for onset_s, end_s, ink in stretches:
            if end_s >= view.start_s and onset_s < view.end_s:
                canvas.tint(columns := cells(onset_s, end_s), range(1, foot), ink)
                shade = {"warning": "!", "faint": "░", "accent": "▒"}[ink]
                canvas.text(
                    columns.start,
                    foot - 1,
                    shade * (1 if ink == "warning" else len(columns)),
                    "warning" if ink == "faint" else ink,
                )
        for trial in view.shown(self._review.trials):
            columns, (sign, ink) = cells(trial.onset_s, trial.end_s), SIGNS[trial.outcome]
            name = f"{sign}{trial.label}" if len(columns) > 1 else sign
            canvas.text(columns.start, 0, name[: len(columns)].ljust(len(columns), "━"), ink)
        if foot < canvas.rows:
            step_s = next((s for s in _TICKS_S if s / view.window_s * canvas.columns >= _CELLS_PER_TICK), _TICKS_S[-1])
            for tick in range(int(np.ceil(view.start_s / step_s)), int(np.ceil(view.end_s / step_s))):
                name = (format_duration if step_s >= 1 else format_moment)(tick * step_s)
                if (column := cells(tick * step_s, tick * step_s).start) + len(name) < canvas.columns:
                    canvas.text(column, foot, f"╵{name}", "muted")
        for row in range(1, foot):
            canvas.text(cells(view.cursor_s, view.cursor_s).start, row, "│", "foreground")


class RunMap(Drawing):
    """Each trial's outcome from the run's start to its end, and the cursor among them."""

    def __init__(self, viewport: Viewport) -> None:
        super().__init__()
        self._viewport = viewport
        self._trials: Sequence[ReviewSpan] = ()
        self._signs: dict[int, tuple[str, str]] = {}
        self._signs_width = 0

    def follow(self, review: Review) -> None:
        if review.trials is not self._trials:
            self._trials, self._signs_width = review.trials, 0
        self.redraw()

    def time_at(self, column: int) -> float:
        return self._viewport.duration_s * (column + 0.5) / max(self.size.width, 1)

    def draw(self, canvas: BrailleCanvas) -> None:
        def cell(time_s: float) -> int:
            return _cells(time_s, time_s, self._viewport.duration_s, range(canvas.columns)).start

        if self._signs_width != canvas.columns:
            trials = sorted(self._trials, key=lambda trial: list(SIGNS).index(trial.outcome))
            self._signs, self._signs_width = {cell(t.onset_s): SIGNS[t.outcome] for t in trials}, canvas.columns
        canvas.text(0, 0, "─" * canvas.columns, "faint")
        for column, (sign, ink) in self._signs.items():
            canvas.text(column, 0, sign, ink)
        canvas.text(cell(self._viewport.cursor_s), 0, "█", "primary")


def _cells(from_s: float, to_s: float, whole_s: float, columns: range) -> range:
    """Those that a stretch covers, and at least one."""
    first, last = (min(max(int(time_s / whole_s * len(columns)), 0), len(columns) - 1) for time_s in (from_s, to_s))
    return columns[first : last + 1]
