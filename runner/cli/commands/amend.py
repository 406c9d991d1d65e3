"""`eegrun amend`."""

import sys
from typing import Annotated

import typer

from runner.cli import options
from runner.core.errors import InputError
from runner.core.quantities import parse_seconds
from runner.storage.bids.bad_marks import BadMark, marks_of
from runner.storage.changes import amendments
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
    bad: Annotated[
        str | None,
        typer.Option(metavar="START:END|CHANNEL", help="Mark these seconds, or this channel, as bad. Give --reason."),
    ] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is bad, or why the run is moved.")] = "",
    undo: Annotated[bool, typer.Option("--undo", help="Take back the run's latest amendment.")] = False,
    log: Annotated[bool, typer.Option("--log", help="List every amendment so far.")] = False,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Move a run to the right subject, exclude it, or mark a part of it as bad.

    Each is logged and can be undone; no data is deleted. To see the signal while you mark it, use eegrun review.
    """
    dataset = Dataset(sessions).require()
    if log:
        for entry in amendments.amendments(dataset):
            moved = f" -> {entry.after}" if entry.after != entry.before else ""
            print(f"{entry.at:%Y-%m-%d %H:%M}  {entry.action:7}  {entry.before}{moved}  {entry.details}".rstrip())
        return
    if run is None or (subject is not None) + (exclude is not None) + (bad is not None) + undo != 1:
        raise InputError(
            "Name a run and one thing to do with it.",
            'Write: eegrun amend RUN --subject ID, or --exclude "REASON", or --bad WHAT --reason "WHY", or --undo.',
        )
    before = amendments.find_run(dataset, run)
    if bad is not None:
        print(f"{before.key} has {amendments.mark_bad(dataset, before, _mark(bad), reason)} marked as bad.")
        return
    if subject is not None:
        after = amendments.move_run(dataset, before, subject, reason)
    else:
        after = (
            amendments.undo(dataset, before) if exclude is None else amendments.exclude_run(dataset, before, exclude)
        )
    if mark := amendments.amendments(dataset)[-1].mark if undo else None:
        stands = mark in marks_of(after.load())
        print(f"{after.key} {'again' if stands else 'no longer'} has {mark} marked as bad.")
    elif after.key != before.key:
        print(f"{before.key} is now {after.signal_path}")
        for part in dataset.runs(before.key.subject, []):
            if part.facts.continues == after.facts.uid or part.facts.uid == after.facts.continues:
                print(f"{part.key} is another part of that run, and has not moved.", file=sys.stderr)
    else:
        print(
            f"{after.key} is excluded: {after.facts.excluded}" if after.facts.excluded else f"{after.key} counts again."
        )


def _mark(text: str) -> BadMark:
    start, colon, end = text.partition(":")
    if not colon and text.strip():
        return BadMark(channel=text.strip())
    try:
        if ":" not in end:
            return BadMark.stretch(parse_seconds(start), parse_seconds(end))
    except ValueError:
        pass
    raise InputError(f"--bad {text} is no stretch.", "Give two times in seconds, as in --bad 62.5:65, or a channel.")
