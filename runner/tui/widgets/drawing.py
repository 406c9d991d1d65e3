"""The base of every widget that draws on a braille canvas."""

from collections.abc import Sequence

from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import ANSIToTruecolor, LineFilter
from textual.strip import Strip
from textual.widget import Widget

from runner.tui.widgets.braille import BrailleCanvas

SERIES_INKS = ("primary", "accent", "success", "secondary", "warning", "error")
_FAINTNESS = {"muted": 0.4, "faint": 0.7}


class Drawing(Widget):
    """Subclasses write `draw`, and call `redraw` when their data changes.

    Inks are the theme's colours (`SERIES_INKS` and `foreground`), `muted`, `faint`, or `#rrggbb`.
    """

    ALLOW_SELECT = False
    _strips: list[Strip] | None = None
    _drawn_for: object = None

    def __init__(self, title: str = "", *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self.border_title = title or None
        self._ink_styles: dict[str, Style] = {}

    def draw(self, canvas: BrailleCanvas) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        self._strips = None
        self.refresh()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._ink_styles, self._strips = {}, None

    def render_line(self, y: int) -> Strip:
        if self._strips is None or (y == 0 and self._drawn_for != self.size):
            width, height = self._drawn_for = self.size
            canvas = BrailleCanvas(width, height)
            if width and height:
                self.draw(canvas)
            self._strips = [
                Strip([Segment(text, self._style_of(ink)) for text, ink in line], width) for line in canvas.lines()
            ]
        return self._strips[y] if y < len(self._strips) else Strip.blank(self.size.width, self.rich_style)

    def get_line_filters(self) -> Sequence[LineFilter]:
        # Our colours are already RGB, and this filter would cost a tenth of each frame.
        return [one for one in super().get_line_filters() if not isinstance(one, ANSIToTruecolor)]

    def on_resize(self) -> None:
        self.redraw()

    def _style_of(self, ink: str) -> Style:
        if ink not in self._ink_styles:
            theme, background = self.app.theme_variables, self.background_colors[1]
            colour = Color.parse(theme["foreground"] if ink in _FAINTNESS else theme.get(ink, ink))
            colour = colour.blend(background, _FAINTNESS.get(ink, 0.0))
            self._ink_styles[ink] = Style(color=colour.rich_color, bgcolor=background.rich_color)
        return self._ink_styles[ink]
