"""`eegrun withdraw`."""

import sys
from typing import Annotated

import typer

from runner.cli import options
from runner.core.errors import RunnerError
from runner.storage.bids.names import bids_label
from runner.storage.dataset import Dataset
from runner.storage.withdrawal import withdraw


def command(
    subject: Annotated[str, typer.Argument(metavar="ID", help="The subject who takes back their consent.")],
    confirm: Annotated[str | None, typer.Option(metavar="ID", help="The code once more, for a script.")] = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Erase a subject's runs, journals, screening, notes and scores. This cannot be undone."""
    dataset = Dataset(sessions).require()
    known = dataset.known_subject(subject)
    if confirm is None:
        runs = len(dataset.folders(bids_label(known.code))) or len(dataset.runs(bids_label(known.code), []))
        print(f"This erases subject {known.code} from {sessions} for good, with {runs} run(s).", file=sys.stderr)
        print(f"Type their code ({known.code}) to go on: ", end="", file=sys.stderr, flush=True)
        confirm = sys.stdin.readline()
    if confirm.strip() not in (known.code, subject):
        raise RunnerError("Nothing was erased, as the code was not confirmed.", f"To erase, type exactly: {known.code}")
    withdraw(dataset, known)
    print(f"Subject {known.code} is erased from {sessions}.")
    print("Backups, exports and reports saved outside that folder are yours to erase.", file=sys.stderr)
