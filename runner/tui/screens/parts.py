"""One subject's visit: its parts in their order, shown before each of them."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar, Literal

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
from runner.session.study.progress import PartProgress
from runner.session.study.session import StudySession, require_reason
from runner.session.study.status import SIGNS
from runner.tui import wording
from runner.tui.background import carry_out
from runner.tui.widgets.dialogs import Ask, Choose, Notice
from runner.tui.widgets.page import Page

Way = Literal["run", "rig", "leave"]

_NAME_WIDTH = 17


def reason_question(action: str, task: str) -> Ask:
    effect = "It is scored together with the earlier runs." if action == "repeat" else "You can still run it later."
    return Ask(
        f"{action.capitalize()} {task}", f"Why? The reason is kept with the study. {effect}", check=require_reason
    )


class PartsPage(Page[Way]):
    TITLE = "Parts"
    HELP = (
        "The study gives this subject's parts and their order. The signal is checked before the first, and again "
        "only if the electrodes change or a channel goes bad. If you leave, the next session goes on from here."
    )
    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "start", "start the next", priority=True, tooltip="Run the first part that is due."),
        Binding("s", "note('skip')", "skip", tooltip="Leave the marked part out, with a reason."),
        Binding("r", "note('repeat')", "repeat", tooltip="Run the marked part again from its start, with a reason."),
        Binding("v", "visit", "other visit", tooltip="File this session under another visit."),
        Binding("g", "group", "group", tooltip="Choose the group yourself, before the subject's first run."),
        Binding("a", "go('rig')", "amplifier", tooltip="Change the amplifier, its electrodes or the screen."),
        Binding("escape,q", "go('leave')", "leave", tooltip="End the session. Nothing is lost."),
    ]

    def __init__(self, session: StudySession) -> None:
        super().__init__()
        self._session = session
        self._listing = OptionList(id="protocols", classes="panel")
        self._is_changing = False

    def heading(self) -> Content:
        return wording.trail("Protocols")

    def body(self) -> ComposeResult:
        yield Static(id="visit")
        with Horizontal():
            yield self._listing
            with VerticalScroll(id="about-box", classes="panel"):
                yield Static(id="about")
        yield Static(id="queue")

    def on_mount(self) -> None:
        self.put("#status", wording.subject_badge(self._session.subject.code, self._session.simulated))
        self._show()

    def _show(self) -> None:
        session, listing = self._session, self._listing
        changes = (Content.styled(f"! The study has changed. {change}", "$warning") for change in session.changes)
        self.put("#visit", Content("\n").join([Content.styled(session.title, "bold"), *changes]))
        listing.border_title = "Parts, in their order"
        listing.set_options(map(self._row, session.parts))
        listing.highlighted = session.parts.index(session.due[0]) if session.due else 0
        left = f"{counted(len(session.due), 'part')} to go, {format_duration(session.left_s)} at most."
        way_on = f"Enter starts {session.due[0].part.name}. {left}" if session.due else "This visit lacks nothing."
        self.put("#queue", Content.styled(way_on, "bold"))
        self._describe()

    def _row(self, each: PartProgress) -> Content:
        plan = self._session.offers[each.part.name].plan
        sign, colour = (
            ("✗", "error") if self._objection(each) else (SIGNS[each.state], wording.STATE_COLOURS[each.state])
        )
        name = Content(each.part.name).truncate(_NAME_WIDTH, ellipsis=True, pad=True)
        word = format_duration(plan.longest_s) if plan and each.state == "missing" else each.state
        return Content.assemble((f"{sign} ", f"${colour}"), name, (word.rjust(11), "$muted"))

    def _objection(self, each: PartProgress) -> str:
        offer = self._session.offers[each.part.name]
        return (self._session.objection(offer) or offer.misfit) if each.is_due else ""

    @property
    def _marked(self) -> PartProgress:
        return self._session.parts[min(self._listing.highlighted or 0, len(self._session.parts) - 1)]

    def on_option_list_option_highlighted(self) -> None:
        if not self._is_changing:
            self._describe()

    def _describe(self) -> None:
        each, session = self._marked, self._session
        offer, objection = session.offers[each.part.name], self._objection(each)
        assert offer.plan is not None
        lines = [Content.styled(f"✗ {objection} Press s to skip it.\n", "$error")] if objection else []
        if each.is_due and (move := session.electrode_change(each.part)):
            lines.append(Content.styled(f"! {move}\n", "bold $warning"))
        lines.append(Content.styled(offer.plan.title or offer.plan.name, "bold"))
        lines += [Content(one_line(step.text)) for step in offer.plan.steps[:1] if step.kind == "operator"]
        cut = each.interrupted
        facts = {
            "Trials": f"{cut.trials_done} of {cut.trials_total} done" if cut else str(len(offer.plan.trials)),
            "Flicker": "yes" if offer.needs_screening else "no",
            "Asks": ", ".join(offer.plan.questions),
            "Recorded": counted(len(each.runs), "run") if each.runs else "",
        }
        rows = [*facts.items(), *((note.action.capitalize(), note.reason) for note in each.notes)]
        lines += [Content(""), *(Content.assemble((name.ljust(10), "$muted"), value) for name, value in rows if value)]
        self.query_one("#about-box").border_title = Content(each.part.name)
        self.put("#about", Content("\n").join(lines))
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        session = self._session
        if self._is_changing:
            return False
        if action == "note":
            return self._marked.is_due if parameters == ("skip",) else self._marked.state != "missing"
        needs = {
            "start": session.due,
            "visit": session.study.plan.visits > 1,
            "group": session.study.plan.groups and not session.progress.has_runs,
        }
        return bool(needs.get(action, True))

    def action_go(self, way: Way) -> None:
        self.leave(way)

    def action_start(self) -> None:
        if objection := self._objection(due := self._session.due[0]):
            text = f"{objection}\n\nPress s to skip it, or a to change the amplifier."
            self.app.push_screen(Notice(f"{due.part.name} cannot run", text, danger=True))
        else:
            self.leave("run")

    @work
    async def action_note(self, action: Literal["skip", "repeat"]) -> None:
        task = self._marked.part.name
        if reason := await self.app.push_screen_wait(reason_question(action, task)):
            await self._change(partial(self._session.note, action, task, reason))

    @work
    async def action_visit(self) -> None:
        visits = self._session.progress.visits
        rows = [f"Visit {visit.number}: {counted(len(visit.due), 'part')} due" for visit in visits]
        if (index := await self.app.push_screen_wait(Choose("Which visit is this?", "", rows))) is not None:
            self._session.wanted_visit = visits[index].number
            await self._change(self._session.begin)

    @work
    async def action_group(self) -> None:
        groups = self._session.study.plan.groups
        text = "Choose it yourself only where it is a fact about the subject. Otherwise keep the one that was drawn."
        if (index := await self.app.push_screen_wait(Choose("Which group?", text, groups))) is not None:
            self._session.wanted_group = groups[index]
            await self._change(self._session.begin)

    async def _change(self, change: Callable[[], None]) -> None:
        self._is_changing = True
        try:
            await carry_out(change)
        except RunnerError as error:
            self._session.wanted_group = None
            await self.app.push_screen_wait(Notice.of(error))
        self._is_changing = False
        self._show()
