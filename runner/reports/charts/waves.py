"""Grand averages and difference waves, with a panel for each electrode."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from runner.core.wording import span
from runner.protocols.measures import EVOKED
from runner.reports.charts.picture import (
    COLOURS,
    DASHES,
    GREY,
    HALF_IN,
    WIDE_IN,
    Picture,
    add_legend,
    add_panels,
    new_figure,
    panel_grid,
    picture_of,
    shortened,
)
from runner.results.measures.clusters import Cluster
from runner.results.measures.grand_averages import GrandAverage
from runner.results.measures.overview import DifferenceWave, TimeCourse

FEW_SUBJECTS = 3
"""Their interval is so wide that it would flatten the waves."""
_DIFFERENCE_COLOURS = ("#1c2430",)


def draw_waves(
    course: TimeCourse, difference: DifferenceWave | None, texts: tuple[str, str, str], simulated: bool, with_png: bool
) -> Picture:
    """The conditions, or else one difference with a bar under each significant cluster."""
    averages = [difference.average] if difference else course.conditions
    channels, is_evoked = averages[0].channels, course.measure.kind in EVOKED
    scale, time_unit, unit = (1000, "ms", "Voltage (µV)") if is_evoked else (1, "s", "Power (dB)")
    rows, columns = panel_grid(len(channels))
    with new_figure(WIDE_IN if columns > 1 else HALF_IN, 2.7 if rows == 1 else 3.9) as figure:
        for row, axes in enumerate(add_panels(figure, len(channels))):
            handles = []
            for each, colour, dashes in zip(
                averages, cycle(_DIFFERENCE_COLOURS if difference else COLOURS), cycle(DASHES)
            ):
                x, mean, reach = scale * each.times_s, each.mean[row], each.reach[row]
                shade = 0.07 if len(each.subjects) == 2 else 0.16  # An interval of two fills the plot.
                axes.fill_between(x, mean - reach, mean + reach, color=colour, alpha=shade, lw=0)
                handles += axes.plot(x, mean, color=colour, linestyle=dashes, linewidth=1.2)
            _guides(axes, course, scale, has_zero=bool(is_evoked or difference or course.measure.baseline))
            clusters = difference.test.significant if difference and difference.test else []
            _cluster_bars(axes, [each for each in clusters if each.channel == channels[row]], scale)
            axes.set_title(shortened(channels[row]) + _fewer(averages, row), loc="left", size=8.5, weight="bold", pad=3)
            axes.set_xlabel(f"Time from onset ({time_unit})" if row >= len(channels) - columns else "")
            axes.set_ylabel("" if row % columns else unit)
        if 1 < min(len(each.subjects) for each in averages) <= FEW_SUBJECTS:
            _fit_to_subjects(axes, averages)
        add_legend(figure, handles, [_label(each, difference is None) for each in averages], 60 if difference else 44)
        return picture_of(figure, texts, simulated, with_png)


def _fit_to_subjects(axes: Axes, averages: Sequence[GrandAverage]) -> None:
    values = np.concatenate([each.values[np.isfinite(each.values)] for each in averages])
    if len(values) and (margin := 0.15 * np.ptp(values)):
        axes.set_ylim(values.min() - margin, values.max() + margin)


def _label(average: GrandAverage, with_trials: bool) -> str:
    name = shortened(average.label, 24 if with_trials else 44)
    if len(average.subjects) > 1:
        return f"{name} ({len(average.subjects)} subjects)"
    return f"{name} ({average.trials[0]:.0f} trials)" if with_trials else name


def _fewer(averages: Sequence[GrandAverage], row: int) -> str:
    """Where some subjects lack the electrode."""
    if all(each.counts[row] == len(each.subjects) for each in averages):
        return ""
    return f" (n = {span([each.counts[row] for each in averages], 0)})"


def _guides(axes: Axes, course: TimeCourse, scale: float, has_zero: bool) -> None:
    first, last = scale * course.conditions[0].times_s[[0, -1]]
    for start_s, end_s, _ in course.windows:
        axes.axvspan(*np.clip([scale * start_s, scale * end_s], first, last), color="#fbf3dc", zorder=0, lw=0)
    if has_zero:
        axes.axhline(0, color=GREY, linewidth=0.7, zorder=1)
    axes.axvline(0, color=GREY, linestyle=":", linewidth=0.7, zorder=1)
    axes.set_xlim(min(first, 0), last)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))


def _cluster_bars(axes: Axes, clusters: Sequence[Cluster], scale: float) -> None:
    for each in clusters:
        x = [scale * each.start_s, scale * each.end_s]
        axes.plot(x, [0.03, 0.03], transform=axes.get_xaxis_transform(), color=COLOURS[1], linewidth=3)
