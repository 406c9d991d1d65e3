"""Paired plots: a line for each subject from level to level. Groups hold different people, so they get only dots."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from runner.reports.charts.picture import (
    COLOURS,
    GREY,
    HALF_IN,
    WIDE_IN,
    Picture,
    add_panels,
    new_figure,
    panel_grid,
    picture_of,
    shortened,
)
from runner.reports.measures.sentences import level_name
from runner.reports.measures.wording import ShownUnit, measure_in_words
from runner.results.measures.comparisons import Comparison
from runner.results.measures.subject_values import SubjectValues

_MOST_IN_HALF = 6
_LETTERS_PER_IN = 13


def draw_subject_lines(
    panels: Sequence[SubjectValues], texts: tuple[str, str, str], simulated: bool, with_png: bool
) -> Picture:
    rows, columns = panel_grid(len(panels))
    width_in = WIDE_IN if columns > 2 or columns * len(panels[0].levels) > _MOST_IN_HALF else HALF_IN
    with new_figure(width_in, 0.6 + 1.6 * rows) as figure:
        for index, (axes, values) in enumerate(zip(add_panels(figure, len(panels)), panels, strict=True)):
            _lines(axes, values, (width_in - 0.8) / columns)
            axes.set_ylabel("" if index % columns else _quantity(values))
        return picture_of(figure, texts, simulated, with_png)


def draw_answer(
    values: SubjectValues, comparisons: Sequence[Comparison], texts: tuple[str, str, str], with_png: bool
) -> Picture:
    """The subjects, and beside them each tested difference with its interval."""
    unit, share = ShownUnit.of(values.unit), 0.25 if len(comparisons) == 1 else 0.38
    with new_figure(HALF_IN, 1.55) as figure:
        axes, beside = figure.subplots(1, 2, width_ratios=[1 - share, share])
        axes.grid(axis="y")
        _lines(axes, values, (HALF_IN - 1.4) * (1 - share), is_titled=False)
        axes.set_ylabel(_quantity(values))
        for x, each in enumerate(comparisons):
            if each.difference.ci95:
                beside.vlines(x, *(unit.scale * np.array(each.difference.ci95)), color=COLOURS[1], linewidth=1.6)
            if each.difference.mean is not None:
                beside.plot(x, unit.scale * each.difference.mean, "D", color=COLOURS[1], ms=4.5)
        beside.axhline(0, color=GREY, linewidth=0.7)
        letters = {level: chr(ord("A") + index) for index, level in enumerate(values.levels)}
        pairs = ["−".join(letters[level] for level in each.levels) for each in comparisons]
        beside.set_xticks(range(len(pairs)), pairs, size=7.5)
        beside.set(xlim=(-0.6, len(pairs) - 0.4), ylabel="Difference")
        beside.yaxis.set_major_locator(MaxNLocator(4))
        for x, letter in enumerate(letters.values()):
            axes.text(x, 1.0, letter, transform=axes.get_xaxis_transform(), ha="center", va="bottom", color=GREY)
        return picture_of(figure, texts, comparisons[0].family.simulated, with_png)


def _quantity(values: SubjectValues) -> str:
    unit, name = ShownUnit.of(values.unit).name, shortened(measure_in_words(values.measure), 22)
    return name + (f"{' ' if len(name) < 14 else chr(10)}({unit})" if unit else "")


def _lines(axes: Axes, values: SubjectValues, width_in: float, is_titled: bool = True) -> None:
    scale, subjects, x = ShownUnit.of(values.unit).scale, values.subjects, np.arange(len(values.levels))
    # Each subject stands a little to the side, so that equal ratings do not hide each other.
    offsets = np.linspace(-0.08, 0.08, len(subjects)) if len(subjects) > 1 else [0.0]
    style: dict[str, Any] = {
        "color": COLOURS[0],
        "alpha": 0.6 if len(subjects) < 30 else 0.3,
        "marker": "o",
        "ms": 3,
        "mew": 0,
    }
    for subject, offset in zip(subjects, offsets, strict=True):
        own = [scale * level.get(subject, np.nan) for level in values.levels.values()]
        axes.plot(x + offset, own, linewidth=0 if values.by == "group" else 0.8, **style)
    means = [scale * values.means.get(level, np.nan) for level in values.levels]
    axes.hlines(means, x - 0.2, x + 0.2, color="#1c2430", linewidth=2, zorder=3)
    names = [shortened(level_name(level, values.by) if level.isdecimal() else level, 18) for level in values.levels]
    is_crowded = len(names) * (max(map(len, names)) + 1) > _LETTERS_PER_IN * 1.15 * width_in
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    axes.set_xticks(x, names, size=8, **slant)
    axes.set_xlim(-0.45, len(x) - 0.55)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    if is_titled and values.place:
        axes.set_title(shortened(values.place, 24), loc="left", size=8.5, weight="bold", pad=3)
