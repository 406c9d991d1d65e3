"""What a result shows beyond its figures. The console and the report each draw them in their own way."""

from dataclasses import dataclass
from typing import Literal

from runner.core.arrays import FloatArray


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: FloatArray
    """Ascending."""
    y: FloatArray
    error: FloatArray | None = None
    """The standard error of `y`."""
    singles: tuple[FloatArray, ...] = ()
    """The trials that `y` is the mean of, where they are few enough to show."""


@dataclass(frozen=True)
class Chart:
    name: str
    """Fit for a file's name: `spectrum`, `response`, `accuracy-by-time`, `calibration`, `series` and so on."""
    title: str
    caption: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    x_unit: str = ""
    y_unit: str = ""
    style: Literal["lines", "points", "bars"] = "lines"
    """Bars are stacked, at whole numbers."""
    marks: tuple[tuple[float, str], ...] = ()
    """An upright at each x, with its label."""
    bands: tuple[tuple[float, float, str], ...] = ()
    """Stretches of x, with their names."""
    level: tuple[float, str] | None = None
    """A horizontal line, such as chance."""
    y_range: tuple[float, float] | None = None


@dataclass(frozen=True)
class SpectrumRequest:
    """A chart of the signal's spectrum that a paradigm wants. The spectrum is computed for it."""

    channels: tuple[str, ...]
    """Their spectra are averaged."""
    by_condition: bool = True
    """A curve for each condition, and not one for all trials."""
    targets_hz: tuple[float, ...] = ()
    """Marked, with their second harmonics."""
    marks: tuple[tuple[float, str], ...] = ()
    bands: tuple[tuple[float, float, str], ...] = ()


@dataclass(frozen=True)
class DetailTable:
    """A small table for the report. The first column names the rows."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
