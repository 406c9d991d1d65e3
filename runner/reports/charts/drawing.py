"""Charts drawn with matplotlib, as SVG and PNG. Line styles differ too, so that a grey print still reads."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runner.core.chart import Chart
from runner.core.text import one_line
from runner.reports.charts.picture import (
    COLOURS,
    DASHES,
    GREY,
    HALF_IN,
    WIDE_IN,
    Picture,
    add_legend,
    new_figure,
    picture_of,
    shortened,
)
from runner.results.groups import ResultGroup

_BAR_FILLS = (("#0072b2", ""), ("#d55e00", "////"), ("#d0d4d9", ""))
_MOST_SUBJECTS_NAMED = 40


def draw_chart(chart: Chart, simulated: bool, with_png: bool, is_wide: bool = False) -> Picture:
    with _axes(is_wide) as (figure, axes):
        handles = _bars(axes, chart) if chart.style == "bars" else _lines(axes, chart)
        _guides(axes, chart)
        axes.set_xlabel(one_line(chart.x_label + (f" ({chart.x_unit})" if chart.x_unit else "")))
        axes.set_ylabel(chart.y_label + (f" ({chart.y_unit})" if chart.y_unit else ""))
        if chart.y_range:
            axes.set_ylim(chart.y_range[0], chart.y_range[1] + 0.03 * (chart.y_range[1] - chart.y_range[0]))
        if len(chart.curves) > 1 or "(n =" in chart.curves[0].label:
            add_legend(figure, handles, [curve.label for curve in chart.curves])
        return picture_of(figure, (chart.name, chart.title, chart.caption), simulated, with_png)


def draw_group(group: ResultGroup, names: Sequence[str], name: str, with_png: bool) -> Picture:
    """Each subject's accuracy or AUC and its interval, beside chance and the group's mean."""
    scores = [group.headline(score) for _, score in group.scored]
    title, middle = "AUC" if group.has_auc else "Accuracy", group.spread(lambda score: group.headline(score).value).mean
    x = np.arange(len(scores))
    with _axes(is_wide=len(scores) > 12) as (figure, axes):
        low, high = 100 * np.array([score.ci95 for score in scores]).T
        axes.vlines(x, low, high, color=COLOURS[0], linewidth=1.2)
        dots = axes.plot(x, [100 * score.value for score in scores], "o", color=COLOURS[0], ms=4.5, clip_on=False)
        chance = axes.hlines([100 * score.chance for score in scores], x - 0.5, x + 0.5, GREY, "dotted")
        mean = axes.axhline(100 * middle, color=COLOURS[1], linestyle=DASHES[1], linewidth=1, zorder=1)
        step = -(-len(names) // _MOST_SUBJECTS_NAMED)
        is_crowded = len(names) * (max(map(len, names)) + 1) > 11 * figure.get_figwidth()
        axes.set_xticks(x[::step], [shortened(each) for each in names[::step]], rotation=90 * is_crowded)
        axes.set(xlim=(-0.5, len(x) - 0.5), ylim=(0, 103), xlabel="Subject", ylabel=f"{title} (%)")
        add_legend(figure, [dots[0], mean, chance], ["subject", "mean", "chance"])
        texts = (name, f"{title} per subject", "Each with its 95% interval.")
        return picture_of(figure, texts, group.first.simulated, with_png)


@contextmanager
def _axes(is_wide: bool) -> Iterator[tuple[Figure, Axes]]:
    with new_figure(WIDE_IN if is_wide else HALF_IN, 2.9) as figure:
        axes = figure.add_subplot()
        axes.grid(axis="y")
        yield figure, axes


def _lines(axes: Axes, chart: Chart) -> list[Any]:
    handles = []
    marker = "o" if chart.style == "points" else None
    for curve, colour, dashes in zip(chart.curves, cycle(COLOURS), cycle(DASHES)):
        for single in curve.singles:
            axes.plot(curve.x, single, color=colour, linewidth=0.5, alpha=0.4)
        if curve.error is not None:
            axes.fill_between(curve.x, curve.y - curve.error, curve.y + curve.error, color=colour, alpha=0.16, lw=0)
        width = 2.0 if curve.singles else 1.2
        handles += axes.plot(curve.x, curve.y, color=colour, linestyle=dashes, linewidth=width, marker=marker, ms=3.5)
    if marker:
        axes.set_xlim(left=0)
    else:
        axes.margins(x=0)
    return handles


def _bars(axes: Axes, chart: Chart) -> list[Any]:
    handles, below = [], np.zeros(len(chart.curves[0].x))
    for curve, (colour, hatch) in zip(chart.curves, cycle(_BAR_FILLS)):
        handles.append(axes.bar(curve.x, curve.y, 0.7, below, color=colour, hatch=hatch))
        below = below + curve.y
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.set_xlim(chart.curves[0].x[0] - 0.6, chart.curves[0].x[-1] + 0.6)
    return handles


def _guides(axes: Axes, chart: Chart) -> None:
    top = axes.get_xaxis_transform()
    small: dict[str, Any] = {"color": GREY, "fontsize": 7}
    for low, high, label in chart.bands:
        axes.axvspan(low, high, color="#f0f2f5", zorder=0)
        axes.text((low + high) / 2, 0.02, label, transform=top, ha="center", **small)
    left, right = axes.get_xlim()
    free_from = left - (right - left)
    for x, label in sorted(chart.marks):
        axes.axvline(x, color=GREY, linestyle=":", linewidth=0.7, zorder=1)
        half = 0.045 * len(label) * (right - left) / axes.figure.bbox.width * axes.figure.dpi
        if x - half > free_from:
            axes.text(x, 1.01, label, transform=top, ha="center", va="bottom", **small)
            free_from = x + half
    if chart.level:
        y, label = chart.level
        axes.axhline(y, color=GREY, linestyle=":" if label else "-", linewidth=0.7, zorder=1)
        axes.text(0.99, y, label, transform=axes.get_yaxis_transform(), ha="right", va="bottom", **small)
