"""`eegrun recover`."""

import sys

import typer

from runner.cli import options
from runner.cli.progress import progress
from runner.core.quantities import format_duration
from runner.session.resuming import how_to_resume
from runner.storage.dataset import Dataset
from runner.storage.export import recover


def command(sessions: options.Sessions = options.DEFAULT_SESSIONS) -> None:
    """Export every run whose journal a crash left. It is safe to run at any time, and again."""
    dataset = Dataset(sessions).require()
    with progress("Recovering") as advance:
        results = recover(dataset, advance)
    for result in results:
        if result.error:
            print(result.error, file=sys.stderr)
        elif result.run:
            print(f"Recovered {format_duration(result.run.duration_s)} into {result.run.signal_path}")
            if advice := how_to_resume(dataset, result.key):
                print(advice, file=sys.stderr)
        else:
            print(f"{result.key} ended before it had recorded anything.", file=sys.stderr)
    if not results:
        print(f"Nothing to recover: every run in {sessions} is exported.", file=sys.stderr)
    if any(result.error for result in results):
        raise typer.Exit(1)
