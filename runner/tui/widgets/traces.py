"""Live signals, one lane a channel, with the newest sample at the right."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np
from rich.cells import cell_len

from runner.core.arrays import FloatArray
from runner.tui.widgets.braille import BrailleCanvas, envelope
from runner.tui.widgets.drawing import Drawing

SCALES_UV = tuple(step * 10.0**power for power in range(-1, 6) for step in (1, 2, 5))
_FITTING_SCALES_UV = tuple(step * 10.0**power for power in range(-1, 6) for step in (1, 1.5, 2, 3, 5, 7))
_DRIFT_S = 1.0
_LONGEST_NAME = 10
_LIVELY_UV = 1.0
_ALIKE = 3.0
"""Channels share a scale while their sizes differ by less than this factor."""


class Traces(Drawing):
    """With a border, the scale is its subtitle. Lanes that do not fit are counted there too.

    A channel that dwarfs the others gets a scale of its own, which is written in its lane.
    """

    window_s = 8.0
    scale_uv: float | None = None
    """From a lane's middle to its edge; None follows the signal."""
    centred = True
    """Offset and drift are taken out of the picture."""
    unit = "µV"
    first_lane = 0
    """Where the list of channels starts, if not all of them fit."""
    shown_scale_uv = 50.0

    _data: FloatArray = np.zeros((0, 0))
    _rate_hz = 1.0
    _lanes = 0
    _channels: Sequence[str] = ()
    _markers: Sequence[tuple[float, str]] = ()

    def show(
        self, data: FloatArray, rate_hz: float, channels: Sequence[str], markers: Sequence[tuple[float, str]] = ()
    ) -> None:
        """`data` is (channels, samples) and ends now. A marker is its age in seconds and its label."""
        self._data, self._rate_hz, self._channels, self._markers = data, rate_hz, channels, markers
        self.redraw()

    def zoom(self, steps: int) -> None:
        """Make the waves larger or, with a negative number, smaller."""
        scale = self.scale_uv or self.shown_scale_uv
        present = bisect_left(SCALES_UV, scale) if steps > 0 else bisect_right(SCALES_UV, scale) - 1
        self.scale_uv = SCALES_UV[min(max(present - steps, 0), len(SCALES_UV) - 1)]
        self.redraw()

    def scroll_lanes(self, steps: int) -> None:
        self.first_lane = max(min(self.first_lane + steps, len(self._channels) - self._lanes), 0)
        self.redraw()

    def draw(self, canvas: BrailleCanvas) -> None:
        wanted = max(round(self.window_s * self._rate_hz), 1)
        top_row, foot_rows = self._free_rows(canvas)
        rows = canvas.rows - top_row - foot_rows
        lanes = self._lanes = min(len(self._channels), len(self._data), rows)
        if lanes < 1 or not self._data.size:
            canvas.text(1, canvas.rows // 2, "Waiting for samples…", "muted")
            return
        first = max(min(self.first_lane, len(self._channels) - lanes), 0)
        names, data = self._channels[first : first + lanes], self._data[first : first + lanes, -wanted:]
        margin = min(max(map(cell_len, names)), _LONGEST_NAME) + 1
        width = 2 * (canvas.columns - margin)
        filled = round(width * data.shape[1] / wanted)
        if filled < 1:
            return
        lows, highs = envelope(data, filled)
        if self.centred:
            drift = _running_mean((lows + highs) / 2, round(_DRIFT_S * width / self.window_s))
            lows, highs = lows - drift, highs - drift
        peaks = self._peaks(lows, highs, slice(first, first + lanes))
        needed = _shared_peak(peaks)
        scale = self.shown_scale_uv = self.scale_uv or self._fitting_scale(needed)
        height = 4 * rows // lanes
        if height < 6:
            # Low lanes keep to whole rows, or their colours and names would run together.
            height = 4
        self._draw_markers(canvas, margin, top_row)
        for lane, name in enumerate(names):
            top = 4 * top_row + lane * height
            is_apart = self.scale_uv is None and peaks[lane] > _ALIKE * needed and peaks[lane] > scale
            own = SCALES_UV[min(bisect_left(SCALES_UV, peaks[lane]), len(SCALES_UV) - 1)] if is_apart else scale
            tops, bottoms = (top + (height - 1) * (1 - np.clip(v[lane] / own, -1, 1)) / 2 for v in (highs, lows))
            ink, middle = self._ink(lane, name), (top + (height - 1) // 2) // 4
            canvas.curve(2 * margin + width - filled, tops, bottoms, ink)
            canvas.text(0, middle, name[: margin - 1], ink)
            if is_apart:
                canvas.text(margin, middle, f"±{own:g} {self.unit}".rstrip() + " ", "warning")
        self._annotate(canvas, margin)
        hidden = f"{lanes} of {len(self._channels)} channels · " if lanes < len(self._channels) else ""
        subtitle = f"{hidden}±{scale:g} {self.unit}".rstrip() + f" · {self.window_s:g} s"
        if subtitle != self.border_subtitle:
            self.border_subtitle = subtitle
            # The border of this frame is already drawn.
            self.call_later(self.refresh)

    def _free_rows(self, canvas: BrailleCanvas) -> tuple[int, int]:
        """Above the lanes, and below them."""
        return 1 if self._markers and canvas.rows > 2 else 0, 0

    def _ink(self, lane: int, name: str) -> str:
        return ("primary", "secondary")[lane % 2]

    def _annotate(self, canvas: BrailleCanvas, margin: int) -> None:
        """Draw over the lanes, whose signal begins in the column `margin`."""

    def _peaks(self, lows: FloatArray, highs: FloatArray, lanes: slice) -> FloatArray:
        """What each lane's scale should hold."""
        peaks = np.sort(np.nan_to_num(np.fmax(np.abs(lows), np.abs(highs)), posinf=0.0), axis=1)
        return peaks[:, int(0.95 * peaks.shape[1])]

    def _draw_markers(self, canvas: BrailleCanvas, margin: int, top_row: int) -> None:
        down = np.arange(4.0 * top_row, 4 * canvas.rows, 2)
        for age_s, label in self._markers:
            if 0 <= age_s < self.window_s:
                x = 2 * margin + (2 * (canvas.columns - margin) - 1) * (1 - age_s / self.window_s)
                canvas.points(np.full_like(down, x), down, "accent")
                canvas.text(round(x) // 2, 0, f"▾{label} ", "accent")

    def _fitting_scale(self, needed: float) -> float:
        """A round scale. It stays as it is while it nearly fits, so as not to jump."""
        if needed == 0 or 0.55 < needed / self.shown_scale_uv < 1.25:
            return self.shown_scale_uv
        return next((scale for scale in _FITTING_SCALES_UV if 1.1 * scale >= needed), SCALES_UV[-1])


def _shared_peak(peaks: FloatArray) -> float:
    """One that holds most of the small channels. A bad electrode is large or flat, and so has no say."""
    lively = np.sort(peaks[peaks > _LIVELY_UV] if (peaks > _LIVELY_UV).any() else peaks)
    small = lively[lively <= _ALIKE * lively[(len(lively) - 1) // 4]]
    return float(small[int(0.7 * len(small))])


def _running_mean(values: FloatArray, span: int) -> FloatArray:
    """Along the last axis, centred, leaving out NaN."""
    known, places = np.isfinite(values), np.arange(values.shape[-1])
    starts, stops = np.maximum(places - span // 2, 0), np.minimum(places + span // 2 + 1, len(places))
    sums = np.zeros((2, len(values), len(places) + 1))
    np.cumsum([np.where(known, values, 0.0), known], axis=-1, out=sums[..., 1:])
    totals, counts = sums[..., stops] - sums[..., starts]
    mean: FloatArray = totals / np.maximum(counts, 1)
    return mean
