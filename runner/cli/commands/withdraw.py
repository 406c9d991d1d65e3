"""`eegrun withdraw`."""

import sys
from typing import Annotated

import typer

from runner.cli import options
from runner.core.errors import RunnerError
from runner.core.wording import counted
from runner.storage.changes.subject_search import find_traces
from runner.storage.changes.withdrawal import withdraw
from runner.storage.dataset import Dataset


def command(
    subject: Annotated[str, typer.Argument(metavar="ID", help="The subject who takes back their consent.")],
    confirm: Annotated[str | None, typer.Option(metavar="ID", help="The code once more, for a script.")] = None,
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Erase a subject's runs, journals, screening, notes and scores, and their copies. This cannot be undone."""
    dataset = Dataset(sessions).require()
    known = dataset.known_subject(subject)
    traces = find_traces(dataset, known)
    runs = counted(len(traces.uids), "run")
    print(f"This erases subject {known.code} from {sessions} for ever, with {runs}:", file=sys.stderr)
    for line in (*traces.erasable, *(f"their row in {path}" for path in traces.tables)):
        print(f"  {line}", file=sys.stderr)
    if confirm is None:
        print(f"Type their code ({known.code}) to go on: ", end="", file=sys.stderr, flush=True)
        confirm = sys.stdin.readline()
    if confirm.strip() not in (known.code, subject):
        raise RunnerError("Nothing was erased, as the code was not confirmed.", f"To erase, type exactly: {known.code}")
    doubtful = withdraw(dataset, known).doubtful
    print(f"Subject {known.code} is erased from {sessions}{', but these may still hold them:' if doubtful else '.'}")
    for path, reason in doubtful.items():
        print(f"  {path}: {reason}")
    print("If you have backups, exports or reports outside that folder, erase them yourself.", file=sys.stderr)
