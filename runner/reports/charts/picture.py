"""What all pictures share: their style, their legend, and how they are saved."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from runner.core.text import one_line

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#999933")
DASHES = ("-", (0, (5, 1.2)), (0, (1.5, 1)), (0, (6, 1.2, 1.2, 1.2)))
GREY = "#5b6470"
HALF_IN, WIDE_IN = 4.3, 8.96
_STYLE: dict[Any, Any] = {
    "font.size": 8.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "eegrun",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#e8eaed",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "hatch.color": "white",
}


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    svg: str
    png: bytes | None
    is_wide: bool
    """It is drawn for the whole width of a page, and not for half."""

    @property
    def inline_svg(self) -> str:
        """As an element of an HTML page, which needs no namespaces."""
        return re.sub(r' xmlns(?::\w+)?="[^"]*"', "", self.svg[self.svg.index("<svg") :], count=2)


@contextmanager
def new_figure(width_in: float, height_in: float) -> Iterator[Figure]:
    with rc_context(_STYLE), warnings.catch_warnings():
        # A label in another script is drawn by the browser's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure((width_in, height_in), layout="constrained")


def panel_grid(count: int) -> tuple[int, int]:
    """Rows and columns, with at most four abreast."""
    rows = -(-count // 4)
    return rows, -(-count // rows)


def add_panels(figure: Figure, count: int) -> list[Axes]:
    """On one scale, so that they can be compared."""
    rows, columns = panel_grid(count)
    panels = list(figure.subplots(rows, columns, sharey=True, squeeze=False).flat)
    for axes in panels:
        axes.grid(axis="y")
    for unused in panels[count:]:
        unused.remove()
    return panels[:count]


def add_legend(figure: Figure, handles: Sequence[Any], labels: Sequence[str], longest: int = 36) -> None:
    # matplotlib hides a label that starts with an underscore.
    texts = [f" {text}" if (text := shortened(label, longest)).startswith("_") else text for label in labels]
    columns = max(1, min(len(texts), int(15.5 * figure.get_figwidth()) // (max(map(len, texts)) + 6)))
    columns = -(-len(texts) // -(-len(texts) // columns))
    figure.legend(handles, texts, loc="outside lower center", ncols=columns, columnspacing=1.2, handletextpad=0.5)


def shortened(text: str, most: int = 16) -> str:
    text = one_line(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def picture_of(figure: Figure, texts: tuple[str, str, str], simulated: bool, with_png: bool) -> Picture:
    if simulated:  # In the picture itself, as it may be pasted anywhere.
        figure.set_layout_engine("constrained", rect=(0, 0, 1 - 0.14 / figure.get_figwidth(), 1))
        figure.text(1, 0.55, "SIMULATED", rotation=-90, ha="right", va="center", color="#9a5b00", size=7)
    svg, png = io.StringIO(), io.BytesIO()
    figure.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    if with_png:
        figure.savefig(png, format="png", dpi=300)
    return Picture(*texts, svg.getvalue(), png.getvalue() or None, figure.get_figwidth() > HALF_IN)
