"""What people have done to a dataset: faults, which must be fixed, and notes, which change no figure."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.wording import first_few
from runner.storage.bids.kept_versions import KEPT
from runner.storage.bids.names import is_subject_folder
from runner.storage.bids.participants import read_participants
from runner.storage.bids.receipt import RECEIPT, read_receipt
from runner.storage.dataset import Dataset
from runner.storage.integrity.inventory import Inventory
from runner.storage.journal.run_folder import IMPORT_RECORD, RunFolder, uid_in
from runner.storage.studies import stray_groups

_BIDS_NAME = re.compile(
    r"sub-[0-9A-Za-z]+(_[a-z]+-[0-9A-Za-z]+)*_[0-9A-Za-z]+(\.[0-9a-z]+){1,2}|ses-[0-9A-Za-z]+|[a-z]+"
)
_TOP_LITTER = re.compile(r"\._|~\$|participants(?!\.(tsv|json)$)|dataset_description(?!\.json$)")
_MOST_NAMED = 3


def find_faults(dataset: Dataset, inventory: Inventory, labels: Collection[str] = ()) -> list[RunnerError]:
    """Of these subjects, or of all. What is wrong inside a run's files shows only when the run is read."""
    found = list(inventory.faults())
    for folder in without_files(dataset, inventory):
        place = dataset.run_file(folder.key, "eeg.json")
        cause = (
            f"It is not the run whose journal is in {folder.path}."
            if place.exists()
            else "This run's files are missing."
        )
        found.append(({folder.key.subject}, RunnerError(cause, dataset.rebuild_advice, place)))
    for path in _stray_journals(dataset, inventory):
        fix = "Give its folders back their names, which have the form sub-01/ses-01/task-NAME_run-1."
        cause = "This journal was renamed or moved by hand, and its run is nowhere else."
        found.append((set(re.findall("sub-([0-9A-Za-z]+)", path.parts[-3])), RunnerError(cause, fix, path)))
    for label in {run.key.subject for run in inventory.runs}:
        try:
            dataset.record(label).require_whole()
        except RunnerError as error:
            found.append(({label}, error))
    return [fault for concerned, fault in found if not labels or concerned.intersection(labels)]


def without_files(dataset: Dataset, inventory: Inventory) -> list[RunFolder]:
    """The folders in `sourcedata/` that were exported, and whose run is nowhere in the dataset."""
    present = [*inventory.runs, *inventory.of_others]
    keys = {run.key for run in present} | inventory.unreadable.keys()
    uids = {run.facts.uid for run in (*present, *inventory.misfiled)}
    return [f for f in dataset.folders() if f.key not in keys and _was_written(f) and f.uid() not in uids]


def _stray_journals(dataset: Dataset, inventory: Inventory) -> list[Path]:
    filed = {folder.path for folder in dataset.folders()}
    strays = [path.parent for path in sorted(dataset.source_dir.glob("*/*/*/run.json")) if path.parent not in filed]
    if not strays:
        return []
    uids = {None, *inventory.homes, *(run.facts.uid for run in (*inventory.runs, *inventory.misfiled))}
    return [path for path in strays if uid_in(path) not in uids]


def _was_written(folder: RunFolder) -> bool:
    if not folder.is_recorded:
        return (folder.path / RECEIPT).exists() or (folder.path / IMPORT_RECORD).exists()
    if not folder.is_exported or (folder.path / RECEIPT).exists():
        return folder.is_exported
    from runner.storage.journal.content import holds_run

    with suppress(RunnerError):
        return holds_run(folder)
    return True


def find_notes(dataset: Dataset) -> list[str]:
    """Sentences on the copies and the litter that were passed over, and on the edits that count."""
    inventory = Inventory(dataset)
    litter = list(_litter(dataset))
    copies = [run.sidecar_path for run in inventory.copies if set(run.sidecar_path.parents).isdisjoint(litter)]
    groups = {
        "Passed over, as a copy of a run that is counted once": [path for path in copies if path not in litter],
        "Passed over, as a copy or as no part of the dataset": litter,
        "Marked or edited since the run was stored": list(_edited(dataset, inventory)),
    }
    notes = [f"{what}: {first_few(paths, _MOST_NAMED)}" for what, paths in groups.items() if paths]
    notes += [f"{fault.place}: {fault.cause} {fault.fix}" for fault in stray_groups(dataset)]
    try:
        read_participants(dataset.root)
    except RunnerError as error:
        notes.append(f"{error.place}: {error.cause} It is ignored. {dataset.rebuild_advice}")
    return notes


def _litter(dataset: Dataset) -> Iterator[Path]:
    for path in sorted([*dataset.root.glob("*"), *dataset.source_dir.glob("sub-*")]):
        if not is_subject_folder(path.name):
            if (_TOP_LITTER.match(path.name) or "sub-" in path.name.casefold()) and path.suffix != KEPT:
                yield path
        elif path.parent == dataset.root:
            for folder, folders, files in os.walk(path):
                odd = sorted(n for n in (*folders, *files) if not _BIDS_NAME.fullmatch(n) and not n.endswith(KEPT))
                folders[:] = sorted(set(folders) - set(odd))
                yield from (Path(folder, name) for name in odd)


def _edited(dataset: Dataset, inventory: Inventory) -> Iterator[Path]:
    for run in inventory.runs:
        with suppress(RunnerError, OSError):
            if receipt := read_receipt(dataset.folder(run.key).path):
                for ending in ("events.tsv", "channels.tsv"):
                    if run.file(ending).read_bytes() != receipt.texts[ending].encode():
                        yield run.file(ending)
