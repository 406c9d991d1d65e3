"""What the keys of the home screen set going. Each runs in a worker, and may raise a `RunnerError`."""

import asyncio
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from textual.content import Content

from runner.core.errors import InputError, RunnerError
from runner.core.wording import counted, first_few
from runner.protocols.locations import SUFFIXES
from runner.storage.bids.stored_run import StoredRun
from runner.storage.changes import amendments, withdrawal
from runner.storage.changes.subject_search import find_traces
from runner.storage.dataset import Dataset
from runner.tui import wording
from runner.tui.background import carry_out
from runner.tui.overview import SubjectRuns, find_study
from runner.tui.session_app import SessionApp
from runner.tui.widgets.dialogs import Ask, Choose, Confirm, Notice

if TYPE_CHECKING:
    from runner.protocols.studies.study import Study
    from runner.session.resuming import Interrupted

T = TypeVar("T")
_MOST_NAMED = 6

_AMENDMENTS = ("Move it to another subject", "Exclude it from all results", "Undo its latest amendment")


class HomeActions:
    def __init__(self, app: SessionApp[Any], turn: asyncio.Lock) -> None:
        """`turn` is held by whatever else works on the dataset."""
        self._app, self._dataset, self._turn = app, app.dataset, turn
        self._ask = app.push_screen_wait
        self._earlier_outcome = app.outcome
        self._amended: StoredRun | None = None

    @property
    def run_concerned(self) -> StoredRun | None:
        """The one that was just recorded or amended."""
        outcome = self._app.outcome
        return outcome.run if outcome and outcome is not self._earlier_outcome else self._amended

    async def _study(self) -> "Study | None":
        """Read anew, as its file may have been edited since the home screen showed it."""
        status = await self._change(partial(find_study, self._dataset, self._app.study_file))
        if status and status.study is None:
            fix = "Press o to open the study's file, or x to run single protocols."
            raise status.faults[0] if status.faults else InputError("The study's file is gone.", fix)
        return status.study if status else None

    async def new_session(self, subject_code: str = "", of_study: bool = True) -> None:
        await self._lead(subject_code, await self._study() if of_study else None)

    async def _lead(self, subject_code: str, study: "Study | None", visit: int | None = None) -> None:
        from runner.tui.new_session import NewSession
        from runner.tui.run_flow import guiding

        if not self._dataset.exists:
            root = self._dataset.root.absolute()
            holds = "\n\nThat folder already holds other files." if root.is_dir() and any(root.iterdir()) else ""
            text = f"{root}{holds}\n\nTo use another folder, press n and then o."
            if not await self._ask(Confirm("Make a new dataset here?", text)):
                return
            await self._change(partial(self._dataset.save_settings, self._dataset.settings()))
        async with guiding(self._app) as flow:
            await NewSession(flow, subject_code, study, visit).go()

    async def resume(self, runs: "Sequence[Interrupted]") -> None:
        from runner.tui.run_flow import guiding
        from runner.tui.screens.rig import RigPage

        rows = [f"{run.started.astimezone():%Y-%m-%d %H:%M}  {wording.interruption(run)}" for run in runs]
        text = "It goes on from the first trial that was not finished, and its parts are scored together."
        if (index := await self._ask(Choose("Resume which run?", text, rows))) is None:
            return
        if study := await self._study_waiting_for(runs[index]):
            await self._lead(runs[index].subject.code, study, runs[index].key.visit)
        else:
            async with guiding(self._app) as flow:
                request = await flow.resumption(runs[index])
                while request:
                    try:
                        await flow.conduct(request)
                        return
                    except RunnerError as error:
                        # An amplifier that was unplugged may have come back on another port.
                        await self._ask(Notice.of(error))
                        rig = await self._ask(RigPage(request.rig, Content("Check the rig, then try again")))
                        request = replace(request, rig=rig) if rig else None

    async def _study_waiting_for(self, run: "Interrupted") -> "Study | None":
        """The study, if it goes on with this very run."""
        with suppress(RunnerError):
            if status := await self._change(partial(find_study, self._dataset, self._app.study_file)):
                due = (visit.due[0] for each in status.subjects for visit in each.visits if visit.due)
                return status.study if any(d.interrupted and d.interrupted.key == run.key for d in due) else None
        return None

    async def summary(self) -> None:
        from runner.tui.outputs import summary_text

        await self._show_tables("Summary", "summary", summary_text)

    async def compare(self) -> None:
        from runner.tui.outputs import comparisons_text

        await self._show_tables("Planned comparisons", "compare", comparisons_text)

    async def _show_tables(self, title: str, command: str, text: Callable[[Dataset, int], str]) -> None:
        from runner.tui.screens.tables import TablesPage

        async with self._turn:
            await self._ask(TablesPage(title, self._dataset.command(command), partial(text, self._dataset)))

    async def report(self) -> None:
        from runner.tui.outputs import write_report

        await self._write("report", partial(write_report, self._dataset))

    async def export(self) -> None:
        from runner.tui.outputs import write_export

        runs = await self._change(partial(self._dataset.runs, faults=[]))
        title, left_out, ending = "Export a copy to publish", "simulated or excluded", "public"
        if simulated := bool(runs) and all(run.facts.simulated for run in runs):
            title, left_out, ending = "Export a copy that is labelled as simulated", "excluded", "simulated"
        text = f"It leaves out screening answers, notes, dates, and {left_out} runs. Name a new folder:"
        if path := await self._ask(Ask(title, text, f"{self._dataset.root.resolve().name}-{ending}", check=_folder)):
            await self._write("export", partial(write_export, self._dataset, _folder(path), simulated))

    async def _write(self, what: str, work: Callable[[], str]) -> None:
        from runner.tui.run_flow import guiding

        async with guiding(self._app) as flow:
            flow.busy.say(f"Writing the {what}…")
            await self._ask(Notice(f"The {what} is written", await self._change(work)))

    async def show_results(self, run: StoredRun) -> None:
        from runner.tui.screens.results import ResultsPage

        await self._ask(ResultsPage(self._dataset, run))

    async def review(self, run: StoredRun) -> None:
        from runner.tui.review.app import show_review

        async with self._turn:
            await show_review(self._app, self._dataset, run)

    async def monitor(self) -> None:
        from runner.tui.monitor.app import open_monitor
        from runner.tui.run_flow import guiding
        from runner.tui.screens.rig import RigPage, remembered_rig

        page = RigPage(remembered_rig(self._dataset.settings()), Content("Which amplifier shall the monitor show?"))
        async with guiding(self._app) as flow:
            if rig := await self._ask(page):
                flow.busy.say(f"Connecting to {rig.device}…")
                await self._ask(await carry_out(partial(self._app.hold, open_monitor(rig, self._dataset))))
                flow.busy.say("")
                await carry_out(self._app.release)

    async def open_dataset(self) -> None:
        def is_study_file(text: str) -> bool:
            if is_file := _path(text).suffix.lower() in SUFFIXES:
                find_study(self._dataset, _path(text))
            else:
                _folder(text)
            return is_file

        text = "A dataset's folder, one for a new dataset, or a study's file to run in this dataset:"
        if path := await self._ask(
            Ask("Open a dataset or a study", text, str(self._dataset.root), check=is_study_file)
        ):
            async with self._turn:
                if is_study_file(path):
                    self._app.study_file = _path(path)
                else:
                    self._app.dataset, self._app.study_file = Dataset(_folder(path)), None

    async def amend(self, run: StoredRun) -> None:
        dataset = self._dataset
        log = [
            f"{entry.at:%Y-%m-%d %H:%M}  {entry.action}: {entry.details or entry.after}"
            for entry in amendments.amendments(dataset)
            if entry.uid == run.facts.uid
        ]
        text = "\n".join(["Nothing is deleted: every amendment is logged, and can be undone.", *log[-5:]])
        match await self._ask(Choose(f"Amend {run.key}", text, _AMENDMENTS[: 3 if log else 2])):
            case 0:
                question = Ask(
                    "Move the run", "The code of the subject who was really recorded:", check=dataset.subject
                )
                if code := await self._ask(question):
                    self._amended = await self._change(partial(amendments.move_run, dataset, run, code))
                    self._tell(f"The run is now {self._amended.key}.")
            case 1:
                question = Ask("Exclude the run", "Why? The summary and the report give the reason.", check=_reason)
                if reason := await self._ask(question):
                    await self._change(partial(amendments.exclude_run, dataset, run, reason))
                    self._tell(f"{run.key} is excluded.")
            case 2:
                self._amended = await self._change(partial(amendments.undo, dataset, run))
                self._tell(f"The latest amendment of {self._amended.key} is undone.")

    async def withdraw(self, record: SubjectRuns) -> None:
        code = record.subject.code

        def require_code(typed: str) -> None:
            if typed != code:
                raise InputError(f"That is not {code}.", "Type the code, or press Esc to keep everything.")

        traces = await carry_out(partial(find_traces, self._dataset, record.subject))
        places = [path.relative_to(self._dataset.root).as_posix() for path in traces.erasable]
        text = (
            f"This erases {counted(len(traces.uids), 'run')}, with their journals, the screening, notes and scores: "
            f"{first_few(places, _MOST_NAMED)}. It cannot be undone.\n\n"
            f"To go on, type the subject's code: {code}"
        )
        if await self._ask(Ask(f"Withdraw subject {code}", text, check=require_code, danger=True)):
            erased = await self._change(partial(withdrawal.withdraw, self._dataset, record.subject))
            if lines := [f"{path}: {reason}" for path, reason in erased.doubtful.items()]:
                await self._ask(Notice(f"These may still hold subject {code}", "\n".join(lines)))
            self._tell(f"Subject {code} is erased. Remember any backups and exported copies.")

    async def _change(self, work: Callable[[], T]) -> T:
        async with self._turn:
            return await carry_out(work)

    def _tell(self, text: str) -> None:
        self._app.notify(text, markup=False)


def _reason(text: str) -> None:
    if not text:
        raise InputError("An exclusion needs a reason.", "For example: pilot run.")


def _path(text: str) -> Path:
    # Windows copies a path with quotes around it.
    return Path(os.path.expanduser(text.strip("\"'")))  # noqa: PTH111 (pathlib's raises on an unknown user)


def _folder(text: str) -> Path:
    if os.path.isfile(folder := _path(text)):  # noqa: PTH113 (pathlib's raises on a name that is too long)
        raise InputError("That is a file.", "Name a folder.")
    return folder
