"""`eegrun export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options as shared
from runner.cli import result_flags as flags
from runner.cli.progress import progress
from runner.cli.result_output import print_remarks

_MOST_NAMED = 6


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an empty folder.")],
    sessions: shared.Sessions = shared.DEFAULT_SESSIONS,
    subject: flags.Subjects = None,
    task: flags.Tasks = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Publish a column that you added to participants.tsv.")
    ] = None,
    outside_files: Annotated[
        bool, typer.Option("--outside-files", help="Publish tables and media from outside a protocol's folder too.")
    ] = False,
) -> None:
    """Write a BIDS copy with no screening answers, notes, operators' names, dates, or simulated or excluded runs."""
    from runner.core.wording import counted
    from runner.sharing.public_copy import publish
    from runner.storage.audit import find_notes
    from runner.storage.dataset import Dataset

    with progress("Copying") as advance:
        published = publish(
            Dataset(sessions).require(),
            folder,
            subjects=flags.words(subject),
            tasks=flags.words(task),
            kept_columns=flags.words(keep),
            with_outside_files=outside_files,
            progress=advance,
        )
    subjects = {run.key.subject for run in published.runs}
    print(f"Wrote {counted(len(published.runs), 'run')} of {counted(len(subjects), 'subject')} to {folder}", flush=True)
    lines = find_notes(Dataset(sessions))
    if published.code.files:
        lines.append("It carries these files. Check that you may publish each:")
        lines += [f"  {name}" for name in published.code.files]
    for reason, names in published.left_out.items():
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        lines.append(f"Left out ({reason}): {', '.join(names[:_MOST_NAMED])}{more}")
    lines += published.code.remarks
    if any(run.facts.original_sha256 for run in published.runs):
        lines.append("Imported runs keep their annotations. Check that none in events.tsv holds a name or a date.")
    lines.append("Describe the study in README.md, and put Authors and License in dataset_description.json.")
    print("\n".join(lines), file=sys.stderr)
    print_remarks([], published.faults)
    if published.faults:
        raise typer.Exit(1)
