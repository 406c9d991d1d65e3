"""The footer. Unlike Textual's it wraps, so that every key shows at 80 columns."""

from textual import events
from textual.binding import Binding
from textual.content import Content
from textual.screen import Screen
from textual.style import Style
from textual.widget import Widget


def live_bindings(screen: Screen[object]) -> list[Binding]:
    """The keys that work now, one for each action, with the screen's own first."""
    by_action: dict[str, Binding] = {}
    for active in screen.active_bindings.values():
        if active.enabled and active.binding.show:
            by_action.setdefault(active.binding.action, active.binding)
    return list(by_action.values())


class KeyBar(Widget):
    ALLOW_SELECT = False
    _bindings_shown: tuple[Binding, ...] = ()

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, self._follow)
        self._follow(self.screen)

    def on_unmount(self) -> None:
        self.screen.bindings_updated_signal.unsubscribe(self)

    def _follow(self, screen: Screen[object]) -> None:
        if (bindings := tuple(live_bindings(screen))) != self._bindings_shown:
            self._bindings_shown = bindings
            self.refresh(layout=True)

    def get_content_height(self, container: object, viewport: object, width: int) -> int:
        return len(self._rows(width))

    def render(self) -> Content:
        return Content("\n").join(Content("  ").join(row) for row in self._rows(self.size.width))

    def _rows(self, width: int) -> list[list[Content]]:
        rows: list[list[Content]] = [[]]
        for binding in self._bindings_shown:
            entry = Content.assemble((self.app.get_key_display(binding), "bold $primary"), f" {binding.description}")
            if rows[-1] and sum(other.cell_length + 2 for other in rows[-1]) + entry.cell_length > width:
                rows.append([])
            rows[-1].append(entry.stylize(Style.from_meta({"key": binding.key})))
        return rows

    def on_click(self, event: events.Click) -> None:
        if key := event.style.meta.get("key"):
            self.app.simulate_key(key)
