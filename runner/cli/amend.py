"""`eegrun amend`."""

import sys
from typing import Annotated

import typer

from runner.cli import options
from runner.core.errors import InputError
from runner.storage import amendments
from runner.storage.dataset import Dataset


def command(
    run: Annotated[
        str | None,
        typer.Argument(metavar="RUN", help="Its name, enough of it (sub-01_task-eyes), or one of its files."),
    ] = None,
    subject: Annotated[str | None, typer.Option(metavar="ID", help="Move the run to this subject.")] = None,
    exclude: Annotated[
        str | None, typer.Option(metavar="REASON", help="Leave the run out of all results, for this reason.")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take back the run's latest amendment.")] = False,
    log: Annotated[bool, typer.Option("--log", help="List every amendment so far.")] = False,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Move a run to the right subject, or exclude it. Both are logged and can be undone; no data is deleted."""
    dataset = Dataset(sessions).require()
    if log:
        for entry in amendments.amendments(dataset):
            moved = f" -> {entry.after}" if entry.after != entry.before else ""
            print(f"{entry.at:%Y-%m-%d %H:%M}  {entry.action:7}  {entry.before}{moved}  {entry.reason}".rstrip())
        return
    if run is None or (subject is not None) + (exclude is not None) + undo != 1:
        raise InputError(
            "Name a run and one thing to do with it.",
            'Write: eegrun amend RUN --subject ID, or --exclude "REASON", or --undo.',
        )
    before = amendments.find_run(dataset, run)
    if subject is not None:
        after = amendments.move_run(dataset, before, subject)
    else:
        after = (
            amendments.undo(dataset, before) if exclude is None else amendments.exclude_run(dataset, before, exclude)
        )
    if after.key != before.key:
        print(f"{before.key} is now {after.signal_path}")
        for part in dataset.runs(before.key.subject, []):
            if part.facts.continues == after.facts.uid or part.facts.uid == after.facts.continues:
                print(f"{part.key} is another part of that run, and has not moved.", file=sys.stderr)
    else:
        print(
            f"{after.key} is excluded: {after.facts.excluded}" if after.facts.excluded else f"{after.key} counts again."
        )
