"""Scalp maps, seen from above with the nose up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Polygon
from matplotlib.ticker import MaxNLocator

from runner.reports.charts.picture import GREY, WIDE_IN, Picture, new_figure, picture_of, shortened
from runner.results.measures.scalp_maps import ScalpMap

_HEAD = 1.15
_MOST_ABREAST = 6


def draw_maps(
    maps: Sequence[ScalpMap], unit: str, has_zero: bool, texts: tuple[str, str, str], simulated: bool, with_png: bool
) -> Picture:
    """The conditions share one scale, and the differences another. Without `has_zero`, a sign means nothing."""
    rows = -(-len(maps) // _MOST_ABREAST)
    with new_figure(WIDE_IN, 2.2 * rows if len(maps) < 5 else 1.9 * rows) as figure:
        panels = list(figure.subplots(rows, -(-len(maps) // rows), squeeze=False).flat)
        for axes in panels:
            axes.set(aspect=1, xlim=(-1.42, 1.42), ylim=(-1.42, 1.42))
            axes.set_axis_off()
        for is_difference in (False, True):
            if own := [
                (axes, each) for axes, each in zip(panels, maps, strict=False) if each.is_difference == is_difference
            ]:
                values, is_signed = np.concatenate([each.values for _, each in own]), has_zero or is_difference
                largest = max(np.abs(values).max(), 1e-3)
                low, high = (-largest, largest) if is_signed else (values.min() - 1e-3, values.max() + 1e-3)
                levels = MaxNLocator(14, symmetric=is_signed).tick_values(low, high)
                filled = [_head(axes, each, levels, "RdBu_r" if is_signed else "viridis") for axes, each in own]
                figure.colorbar(
                    filled[0],
                    ax=[axes for axes, _ in own],
                    label=unit,
                    shrink=0.8,
                    aspect=14,
                    pad=0.02,
                    ticks=MaxNLocator(5),
                )
        return picture_of(figure, texts, simulated, with_png)


def _head(axes: Axes, scalp: ScalpMap, levels: Sequence[float], colours: str) -> Any:
    filled = axes.contourf(scalp.x, scalp.y, scalp.field, levels, cmap=colours)
    filled.set_edgecolor("face")
    filled.set_linewidth(0.3)
    outline = axes.add_patch(Polygon(scalp.outline, fill=False, color="#c4c9d0", linewidth=0.5))
    filled.set_clip_path(outline)
    axes.add_patch(Circle((0, 0), _HEAD, fill=False, color=GREY))
    axes.plot([-0.14, 0, 0.14], [_HEAD - 0.01, _HEAD + 0.17, _HEAD - 0.01], color=GREY, linewidth=1)
    axes.plot(*scalp.places.T, "o", color="black", ms=2.6, mec="white", mew=0.4)
    for side, letter in ((-1, "L"), (1, "R")):
        axes.text(1.12 * side, -0.95, letter, ha="center", color=GREY, size=7)
    lines = scalp.label.replace(" minus ", "\nminus " if "\n" not in scalp.label else " − ").split("\n")
    axes.set_title("\n".join(shortened(line, 22) for line in lines), size=8, pad=2)
    return filled
