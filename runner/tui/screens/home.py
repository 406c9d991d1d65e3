"""The dataset at a glance, and the start of everything else. What is slow to import is imported on first use."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical, VerticalScroll
from textual.content import Content
from textual.widgets import OptionList, Static

from runner.core.errors import RunnerError
from runner.core.labels import bids_label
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
    from runner.session.study.status import StudyStatus
    from runner.tui.home_actions import HomeActions
    from runner.tui.session_app import SessionApp

_FRAME = 5
"""The columns that a list's border, padding and scroll bar take."""
_WELCOME = """\
Press [b $primary]n[/] to start a session. The console leads you through it:

  [$primary]1[/] Subject     a code, consent and a few questions
  [$primary]2[/] Rig         the amplifier and its electrodes
  [$primary]3[/] Protocols   what to run
  [$primary]4[/] Signal      whether each electrode works
  [$primary]5[/] Run         the experiment itself
  [$primary]6[/] Results     the score, and whether to repeat

With no amplifier at hand, choose [b]sim[/] to practise on a simulated subject.
For a whole study, write its file with [b]eegrun new --study[/], and come back."""
_STUDY_WELCOME = """\
Press [b $primary]n[/] when the first subject comes. The console asks for consent, checks the signal once, and leads \
through every part in that subject's order.

To practise with no amplifier, choose [b]sim[/]. Simulated subjects never count towards the real study."""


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
        Binding("s", "summary", "summary", tooltip="Show the accuracy of every subject in every task."),
        Binding("c", "compare", "comparisons", tooltip="Test the comparisons that the study has planned."),
        Binding("p", "report", "report", tooltip="Write the report: one HTML file, to read or to print."),
        Binding("e", "export", "export", tooltip="Write a copy of the dataset that is fit to publish."),
        Binding("d", "details", "details", tooltip="List what is missing, skipped or repeated, and what has changed."),
        Binding("x", "extra", "other protocols", tooltip="Start a session with protocols that are not of the study."),
        Binding("v", "review", "review", tooltip="Look through this run's signal and trials, and mark what is bad."),
        Binding("a", "amend", "amend", tooltip="Move this run to another subject, exclude it, or undo either."),
        Binding("w", "withdraw", "withdraw", tooltip="Erase all data of this subject, after you type their code."),
        Binding("m", "monitor", "monitor", tooltip="Watch live traces and spectra, with no protocol."),
        Binding("o", "open", "open", tooltip="Open another dataset, or a study's file."),
        Binding("q", "app.quit", "quit", tooltip="Leave the console."),
    ]

    def __init__(self, host: "SessionApp[Any]") -> None:
        super().__init__()
        self._host = host
        self._subjects, self._runs = OptionList(id="subjects"), OptionList(id="runs", classes="panel")
        self._faults: list[RunnerError] = []
        self._records: list[overview.SubjectRuns] = []
        self._results: dict[str, list[Result]] = {}
        self._interrupted: list[Interrupted] = []
        self._status: StudyStatus | None = None
        self._listed_runs: tuple[StoredRun, ...] = ()
        self._is_acting = self._has_moved = False
        # Scoring writes a cache, which must not outlive a subject who is being withdrawn.
        self._turn = asyncio.Lock()

    @property
    def _dataset(self) -> Dataset:
        return self._host.dataset

    def body(self) -> ComposeResult:
        yield Static(id="dataset")
        yield Static(id="next")
        yield Static(id="banner")
        yield panel("Welcome", id="welcome")
        with Container(id="lists"):
            with Vertical(id="subjects-box", classes="panel"):
                yield Static(id="grid-heading")
                yield self._subjects
            yield self._runs
            with VerticalScroll(id="outlook-box", classes="panel", can_focus=False):
                yield Static(id="outlook")

    def on_mount(self) -> None:
        self.query_one("#subjects-box").border_title = "Subjects"
        self._list()
        self.call_after_refresh(self._survey)

    def _list(self, run: StoredRun | None = None) -> None:
        """Read the dataset again. The marks stay where they are, or go to `run`."""
        self._faults = []
        label = run.key.subject if run else self._record and bids_label(self._record.subject.code)
        try:
            self._records = overview.read_records(self._dataset, self._faults)
        except (RunnerError, OSError) as error:
            self._records = []
            self._faults.append(explained(error))
        self._results = {}
        self.set_class(bool(self._records), "-peopled")
        labels = [bids_label(record.subject.code) for record in self._records]
        self._show_subjects(labels.index(label) if label in labels else overview.latest(self._records))
        if self._records and not self.focused:
            self._subjects.focus()
        self._report()
        self._show_runs(run)

    def _show_subjects(self, highlighted: int | None) -> None:
        status, path = self._status, wording.short_path(self._dataset.root)
        state = ("" if self._dataset.exists else "  not made yet", "$warning")
        lines = {record.subject.code: overview.subject_line(record) for record in self._records}
        self.set_class(status is not None, "-study")
        box = self.query_one("#subjects-box")
        box.border_subtitle = ""
        if status:
            from runner.session.study.status import LEGEND
            from runner.tui.study_grid import StudyGrid

            grid = StudyGrid(status, self.size.width - _FRAME)
            rows = {e.subject.code: grid.row(e, self._results.get(e.subject.code, ())) for e in status.subjects}
            lines = {code: rows.get(code, line) for code, line in lines.items()}
            box.border_subtitle = Content(LEGEND)
            self.put("#grid-heading", grid.heading())
            self.put("#next", status.next_step)
            name = Content(status.plan.name).truncate(self.size.width // 2, ellipsis=True).stylize("bold")
            self.put("#dataset", Content.assemble(name, f" · {status.tally} · ", (path, "$muted"), state))
        else:
            self.put("#dataset", Content.assemble(("Dataset ", "$muted"), (path, "bold"), state))
        self.put("#welcome", Content.from_markup(_STUDY_WELCOME if status else _WELCOME))
        with self._subjects.prevent(OptionList.OptionHighlighted):
            self._subjects.set_options(lines.values())
            self._subjects.highlighted = highlighted

    def on_resize(self) -> None:
        self._show_subjects(self._subjects.highlighted)
        self._show_runs()

    @property
    def _record(self) -> overview.SubjectRuns | None:
        index = self._subjects.highlighted
        return self._records[index] if index is not None and index < len(self._records) else None

    @property
    def _stored_run(self) -> StoredRun | None:
        index = self._runs.highlighted
        return self._listed_runs[index] if index is not None and index < len(self._listed_runs) else None

    def _report(self, *faults: RunnerError) -> None:
        """Add faults to the banner, and bring it up to date."""
        self._faults += [fault for fault in faults if str(fault) not in map(str, self._faults)]
        lines = [Content.styled(f"✗ {one_line(str(fault))}", "$error") for fault in self._faults[:2]]
        for run in self._interrupted[:1]:
            others = f", and {len(self._interrupted) - 1} more" if len(self._interrupted) > 1 else ""
            lines.append(Content.styled(f"! Interrupted: {wording.interruption(run)}{others}. Press r.", "$warning"))
        if self._status and self._status.is_changed:
            lines.append(Content.styled("! The study's file has changed since it was last run. Press d.", "$warning"))
        self.put("#banner", Content("\n").join(lines))
        self.query_one("#banner").display = bool(lines)
        self.refresh_bindings()

    def _show_runs(self, marked: StoredRun | None = None) -> None:
        runs, record, marked = self._runs, self._record, marked or self._stored_run
        results = self._results.get(record.subject.code) if record else []
        self._listed_runs = record.runs if record else ()
        is_brief = self._status is not None and not self.has_class("-tall")
        runs.set_options(overview.run_lines(run, results, is_brief) for run in self._listed_runs)
        uids = [run.facts.uid for run in self._listed_runs]
        runs.highlighted = uids.index(marked.facts.uid) if marked and marked.facts.uid in uids else 0 if uids else None
        if record:
            runs.border_title = Content(f"Runs of {record.subject.code}" if record.runs else "No runs yet")
            runs.border_subtitle = Content(wording.subject_traits(record.subject))
        self._show_outlook(results)
        if results is None:
            self.call_after_refresh(self._score)
        self.refresh_bindings()

    def _show_outlook(self, results: "list[Result] | None") -> None:
        box = self.query_one("#outlook-box")
        box.border_title = "Where the study stands" if self._status else "Summary of this subject"
        if self._status:
            from runner.tui.study_grid import outlook

            self.put("#outlook", outlook(self._status))
        elif self.has_class("-wide", "-tall"):
            self.put("#outlook", overview.summary_of(results, box.size.width - 1))

    @property
    def _unscored(self) -> overview.SubjectRuns | None:
        """The marked subject first. A study's grid needs all the others too."""
        records = filter(None, [self._record, *(self._records if self._status else ())])
        return next((record for record in records if record.subject.code not in self._results), None)

    @work
    async def _score(self) -> None:
        while self._unscored and self.is_active:
            async with self._turn:
                if (record := self._unscored) is None or not self.is_active:
                    return
                results = self._results
                try:
                    results[record.subject.code] = await look_up(partial(overview.read_results, self._dataset, record))
                except RunnerError as error:
                    results[record.subject.code] = []
                    self._report(error)
                self._show_subjects(self._subjects.highlighted)
                self._show_runs()

    @work
    async def _survey(self) -> None:
        """Save what a crash left, and find the study."""
        async with self._turn:
            was_crashed = bool(self._dataset.unexported())
            try:
                self._interrupted, faults = await carry_out(partial(overview.find_interrupted, self._dataset))
            except RunnerError as error:
                self._interrupted, faults = [], [error]
            try:
                self._status = await look_up(partial(overview.find_study, self._dataset, self._host.study_file))
                # So that the first key of a session is answered at once.
                await look_up(partial(import_module, "runner.tui.new_session"))
            except RunnerError as error:
                self._status, faults = None, [*faults, error]
            if was_crashed:
                self._list()
            codes = [record.subject.code for record in self._records]
            due = self._status.next_subject if self._status and not self._has_moved else None
            self._show_subjects(
                codes.index(due.subject.code) if due and due.subject.code in codes else self._subjects.highlighted
            )
            self._show_runs()
            self._report(*faults, *(self._status.faults if self._status else ()))
        self._score()

    def on_screen_resume(self) -> None:
        self._score()

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_list.id == "subjects":
            self._has_moved = True
            self._show_runs()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        is_on_runs = self.focused is not None and self.focused.id == "runs"
        needs = {
            "revisit": self._record and not is_on_runs,
            "results": self._stored_run and is_on_runs,
            "review": self._stored_run,
            "amend": self._stored_run,
            "withdraw": self._record,
            "resume": self._interrupted,
            "details": self._status,
            "compare": self._status and self._status.counted,
            "extra": self._status or self._faults,
        } | dict.fromkeys(("summary", "report", "export"), any(record.runs for record in self._records))
        return bool(needs.get(action, True))

    def action_new(self) -> None:
        self._carry_out(lambda actions: actions.new_session())

    def action_extra(self) -> None:
        self._carry_out(lambda actions: actions.new_session(of_study=False))

    def action_summary(self) -> None:
        self._carry_out(lambda actions: actions.summary())

    def action_compare(self) -> None:
        self._carry_out(lambda actions: actions.compare())

    def action_report(self) -> None:
        self._carry_out(lambda actions: actions.report())

    def action_export(self) -> None:
        self._carry_out(lambda actions: actions.export())

    def action_details(self) -> None:
        from runner.tui.study_grid import outlook

        if self._status:
            self.app.push_screen(Notice("Where the study stands", outlook(self._status)))

    def action_revisit(self) -> None:
        if record := self._record:
            self._carry_out(lambda actions: actions.new_session(record.subject.code))

    def action_resume(self) -> None:
        self._carry_out(lambda actions: actions.resume(self._interrupted))

    def action_results(self) -> None:
        if run := self._stored_run:
            self._carry_out(lambda actions: actions.show_results(run))

    def action_review(self) -> None:
        if run := self._stored_run:
            self._carry_out(lambda actions: actions.review(run))

    def action_amend(self) -> None:
        if run := self._stored_run:
            self._carry_out(lambda actions: actions.amend(run))

    def action_withdraw(self) -> None:
        if record := self._record:
            self._carry_out(lambda actions: actions.withdraw(record))

    def action_monitor(self) -> None:
        self._carry_out(lambda actions: actions.monitor())

    def action_open(self) -> None:
        self._carry_out(lambda actions: actions.open_dataset())

    @work
    async def _carry_out(self, action: "Callable[[HomeActions], Awaitable[None]]") -> None:
        from runner.tui.home_actions import HomeActions

        if self._is_acting:
            return
        self._has_moved = True
        self._is_acting, actions = True, HomeActions(self._host, self._turn)
        try:
            await action(actions)
        except (RunnerError, OSError) as error:
            await self.app.push_screen_wait(Notice.of(explained(error)))
        self._is_acting = False
        self._list(actions.run_concerned)
        self._survey()
