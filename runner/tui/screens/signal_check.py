"""Where the electrodes go, and whether each gives a usable signal."""

from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.content import Content
from textual.widgets import Static

from runner.core.text import one_line
from runner.core.wording import counted
from runner.session.request import RunRequest
from runner.session.view import RunView
from runner.tui import wording
from runner.tui.screens.live import LIVE_KEYS, LivePage
from runner.tui.widgets.dialogs import Confirm
from runner.tui.widgets.head_map import HeadMap
from runner.tui.widgets.page import panel
from runner.tui.widgets.traces import Traces

if TYPE_CHECKING:
    from runner.session.running.run import Run

_ADVICE_LINES = 3


class SignalCheck(LivePage[bool]):
    """Gives True once the protocol has been started, or the session has ended by itself."""

    TITLE = "Signal check"
    HELP = (
        "Put the electrodes on as the map shows: the head is seen from above, nose up. Each channel is judged once a "
        "second, on its last 3 s. The protocol has not begun, and the subject's screen is still off."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "start", "start", tooltip="Start the protocol. With a bad channel it asks, and records that."),
        Binding("escape,q", "cancel", "cancel", tooltip="Leave without running the protocol."),
        *LIVE_KEYS,
    ]

    def __init__(self, session: "Run", request: RunRequest, linger_s: float | None = None) -> None:
        """With `linger_s`, it starts the protocol by itself that long after the first verdicts."""
        super().__init__(session, request)
        self._linger_s = linger_s

    def heading(self) -> Content:
        return wording.trail("Signal")

    def body(self) -> ComposeResult:
        plan, placement = self.request.plan, one_line(self.run.placement)
        yield panel(plan.title or plan.name, placement or f"Electrodes: {plan.channels}.", id="placement")
        with Container(id="check-grid"):
            yield HeadMap("Electrodes", classes="panel")
            yield panel("Signal", id="verdicts")
            yield Traces("Traces", classes="panel")
        yield Static(id="readiness")

    def follow(self, view: RunView) -> None:
        if view.stage != "check":
            self.leave(True)
            return
        if self._linger_s is not None and view.quality:
            self.set_timer(self._linger_s, self.start)
            self._linger_s = None
        signs = {name: wording.quality_sign(view.quality.get(name)) for name in self.channels}
        # The list beside the map says which are good; on the map, a tick on each would crowd out the names.
        signs = {name: (sign.strip("✓·"), colour) for name, (sign, colour) in signs.items()}
        if reference := self.request.rig.reference:
            signs.setdefault(reference, ("○", "accent"))
        self.query_one(HeadMap).show(signs)
        self.put("#verdicts", Content("\n").join(self._verdicts(view)))
        self.put("#readiness", self._readiness(view))

    def _verdicts(self, view: RunView) -> list[Content]:
        lines = [Content.styled(f"✗ {alarm.cause} {alarm.fix}", "$error") for alarm in view.alarms if alarm.blocks]
        if not self.run.live_signal.signal_rows:
            lines.append(Content.styled("! No input is named as an electrode, so none is judged.", "$warning"))
        elif not view.quality:
            lines.append(Content.styled("· Listening for a few seconds…", "$muted"))
        groups = wording.by_verdict(view.quality)
        advised = sum(not quality.is_good for quality, _ in groups)
        rows = self.query_one("#verdicts").size.height
        has_room = len(view.quality) + _ADVICE_LINES * advised < rows
        # Every verdict must show, so advice that does not fit waits until the faults before it are fixed.
        advisable = max((rows - len(groups)) // _ADVICE_LINES, 1)
        for number, (quality, names) in enumerate(groups):
            sign, colour = wording.quality_sign(quality)
            verdict = (f"{sign} {quality.summary}", f"bold ${colour}")
            if has_room:
                sizes = {name: f"  {view.quality[name].rms_uv:.0f} µV" for name in names}
                lines += [Content.assemble(f"{name:6} ", verdict, (size, "$muted")) for name, size in sizes.items()]
            else:
                lines.append(Content.assemble(verdict, f": {', '.join(names)}"))
            if quality.advice and number < advisable:
                lines.append(Content(quality.advice))
        if reference := self.request.rig.reference:
            lines.append(Content.assemble(f"{reference:6} ", ("○ reference", "bold $accent")))
        return lines + [Content.styled(one_line(line), "$muted") for line in self.run.log]

    def _readiness(self, view: RunView) -> Content:
        if any(alarm.blocks for alarm in view.alarms):
            return Content.styled("✗ The protocol cannot start until the alarm has cleared.", "bold $error")
        if not view.quality:
            return Content.styled("· Look at the traces. Enter starts the protocol.", "$muted")
        if bad := self._bad_channels():
            return Content.styled(f"! Mend {counted(len(bad), 'channel')}, then press Enter.", "bold $warning")
        return Content.styled("✓ The signal is good. Press Enter when the subject is ready.", "bold $success")

    def _bad_channels(self) -> list[str]:
        return [f"{name}: {quality.summary}" for name, quality in self.view.quality.items() if not quality.is_good]

    def action_start(self) -> None:
        if self.view.quality and not self._bad_channels():
            self.start()
            return
        faults = "; ".join(self._bad_channels()) or "No channel has been judged yet"
        question = Confirm("Start anyway?", f"{faults}.\n\nThe run will record that you overruled the signal check.")
        self.if_agreed(question, self.start)

    def start(self) -> None:
        self.run.act("confirm")

    def action_cancel(self) -> None:
        question = Confirm("Leave without running the protocol?", "No run is added to the dataset.")
        self.if_agreed(question, lambda: self.leave(False))
