"""The recorder and the display as the engine sees them: each in a process of its own, or stepped in this one."""

from pathlib import Path
from typing import Protocol

from pydantic import TypeAdapter

from runner.acquisition.process import HOLD_UNSAVED_S
from runner.acquisition.recorder import Failed, Recorder, RecorderReport, RecorderSetup, device_for
from runner.core.child_process import Child
from runner.core.clock import Clock
from runner.core.errors import RunnerError
from runner.core.system import has_screen
from runner.display.commands import Command, DisplaySetup
from runner.display.process import DisplayStart
from runner.protocols.plan import Plan
from runner.storage.journal.entries import DisplayFault, DisplayReport, Entry, Frames
from runner.storage.journal.events import EventsWriter, parse_entry
from runner.storage.journal.run_folder import DISPLAY


class RecorderLink(Protocol):
    def poll(self) -> list[RecorderReport]: ...

    def close(self, holds_unsaved: bool = False) -> None: ...


class DisplayLink(Protocol):
    def send(self, command: Command) -> None: ...

    def poll(self) -> list[Entry]: ...

    def close(self, patience_s: float = 3) -> None: ...


class RecorderProcess:
    def __init__(self, setup: RecorderSetup) -> None:
        self._child = Child("runner.acquisition.process", setup, setup.folder / "recorder.log")
        self._reports: TypeAdapter[RecorderReport] = TypeAdapter(RecorderReport)

    def poll(self) -> list[RecorderReport]:
        if self._child.is_gone:
            return [Failed(cause=f"The recorder's process has ended{_last_words(self._child)}.", fix="")]
        return [self._reports.validate_json(line) for line in self._child.receive()]

    def close(self, holds_unsaved: bool = False) -> None:
        self._child.close(HOLD_UNSAVED_S if holds_unsaved else 15)


class DisplayProcess:
    def __init__(self, folder: Path, setup: DisplaySetup, clock: Clock, simulated: bool) -> None:
        self._clock = clock
        # A simulated subject with no screen needs no sound either.
        env = {"SDL_AUDIODRIVER": "dummy"} if simulated and not has_screen() else {}
        start = DisplayStart(folder=folder, setup=setup)
        self._child = Child("runner.display.process", start, folder / "display.log", env)

    def send(self, command: Command) -> None:
        self._child.send(command)

    def poll(self) -> list[Entry]:
        if self._child.is_gone:
            cause = f"The stimulus window has crashed{_last_words(self._child)}."
            return [DisplayFault(t=self._clock.now_ns(), cause=cause)]
        return [entry for line in self._child.receive() if (entry := parse_entry(line))]

    def close(self, patience_s: float = 3) -> None:
        self._child.close(patience_s)


def _last_words(child: Child) -> str:
    """The exception of a child that raised one; its log has the rest."""
    lines = child.log.read_text("utf-8", "replace").strip().splitlines()
    return f" ({lines[-1][:200]})" if any(line.startswith("Traceback") for line in lines) else ""


class SteppedRecorder:
    def __init__(self, setup: RecorderSetup, clock: Clock) -> None:
        self._reports: list[RecorderReport] = []
        self._recorder = Recorder(device_for(setup, clock), setup, clock, self._reports.append, sync=False)

    def poll(self) -> list[RecorderReport]:
        try:
            self._recorder.step()
        except RunnerError as error:
            self._reports.append(Failed.of(error))
        reports = self._reports.copy()
        self._reports.clear()
        return reports

    def close(self, holds_unsaved: bool = False) -> None:
        self._recorder.close()
        self._recorder.journal.close()


class SteppedDisplay:
    def __init__(self, folder: Path, plan: Plan, clock: Clock, cleared: bool) -> None:
        from runner.display.null import NullDisplay

        self._journal = EventsWriter(folder / DISPLAY, keep_synced=False)
        self._reports: list[Entry] = []
        self._display = NullDisplay(plan, clock, self._report, cleared=cleared)

    def _report(self, report: DisplayReport) -> None:
        self._journal.write(report)
        if not isinstance(report, Frames):
            self._reports.append(report)

    def send(self, command: Command) -> None:
        self._display.handle(command)

    def poll(self) -> list[Entry]:
        self._display.advance()
        reports, self._reports = self._reports, []
        return reports

    def close(self, patience_s: float = 3) -> None:
        self._display.close()
        self._journal.close()
