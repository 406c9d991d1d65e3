"""Putting right what was done to a dataset by hand. Each wrong file stays beside its new one."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.files import as_runner_error
from runner.core.labels import bids_label
from runner.storage.bids.kept_versions import KEPT, keep_version
from runner.storage.bids.names import RunKey
from runner.storage.bids.receipt import changed_journals, file_crc, read_receipt
from runner.storage.bids.run_texts import RunTexts
from runner.storage.bids.run_writer import write_run
from runner.storage.bids.stored_run import FACTS_KEY, RunFacts, StoredRun
from runner.storage.changes.amendments import exclusion_of, restore_marks
from runner.storage.changes.filing import refile
from runner.storage.changes.importing import imported_content
from runner.storage.code_archive import restore_code
from runner.storage.dataset import Dataset
from runner.storage.documents import read_document
from runner.storage.integrity.audit import find_faults, without_files
from runner.storage.integrity.inventory import Inventory
from runner.storage.integrity.run_check import NO_JOURNAL, RunCheck
from runner.storage.journal.content import journal_content
from runner.storage.journal.run_folder import IMPORT_RECORD, RunFolder
from runner.storage.subjects import RECORD, TRAITS, Subject

_LONGEST_PADDING_S = 2.0


@dataclass(frozen=True)
class Repairs:
    done: list[str]
    faults: list[RunnerError]
    """What is still wrong."""


def rebuild(dataset: Dataset, advance: Callable[[int, int], None] = lambda done, total: None) -> Repairs:
    """Check every run, and rebuild what differs from its journal. One that fails does not stop the others."""
    repairs = Repairs([], [])

    def attempt(work: Callable[[], str]) -> None:
        try:
            repairs.done.extend(filter(None, [work()]))
        except (RunnerError, OSError) as error:
            repairs.faults.append(as_runner_error(error))

    with dataset.writing():
        kept_before, inventory = set(_kept(dataset)), Inventory(dataset)
        for run in inventory.misfiled:
            if home := inventory.homes.get(run.facts.uid):
                attempt(partial(_file_at_home, dataset, run, home))
        inventory = Inventory(dataset)
        lost = [*inventory.unreadable, *(folder.key for folder in without_files(dataset, inventory))]
        runs: dict[RunKey, StoredRun | None] = dict.fromkeys(lost) | {run.key: run for run in inventory.runs}
        for done, (key, found) in enumerate(runs.items()):
            advance(done, len(runs))
            attempt(partial(_rebuild_run, dataset, dataset.folder(key), found))
            attempt(partial(_restore_code, dataset, dataset.folder(key)))
        for label in sorted({key.subject for key in runs}):
            repairs.faults.extend(dataset.update_tables(label))
        repairs.done.extend(f"Kept your version as {path}" for path in _kept(dataset) if path not in kept_before)
        named = {fault.place for fault in repairs.faults}
        left = find_faults(dataset, Inventory(dataset))
        repairs.faults.extend(f for f in left if f.place not in named and f.fix != dataset.rebuild_advice)
    return repairs


def _restore_code(dataset: Dataset, folder: RunFolder) -> str:
    return "\n".join(f"Wrote {version}, as it was run." for version in restore_code(dataset, dataset, folder))


def _kept(dataset: Dataset) -> list[Path]:
    return sorted(dataset.root.rglob(f"*{KEPT}"))


def _file_at_home(dataset: Dataset, run: StoredRun, home: RunFolder) -> str:
    place = dataset.run_file(home.key, "eeg.json")
    if not run.sidecar_path.name.endswith("_eeg.json"):  # A sync tool's version, whose original is gone.
        return _rebuild_run(dataset, home, None)
    if place.exists() and place != run.sidecar_path:
        raise RunnerError(f"Its place is taken by {place}.", "Undo the renaming by hand.", run.sidecar_path)
    _adopt_record(dataset, home.key.subject)
    refile(dataset, run, home.key)
    return f"Filed {run.sidecar_path} with its journal, as {home.key}."


def _adopt_record(dataset: Dataset, label: str) -> None:
    """A folder in `sourcedata/` that was renamed gives its subject a new code, to which only a yes comes along."""
    path = dataset.source_dir / f"sub-{label}" / RECORD
    if path.exists() and bids_label((old := read_document(path, Subject)).code) != label:
        keep_version(dataset.root, path)
        dataset.save_subject(Subject(code=label, **old.model_dump(include=set(TRAITS))).with_yes_of(old))


def _rebuild_run(dataset: Dataset, folder: RunFolder, run: StoredRun | None) -> str:
    key, receipt, file = folder.key, read_receipt(folder.path), partial(dataset.run_file, folder.key)
    changed = changed_journals(folder.path, receipt) if receipt else []
    fault = _fault_of(run) if run else RunnerError("The run cannot be read.", place=file("eeg.json"))
    if fault is None:
        if changed:
            cause = "This journal has changed since the run was stored. The run's figures do not depend on it."
            raise RunnerError(cause, "Restore it from a backup, or from the sync tool's history.", changed[0])
        return ""
    signals = [file(ending) for ending in ("eeg.edf", "eeg.bdf") if file(ending).exists()]
    is_whole = any(receipt and receipt.signal_crc == file_crc(path) for path in signals)
    if run and not is_whole and folder.uid() not in (None, run.facts.uid) and _is_sound_alone(run, folder):
        fix = "Move its files out of the dataset, run this again, and bring them back with: eegrun import"
        raise RunnerError(f"This is another run than the one in {folder.path}.", fix, run.sidecar_path)
    if receipt and is_whole:
        RunTexts(file, receipt.texts).restore(dataset.root, dataset.scratch_dir)
    elif run and not receipt and (texts := _texts_of_journal(run)):
        texts.restore(dataset.root, dataset.scratch_dir)
    else:
        known = RunFacts(**json.loads(receipt.texts["eeg.json"])[FACTS_KEY]) if receipt else None
        _write_again(dataset, folder, known, run, changed, fault)
    restore_marks(dataset, StoredRun.at(file("eeg.json"), key))
    return f"Rebuilt {fault.place}: {fault.cause}"


def _fault_of(run: StoredRun) -> RunnerError | None:
    try:
        run.load()
    except RunnerError as error:
        return error
    return (
        None if run.file("events.json").exists() else RunnerError("The file is missing.", place=run.file("events.json"))
    )


def _is_sound_alone(run: StoredRun, folder: RunFolder) -> bool:
    """Whether its start differs too, so that it is no mere damage of the uid."""
    return not folder.is_recorded or folder.setup().started != run.facts.started


def _texts_of_journal(run: StoredRun) -> RunTexts | None:
    """For a run with no receipt whose signal is whole."""
    with suppress(RunnerError):
        (check := RunCheck(run)).check_signal()
        return check.texts
    return None


def _write_again(
    dataset: Dataset,
    folder: RunFolder,
    known: RunFacts | None,
    run: StoredRun | None,
    changed: list[Path],
    fault: RunnerError,
) -> None:
    """From the journals or the imported original, unless that would give less than there was."""
    code = dataset.record(folder.key.subject).code
    if found := journal_content(folder, code) if folder.is_recorded else None:
        content, facts, damaged = found
        is_shorter = run and content.samples / content.rate_hz < run.duration_s - _LONGEST_PADDING_S
        if (changed or damaged or is_shorter) and (known or run):
            journal = next(iter([*changed, *damaged]), folder.journals[0])
            raise RunnerError(f"{fault.cause} {journal} is damaged too.", NO_JOURNAL, fault.place)
    elif (folder.path / IMPORT_RECORD).exists():
        content, facts = imported_content(folder, code)
        known = known or (run.facts if run else None)
    else:
        raise RunnerError(fault.cause, NO_JOURNAL, fault.place)
    excluded = run.facts.excluded if run else exclusion_of(dataset, facts.uid)
    write_run(dataset, folder.key, content, known or facts.model_copy(update={"excluded": excluded}))
