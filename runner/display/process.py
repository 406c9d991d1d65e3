"""The display's own process."""

import os
import queue
import threading
from pathlib import Path

from pydantic import TypeAdapter

from runner.core.child_process import Parent
from runner.core.models import Stored
from runner.display.commands import Command, DisplaySetup
from runner.storage.journal.entries import DisplayReport, Frames
from runner.storage.journal.events import EventsWriter
from runner.storage.journal.run_folder import DISPLAY, read_plan

_LAST_RESORT_S = 2.0


class DisplayStart(Stored):
    folder: Path
    setup: DisplaySetup


def main() -> None:
    parent = Parent()
    start = DisplayStart.model_validate_json(parent.setup)
    commands: TypeAdapter[Command] = TypeAdapter(Command)
    inbox: queue.Queue[Command | None] = queue.Queue()
    reports: queue.SimpleQueue[DisplayReport | None] = queue.SimpleQueue()
    journal = EventsWriter(start.folder / DISPLAY)

    def end() -> None:
        inbox.put(None)
        # A window that is stuck in its driver must go all the same.
        timer = threading.Timer(_LAST_RESORT_S, os._exit, [1])
        timer.daemon = True
        timer.start()

    def pass_on_reports() -> None:
        while report := reports.get():
            journal.write(report)
            if not isinstance(report, Frames):
                parent.send(report)

    parent.listen(lambda line: inbox.put(commands.validate_json(line)), end)
    writer = threading.Thread(target=pass_on_reports, daemon=True)
    writer.start()
    try:
        from runner.display.main_loop import serve

        serve(read_plan(start.folder), start.setup, inbox, reports.put)
    finally:
        reports.put(None)
        writer.join()
        journal.close()


if __name__ == "__main__":
    main()
