"""The choice of protocols, which are queued as one session."""

from collections import Counter
from functools import partial
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import OptionList, Static

from runner.core.errors import RunnerError
from runner.core.quantities import format_duration
from runner.core.text import one_line
from runner.core.wording import counted
from runner.protocols.locations import FIRST_PROTOCOL
from runner.session.offers import Offer, protocol_sources
from runner.session.session import Session
from runner.tui import wording
from runner.tui.background import look_up
from runner.tui.widgets.dialogs import Ask, Choose, Notice
from runner.tui.widgets.page import Page

_NAME_WIDTH = 17


class ProtocolsPage(Page[list[Offer] | None]):
    TITLE = "Protocols"
    HELP = (
        "Queued protocols run in the order in which you added them, each after a signal check. Your own .yaml files "
        "are listed first, from this folder and from ./protocols. With a new rig or subject, start with eyes: it is "
        "the quickest proof that a brain is being recorded."
    )
    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "start", "start", priority=True, tooltip="Run the queue or, if it is empty, this protocol."),
        Binding("space", "toggle_queued", "queue", tooltip="Add this protocol to the queue, or take it out."),
        Binding("p", "parameters", "parameters", tooltip="Change this protocol's repeats, durations and the like."),
        Binding("o", "open", "file", tooltip="Add a protocol from another folder."),
        Binding("escape", "back", "back", tooltip="Go back to the rig."),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._rig = session, session.rig
        self._offers = {offer.source: Offer(offer.source, offer.settings) for offer in session.queue}
        self._queue = list(self._offers)
        self._sources = protocol_sources(tuple(self._queue))
        self._queue = [source for source in self._queue if source in self._sources]

    def heading(self) -> Content:
        return wording.trail("Protocols")

    def body(self) -> ComposeResult:
        with Horizontal():
            listing = OptionList(*map(self._row, self._sources), id="protocols", classes="panel")
            listing.border_title = "Protocols"
            yield listing
            with VerticalScroll(id="about-box", classes="panel"):
                yield Static(id="about")
        yield Static(id="queue")

    def on_mount(self) -> None:
        first = next((source for source in (*self._queue, FIRST_PROTOCOL) if source in self._sources), self._sources[0])
        self.query_one(OptionList).highlighted = self._sources.index(first)
        self._load_all([*self._queue, first, *self._sources])

    @work
    async def _load_all(self, sources: list[str]) -> None:
        for source in dict.fromkeys(sources):
            offer = await look_up(partial(Offer.load, source, self._offer(source).settings, self._rig))
            if not self._offer(source).plan:
                self._offers[source] = offer
            if self._objection(offer) and source in self._queue:
                self._queue.remove(source)
            self._show()

    def _offer(self, source: str) -> Offer:
        return self._offers.get(source) or Offer(source)

    def _loaded(self, source: str) -> Offer:
        if not (offer := self._offer(source)).plan:
            offer = self._offers[source] = Offer.load(source, offer.settings, self._rig)
        return offer

    @property
    def _highlighted(self) -> str:
        return self._sources[self.query_one(OptionList).highlighted or 0]

    def _objection(self, offer: Offer) -> str:
        misfit = offer.misfit and f"{offer.misfit} Esc goes back to the rig."
        return self._session.objection(offer) or offer.fault or misfit

    def _row(self, source: str) -> Content:
        offer = self._offer(source)
        barred = bool(self._objection(offer))
        mark = f"[{self._queue.index(source) + 1}]" if source in self._queue else " ✗ " if barred else "[ ]"
        name = Content(source).truncate(_NAME_WIDTH, ellipsis=True, pad=True)
        length = format_duration(offer.plan.longest_s) if offer.plan else ""
        row = Content.assemble((f"{mark} ", "$primary"), name, (length.rjust(8), "$muted"))
        return row.stylize("$muted") if barred else row

    def _show(self) -> None:
        listing, offer = self.query_one(OptionList), self._offer(self._highlighted)
        for index, source in enumerate(self._sources):
            listing.replace_option_prompt_at_index(index, self._row(source))
        self.query_one("#about-box").border_title = Content(offer.source)
        self.put("#about", Content("\n").join(self._about(offer)))
        total_s = sum(plan.longest_s for source in self._queue if (plan := self._offer(source).plan))
        queue = Content.assemble(("Queue: ", "bold"), " → ".join(self._queue), f" · {format_duration(total_s)} in all")
        empty = Content.styled("Enter runs this protocol. To run several, queue them with Space.", "$muted")
        self.put("#queue", queue if self._queue else empty)

    def _about(self, offer: Offer) -> list[Content]:
        objection = self._objection(offer)
        lines = [Content.styled(f"✗ {objection}\n", "$error")] if objection else []
        if offer.plan is None or offer.protocol is None:
            return lines
        plan, trials = offer.plan, Counter(step.label for step in offer.plan.trials)
        facts = {
            "Length": format_duration(plan.longest_s),
            "Trials": f"{trials.total()} in {counted(len(trials), 'condition')}",
            "Electrodes": str(plan.channels),
            "Flicker": "yes" if offer.needs_screening else "no",
            "Scored": f"as {plan.score.paradigm}" if plan.score else "no, only recorded",
        }
        description = f"{one_line(plan.description)}\n".lstrip()
        lines += [Content.styled(plan.title or plan.name, "bold"), Content(description)]
        lines += [Content.assemble((name.ljust(12), "$muted"), value) for name, value in facts.items()]
        if values := _parameters(offer):
            lines.append(Content.styled("\nParameters", "bold"))
            lines += [Content.assemble((f"{name} ".ljust(12), "$muted"), value) for name, value in values.items()]
        return lines

    def on_option_list_option_highlighted(self) -> None:
        self._show()

    def on_option_list_option_selected(self) -> None:
        self.action_toggle_queued()

    def _refuses(self, source: str) -> bool:
        if objection := self._objection(self._loaded(source)):
            self.app.push_screen(Notice(f"{source} cannot run", objection, danger=True))
        return bool(objection)

    def action_toggle_queued(self) -> None:
        if (source := self._highlighted) in self._queue:
            self._queue.remove(source)
        elif not self._refuses(source):
            self._queue.append(source)
        self._show()

    def action_start(self) -> None:
        # After the arrow keys and spaces that are still queued for the list.
        self.query_one(OptionList).call_later(self.call_later, self._start)

    def _start(self) -> None:
        sources = self._queue or [self._highlighted]
        if not any(map(self._refuses, sources)):
            self.leave([self._offers[source] for source in sources])

    def action_back(self) -> None:
        self.leave(None)

    @work
    async def action_open(self) -> None:
        def check(path: str) -> None:
            if fault := Offer.load(path, {}, self._rig).fault:
                raise RunnerError(fault)

        if source := await self.app.push_screen_wait(Ask("Open a protocol", "The path of its file:", check=check)):
            listing = self.query_one(OptionList)
            self._offers[source] = Offer.load(source, {}, self._rig)
            if source not in self._sources:
                self._sources.append(source)
                listing.add_option(self._row(source))
            listing.highlighted = self._sources.index(source)

    @work
    async def action_parameters(self) -> None:
        offer = self._loaded(self._highlighted)
        if offer.protocol is None or not (values := _parameters(offer)):
            self.notify("This protocol has no parameters.")
            return
        rows = [f"{name} = {value}" for name, value in values.items()]
        index = await self.app.push_screen_wait(Choose(f"Parameters of {offer.source}", "", rows))
        if index is None:
            return
        name = list(values)[index]
        declared = offer.protocol.declared[name]

        def change(value: str) -> None:
            kept = {other: text for other, text in offer.settings.items() if other != name}
            changed = Offer.load(offer.source, kept | ({name: value} if value else {}), self._rig)
            if changed.fault:
                raise RunnerError(changed.fault)
            self._offers[offer.source] = changed

        choices = f"Choose from: {', '.join(declared.choices)}." if declared.choices else ""
        text = " ".join(filter(None, (declared.description, choices, "Leave it empty for the default.")))
        await self.app.push_screen_wait(Ask(name, text, values[name], check=change))
        self._show()


def _parameters(offer: Offer) -> dict[str, str]:
    values = offer.protocol.parameters if offer.protocol else {}
    return {name: ", ".join(map(str, v)) if isinstance(v, list) else str(v) for name, v in values.items()}
