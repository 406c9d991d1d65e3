"""Fixing mistakes: moving a run to the right subject, or excluding it. Each is logged, and can be undone."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal

from runner.core.errors import InputError, suggest
from runner.core.files import write_atomically
from runner.core.models import Stored
from runner.storage.bids.names import RunKey, bids_label
from runner.storage.bids.stored_run import FACTS_KEY, StoredRun
from runner.storage.dataset import Dataset
from runner.storage.documents import format_json, read_document, read_json, write_document
from runner.storage.subjects import Subject

_Action = Literal["move", "exclude", "undo"]


class Amendment(Stored):
    at: datetime
    uid: str
    action: _Action
    before: str
    """The run's name, as is `after`."""
    after: str
    reason: str = ""


class _Log(Stored):
    version: int = 1
    amendments: tuple[Amendment, ...] = ()


def amendments(dataset: Dataset) -> tuple[Amendment, ...]:
    path = dataset.source_dir / "amendments.json"
    return read_document(path, _Log).amendments if path.exists() else ()


def save_amendments(dataset: Dataset, entries: Iterable[Amendment]) -> None:
    write_document(dataset.source_dir / "amendments.json", _Log(amendments=tuple(entries)))


def find_run(dataset: Dataset, text: str) -> StoredRun:
    """The one run that has all the parts in `text`, such as `sub-01_task-eyes`, or that a path belongs to."""
    runs, key = dataset.runs(faults=[]), RunKey.find_in(Path(text).name)
    parts = set(str(key or text).split("_"))
    matches = [run for run in runs if parts <= set(str(run.key).split("_"))]
    if len(matches) > 1:
        raise InputError(f"{text} fits {len(matches)} runs.", "Name one:\n" + "\n".join(f"  {m.key}" for m in matches))
    if not matches:
        raise InputError(f"There is no run {text}.", suggest(text, (str(run.key) for run in runs)), dataset.root)
    return matches[0]


def exclude_run(dataset: Dataset, run: StoredRun, reason: str) -> StoredRun:
    if not reason.strip():
        raise InputError("An exclusion needs a reason.", 'Give one, as in --exclude "pilot run".')
    if run.facts.excluded:
        raise InputError(f"{run.key} is already excluded: {run.facts.excluded}", "Undo that first.")
    with dataset.writing():
        _log(dataset, "exclude", run, run.key, reason.strip())
        return _rewrite_facts(dataset, run.sidecar_path, run.sidecar_path, excluded=reason.strip())


def move_run(dataset: Dataset, run: StoredRun, subject_code: str, reason: str = "") -> StoredRun:
    """File the run under the subject's visit of that day, as their next run of the task."""
    with dataset.writing():
        subject = dataset.subject(subject_code)
        if bids_label(subject.code) == run.key.subject:
            raise InputError(f"{run.key} already belongs to subject {subject.code}.", "Name another subject.")
        visit = dataset.visit_on(subject, run.facts.started) if run.facts.started else run.key.visit
        key = dataset.next_key(subject, visit, run.facts.task)
        return _move(dataset, "move", run, subject, key, reason)


def undo(dataset: Dataset, run: StoredRun) -> StoredRun:
    """Take back the run's latest amendment that still stands."""
    with dataset.writing():
        standing: list[Amendment] = []
        for entry in amendments(dataset):
            if entry.uid == run.facts.uid:
                standing = standing[:-1] if entry.action == "undo" else [*standing, entry]
        if not standing:
            raise InputError(f"{run.key} has no amendment to undo.", "See the log with: eegrun amend --log")
        if standing[-1].action == "exclude":
            _log(dataset, "undo", run, run.key)
            return _rewrite_facts(dataset, run.sidecar_path, run.sidecar_path, excluded=None)
        key = RunKey.find_in(standing[-1].before)
        if key is None:
            raise InputError(f"The subject that {run.key} was moved from has withdrawn.", "Move it to another one.")
        subject = dataset.known_subject(key.subject)
        if dataset.folder(key).path.exists() or any((dataset.root / key.visit_dir).glob(f"eeg/{key}_*")):
            key = dataset.next_key(subject, key.visit, run.facts.task)
        return _move(dataset, "undo", run, subject, key)


def _log(dataset: Dataset, action: _Action, run: StoredRun, after: RunKey, reason: str = "") -> None:
    now = datetime.now().astimezone()
    entry = Amendment(at=now, uid=run.facts.uid, action=action, before=str(run.key), after=str(after), reason=reason)
    save_amendments(dataset, [*amendments(dataset), entry])


def _rewrite_facts(dataset: Dataset, source: Path, target: Path, **changes: str | None) -> StoredRun:
    sidecar = read_json(source)
    sidecar[FACTS_KEY] |= changes
    write_atomically(target, format_json(sidecar), dataset.scratch_dir)
    run = StoredRun.beside(target)
    assert run is not None
    return run


def _move(
    dataset: Dataset, action: _Action, run: StoredRun, subject: Subject, key: RunKey, reason: str = ""
) -> StoredRun:
    """The run is whole under its new name before the old one goes, so a crash can double it but never lose it."""
    old_files, run_dir = run.files, dataset.root / key.visit_dir / "eeg"
    for path in old_files:
        path.replace(path)  # Windows refuses this while a program holds the file, and nothing has changed yet.
    source = dataset.known_subject(run.key.subject)
    dataset.save_subject(subject.with_yes_of(source))
    dataset.save_subject(source.with_yes_of(source))  # A "no" that overruled it may have been the other person's.
    _log(dataset, action, run, key, reason)
    run_dir.mkdir(parents=True, exist_ok=True)
    for path in old_files:
        if path != run.sidecar_path:
            target = run_dir / path.name.replace(str(run.key), str(key))
            try:
                os.link(path, target)
            except OSError:
                shutil.copyfile(path, target)
    moved = _rewrite_facts(dataset, run.sidecar_path, run_dir / f"{key}_eeg.json", subject=subject.code)
    old_folder, new_folder = dataset.folder(run.key).path, dataset.folder(key).path
    if old_folder.exists():
        new_folder.parent.mkdir(parents=True, exist_ok=True)
        old_folder.rename(new_folder)
    run.sidecar_path.unlink()
    for path in old_files:
        path.unlink(missing_ok=True)
    _remove_emptied(run.sidecar_path.parent, old_folder.parent)
    dataset.forget_derivatives(run.key.subject, key.subject)
    for label in (run.key.subject, key.subject):
        dataset.update_tables(label)
    return moved


def _remove_emptied(run_dir: Path, source_visit_dir: Path) -> None:
    with suppress(OSError):
        source_visit_dir.rmdir()
    with suppress(OSError):
        run_dir.rmdir()
        for scans in run_dir.parent.glob("*_scans.tsv"):
            scans.unlink()
        run_dir.parent.rmdir()
        run_dir.parent.parent.rmdir()
