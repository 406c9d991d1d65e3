"""The questions that lead to a change of a run's marks. Each gives what was done, or None if nothing was."""

from functools import partial
from typing import Any

from textual.app import App

from runner.core.errors import InputError
from runner.core.recording import Recording
from runner.storage.bids.bad_marks import BadMark, marks_of
from runner.storage.bids.stored_run import StoredRun
from runner.storage.changes import amendments
from runner.storage.dataset import Dataset
from runner.tui.background import carry_out, look_up
from runner.tui.widgets.dialogs import Ask, Choose, Notice

_WHY = "Why is it bad? The summary gives your reason, and the figure without the mark."


class Marking:
    """Its methods run in a worker, and may raise a `RunnerError`."""

    def __init__(self, app: App[Any], dataset: Dataset, run: StoredRun, recording: Recording) -> None:
        self._ask, self._dataset, self._run, self._recording = app.push_screen_wait, dataset, run, recording

    async def stretch(self, offered: dict[str, BadMark]) -> str | None:
        rows = [f"{name}, {mark}" for name, mark in offered.items()]
        index = await self._ask(Choose("Mark what as bad?", "", rows)) if len(rows) > 1 else 0
        return None if index is None else await self._with_reason([*offered.values()][index], rows[index])

    async def channel(self) -> str | None:
        from runner.results.signal_quality import electrode_qualities

        recording = self._recording
        names = [recording.channels[row] for row in recording.signal_rows]
        if len(names) < 2:
            raise InputError("A run's only good channel cannot be marked.", "Exclude the whole run, with eegrun amend.")
        notes = {
            each.name: f"{each.fault_shares[0][0]} {each.fault_shares[0][1]:.0%} of the time"
            for each in await look_up(partial(electrode_qualities, [recording]))
            if each.fault_shares
        }
        rows = [f"{name:{max(map(len, names))}}  {notes.get(name, '')}" for name in names]
        index = await self._ask(Choose("Mark which channel as bad?", "It is left out of this whole run.", rows))
        return None if index is None else await self._with_reason(BadMark(channel=names[index]), names[index])

    async def _with_reason(self, mark: BadMark, name: str) -> str | None:
        if not (reason := await self._ask(Ask(f"Mark {name}", _WHY, check=_require_reason))):
            return None
        stored = await carry_out(partial(amendments.mark_bad, self._dataset, self._run, mark, reason))
        return f"Marked as bad: {stored}. Press u to undo that."

    async def take_back(self) -> str | None:
        from runner.results.marks import NO_REASON

        if not (marks := marks_of(self._recording)):
            await self._ask(Notice("Marks", "This run has none. Press b to mark a stretch, or c to mark a channel."))
            return None
        reasons = await look_up(partial(amendments.mark_reasons, self._dataset, self._run.facts.uid))
        rows = [f"{mark}: {reasons.get(mark, NO_REASON)}" for mark in marks]
        if (index := await self._ask(Choose("Marks", "Enter takes the chosen one back. Esc keeps all.", rows))) is None:
            return None
        await carry_out(partial(amendments.unmark, self._dataset, self._run, marks[index]))
        return f"No longer marked: {marks[index]}. Press u to undo that."

    async def undo(self) -> str | None:
        standing = await look_up(partial(amendments.standing_amendments, self._dataset, self._run.facts.uid))
        if not standing or not (latest := standing[-1]).mark:
            raise InputError(
                "The run's latest amendment is no mark." if standing else "There is nothing to undo.",
                "Press m to take back any mark.",
            )
        await carry_out(partial(amendments.undo, self._dataset, self._run))
        return f"{'No longer marked' if latest.action == 'mark' else 'Marked again'}: {latest.mark}."


def _require_reason(text: str) -> None:
    if not text:
        raise InputError("A mark needs a reason.", "For example: the subject coughed.")
