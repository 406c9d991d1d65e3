"""The dataset at a glance, and the start of everything else. What is slow to import is imported on first use."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import OptionList, Static

from runner.core.errors import RunnerError
from runner.core.text import one_line
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.tui import overview, wording
from runner.tui.background import carry_out, explained, look_up
from runner.tui.widgets.dialogs import Notice
from runner.tui.widgets.page import Page, panel

if TYPE_CHECKING:
    from runner.results.result import Result
    from runner.session.resuming import Interrupted
    from runner.tui.home_actions import HomeActions
    from runner.tui.session_app import SessionApp

_WELCOME = """\
Press [b $primary]n[/] to start a session. The console leads you through it:

  [$primary]1[/] Subject     a code, consent and a few questions
  [$primary]2[/] Rig         the amplifier and its electrodes
  [$primary]3[/] Protocols   what to run
  [$primary]4[/] Signal      whether each electrode works
  [$primary]5[/] Run         the experiment itself
  [$primary]6[/] Results     the score, and whether to repeat

With no amplifier at hand, choose [b]sim[/] to practise on a simulated subject."""


class Home(Page[None]):
    TITLE = "Home"
    HELP = "The dataset is a folder in the EEG-BIDS layout. Nothing in it is ever overwritten."
    AUTO_FOCUS = "#subjects"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "new", "new session", tooltip="Start a session with a new subject."),
        Binding("enter", "revisit", "session with them", priority=True, tooltip="Start a session with this subject."),
        Binding("enter", "results", "results", priority=True, tooltip="Show this run's results."),
        Binding("r", "resume", "resume", tooltip="Go on with an interrupted run."),
        Binding("right,left", "app.focus_next", "subjects, runs", key_display="←→", tooltip="Go to the other list."),
        Binding("a", "amend", "amend", tooltip="Move this run to another subject, exclude it, or undo either."),
        Binding("w", "withdraw", "withdraw", tooltip="Erase all data of this subject, after you type their code."),
        Binding("m", "monitor", "monitor", tooltip="Watch live traces and spectra, with no protocol."),
        Binding("o", "open", "other dataset", tooltip="Open another folder."),
        Binding("q", "app.quit", "quit", tooltip="Leave the console."),
    ]

    def __init__(self, host: "SessionApp[Any]") -> None:
        super().__init__()
        self._host = host
        self._subjects, self._runs = OptionList(id="subjects", classes="panel"), OptionList(id="runs", classes="panel")
        self._faults: list[RunnerError] = []
        self._records: list[overview.Record] = []
        self._results: dict[str, list[Result]] = {}
        self._interrupted: list[Interrupted] = []
        self._is_on_errand = False
        # Scoring writes a cache, which must not outlive a subject who is being withdrawn.
        self._turn = asyncio.Lock()

    @property
    def _dataset(self) -> Dataset:
        return self._host.dataset

    def body(self) -> ComposeResult:
        yield Static(id="dataset")
        yield Static(id="banner")
        yield panel("Welcome", Content.from_markup(_WELCOME), id="welcome")
        with Horizontal(id="lists"):
            yield self._subjects
            yield self._runs

    def on_mount(self) -> None:
        self._subjects.border_title = "Subjects"
        self._list()
        self.call_after_refresh(self._look_for_interruptions)

    def _list(self, code: str | None = None) -> None:
        self._faults = []
        if code is None and self._record:
            code = self._record.subject.code
        try:
            self._records = overview.read_records(self._dataset, self._faults)
        except (RunnerError, OSError) as error:
            self._records = []
            self._faults.append(explained(error))
        self._results = {}
        state = "" if self._dataset.exists else "  not made yet"
        path = Content.assemble(
            ("Dataset ", "$muted"), (wording.short_path(self._dataset.root), "bold"), (state, "$warning")
        )
        self.put("#dataset", path)
        self.set_class(bool(self._records), "-peopled")
        subjects, codes = self._subjects, [record.subject.code for record in self._records]
        subjects.set_options(map(overview.subject_line, self._records))
        subjects.highlighted = codes.index(code) if code in codes else overview.latest(self._records)
        if self._records and not self.focused:
            subjects.focus()
        self._report()
        self._show_runs()

    @property
    def _record(self) -> overview.Record | None:
        index = self._subjects.highlighted
        return self._records[index] if index is not None and index < len(self._records) else None

    @property
    def _stored_run(self) -> StoredRun | None:
        index, record = self._runs.highlighted, self._record
        return record.runs[index] if record and index is not None and index < len(record.runs) else None

    def _report(self, *faults: RunnerError) -> None:
        """Add faults to the banner, and bring it up to date."""
        self._faults += [fault for fault in faults if str(fault) not in map(str, self._faults)]
        lines = [Content.styled(f"✗ {one_line(str(fault))}", "$error") for fault in self._faults[:2]]
        for run in self._interrupted[:1]:
            others = f", and {len(self._interrupted) - 1} more" * (len(self._interrupted) > 1)
            lines.append(Content.styled(f"! Interrupted: {wording.interruption(run)}{others}. Press r.", "$warning"))
        self.put("#banner", Content("\n").join(lines))
        self.query_one("#banner").display = bool(lines)
        self.refresh_bindings()

    def _show_runs(self, highlighted: int | None = 0) -> None:
        runs, record = self._runs, self._record
        results = self._results.get(record.subject.code) if record else []
        runs.set_options(overview.run_lines(run, results) for run in (record.runs if record else ()))
        runs.highlighted = highlighted if runs.option_count else None
        if record:
            runs.border_title = Content(f"Runs of {record.subject.code}" if record.runs else "No runs yet")
            runs.border_subtitle = Content(wording.subject_traits(record.subject))
        if results is None:
            self.call_after_refresh(self._score)
        self.refresh_bindings()

    @work
    async def _score(self) -> None:
        async with self._turn:
            if (record := self._record) and (code := record.subject.code) not in self._results and self.is_active:
                try:
                    self._results[code] = await look_up(partial(overview.read_results, self._dataset, record))
                except RunnerError as error:
                    self._results[code] = []
                    self._report(error)
                self._show_runs(self._runs.highlighted)

    @work
    async def _look_for_interruptions(self) -> None:
        async with self._turn:
            was_crashed = bool(self._dataset.unexported())
            try:
                self._interrupted, faults = await carry_out(partial(overview.find_interrupted, self._dataset))
                # So that the first key of a session is answered at once.
                await look_up(partial(import_module, "runner.tui.new_session"))
            except RunnerError as error:
                self._interrupted, faults = [], [error]
            if was_crashed:
                self._list()
            self._report(*faults)

    def on_screen_resume(self) -> None:
        self._score()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_list.id == "subjects":
            self._show_runs()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        is_on_runs = self.focused is not None and self.focused.id == "runs"
        needs = {
            "revisit": self._record and not is_on_runs,
            "results": self._stored_run and is_on_runs,
            "amend": self._stored_run,
            "withdraw": self._record,
            "resume": self._interrupted,
        }
        return bool(needs.get(action, True))

    def action_new(self) -> None:
        self._send_on(lambda actions: actions.new_session())

    def action_revisit(self) -> None:
        if record := self._record:
            self._send_on(lambda actions: actions.new_session(record.subject.code))

    def action_resume(self) -> None:
        self._send_on(lambda actions: actions.resume(self._interrupted))

    def action_results(self) -> None:
        if run := self._stored_run:
            self._send_on(lambda actions: actions.show_results(run))

    def action_amend(self) -> None:
        if run := self._stored_run:
            self._send_on(lambda actions: actions.amend(run))

    def action_withdraw(self) -> None:
        if record := self._record:
            self._send_on(lambda actions: actions.withdraw(record))

    def action_monitor(self) -> None:
        self._send_on(lambda actions: actions.monitor())

    def action_open(self) -> None:
        self._send_on(lambda actions: actions.open_dataset())

    @work
    async def _send_on(self, errand: "Callable[[HomeActions], Awaitable[None]]") -> None:
        from runner.tui.home_actions import HomeActions

        if self._is_on_errand:
            return
        self._is_on_errand, actions = True, HomeActions(self._host, self._turn)
        try:
            await errand(actions)
        except (RunnerError, OSError) as error:
            await self.app.push_screen_wait(Notice.of(explained(error)))
        self._is_on_errand = False
        self._list(actions.subject_concerned)
        self._look_for_interruptions()
