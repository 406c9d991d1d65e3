"""The runs that `--subject` and `--task` choose. A name that matches nothing is an error, never an empty table."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from runner.core.errors import InputError, RunnerError, suggest
from runner.core.labels import bids_label, task_label
from runner.storage.bids.names import RunKey
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.integrity.audit import find_faults
from runner.storage.integrity.inventory import Inventory

_SIGNAL_SUFFIXES = (".edf", ".bdf", ".vhdr", ".set")


def runs_of_subjects(dataset: Dataset, subjects: Sequence[str], faults: list[RunnerError]) -> list[StoredRun]:
    """Whatever keeps one of their runs from being counted goes to `faults`."""
    labels = {bids_label(dataset.known_subject(subject).code) for subject in subjects}
    inventory = Inventory(dataset)
    faults += find_faults(dataset, inventory, labels)
    return [run for run in inventory.runs if not labels or run.key.subject in labels]


def strangers(dataset: Dataset) -> list[Path]:
    """The recordings in the dataset that have no sidecar of ours, and so are in no result."""
    found, own = [], {folder.key for folder in dataset.folders()}
    for path in sorted(dataset.root.glob("sub-*/**/*_eeg.*")):
        if RunKey.find_in(path.name) in own:
            continue
        with suppress(RunnerError, OSError):  # A damaged sidecar is a fault, and named as one.
            if path.suffix in _SIGNAL_SUFFIXES and path.name[0] != "." and StoredRun.beside(path) is None:
                found.append(path)
    return found


def runs_of_tasks(runs: list[StoredRun], tasks: Sequence[str]) -> list[StoredRun]:
    labels = {task_label(task).casefold(): task for task in tasks}
    for label, task in labels.items():
        if all(run.key.task.casefold() != label for run in runs):
            raise InputError(f"There is no run of the task `{task}`.", suggest(task, (run.facts.task for run in runs)))
    return [run for run in runs if not labels or run.key.task.casefold() in labels]
