"""`eegrun review`."""

import gc
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

from runner.cli import options
from runner.core.errors import InputError
from runner.core.system import has_terminal


def command(
    run: Annotated[
        str, typer.Argument(metavar="RUN", help="Its name, enough of it (sub-01_task-eyes), or one of its files.")
    ],
    sessions: options.Sessions = options.DEFAULT_SESSIONS,
) -> None:
    """Scroll through a saved run with its trials, and mark a stretch or a channel as bad.

    Marks are logged and can be undone. The summary gives each figure without them too.
    """
    # Imports make no garbage, and looking for it among them would delay the first screen.
    gc.disable()
    try:
        from runner.storage.bids.stored_run import StoredRun
        from runner.storage.changes.amendments import find_run
        from runner.storage.dataset import Dataset

        beside = StoredRun.beside(Path(run).absolute()) if (is_file := os.path.isfile(run)) else None  # noqa: PTH113
        if is_file and beside is None:
            fix = "Bring it into the dataset with eegrun import, or watch it with: eegrun monitor --device replay:FILE"
            raise InputError("This is not a run of a dataset.", fix, run)
        dataset = Dataset(beside.root if beside else sessions).require()
        stored = find_run(dataset, run)
        if not has_terminal():
            fix = "Start it in one. In a script, use eegrun summary --by trial, and eegrun amend RUN --bad WHAT."
            raise InputError("The review needs a terminal.", fix)
        with ThreadPoolExecutor(1) as reader:
            reading = reader.submit(stored.load)
            from runner.tui.review.app import run_review
    finally:
        gc.freeze()
        gc.enable()
    run_review(dataset, stored, reading.result())
