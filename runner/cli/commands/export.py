"""`eegrun export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options as shared
from runner.cli import result_flags as flags
from runner.cli.progress import progress
from runner.cli.result_output import print_remarks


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
    spelt_text: Annotated[bool, typer.Option("--spelt-text", help="Publish what subjects spelt freely too.")] = False,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Copy only the simulated runs, and label the copy as simulated.")
    ] = False,
) -> None:
    """Write a BIDS copy with no screening answers, notes, operators' names, dates, or simulated or excluded runs."""
    from runner.sharing.export_notes import export_headline, export_notes
    from runner.sharing.public_copy import publish
    from runner.storage.dataset import Dataset

    with progress("Copying") as advance:
        published = publish(
            Dataset(sessions).require(),
            folder,
            subjects=flags.words(subject),
            tasks=flags.words(task),
            kept_columns=flags.words(keep),
            with_outside_files=outside_files,
            with_spelt_text=spelt_text,
            simulated=simulated,
            progress=advance,
        )
    print(export_headline(published, folder), flush=True)
    print("\n".join(export_notes(Dataset(sessions), published)), file=sys.stderr)
    print_remarks([], published.faults)
    if published.faults:
        raise typer.Exit(1)
