"""`eegrun recover`."""

import sys

import typer

from runner.cli import options
from runner.cli.progress import progress
from runner.cli.result_output import print_remarks
from runner.core.quantities import format_duration
from runner.session.resuming import how_to_resume
from runner.storage.bids.top_files import DESCRIPTION
from runner.storage.dataset import Dataset
from runner.storage.export import recover
from runner.storage.integrity.rebuilding import rebuild


def command(sessions: options.Sessions = options.DEFAULT_SESSIONS) -> None:
    """Save every run that a crash left, and rebuild every file that differs from its journal.

    Your version of such a file is kept beside it. It is safe to run at any time, and again."""
    if not (dataset := Dataset(sessions)).has_journals:
        dataset.require()
    elif not dataset.exists:
        print(f"Writing a new {sessions / DESCRIPTION}.")
    with progress("Recovering") as advance:
        results = recover(dataset, advance)
        repairs = rebuild(dataset, advance)
    for result in results:
        if result.error:
            print(result.error, file=sys.stderr)
        elif result.run:
            print(f"Recovered {format_duration(result.run.duration_s)} into {result.run.signal_path}")
            for warning in result.run.facts.warnings:
                print(f"{result.key}: {warning}", file=sys.stderr)
            if advice := how_to_resume(dataset, result.key):
                print(advice, file=sys.stderr)
        else:
            print(f"{result.key} ended before it had recorded anything.", file=sys.stderr)
    for line in repairs.done:
        print(line)
    print_remarks([], repairs.faults)
    if not (results or repairs.done or repairs.faults):
        print(f"Nothing to recover: every run in {sessions} is saved and undamaged.", file=sys.stderr)
    if repairs.faults or any(result.error for result in results):
        raise typer.Exit(1)
