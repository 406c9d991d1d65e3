"""Putting a run's files under another name. They are whole there before the old ones go, so a crash loses nothing."""

import glob
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

from runner.core.files import move, remove_tree, require_free, write_atomically
from runner.storage.bids.kept_versions import KEPT, ignore_kept, keep_version
from runner.storage.bids.names import RunKey
from runner.storage.bids.receipt import read_receipt, write_receipt
from runner.storage.bids.stored_run import FACTS_KEY, StoredRun
from runner.storage.dataset import Dataset
from runner.storage.documents import format_json, read_json


def files_of(run: StoredRun) -> list[Path]:
    """By the sidecar's own name, which need not be the key's."""
    return sorted(run.sidecar_path.parent.glob(f"{glob.escape(_stem(run))}_*"))


def _stem(run: StoredRun) -> str:
    return run.sidecar_path.name.rpartition("_eeg")[0]


def change_facts(dataset: Dataset, sidecar_path: Path, key: RunKey, **changes: str | None) -> StoredRun:
    """Write this sidecar as that of `key`, and tell the run's receipt of the changes."""
    sidecar, folder = read_json(sidecar_path), dataset.folder(key).path
    sidecar[FACTS_KEY] |= changes
    write_atomically(dataset.run_file(key, "eeg.json"), format_json(sidecar), dataset.scratch_dir)
    if receipt := read_receipt(folder):
        written = json.loads(receipt.texts["eeg.json"])
        written[FACTS_KEY] |= changes
        texts = receipt.texts | {"eeg.json": format_json(written)}
        write_receipt(folder, receipt.model_copy(update={"name": str(key), "texts": texts}))
    return StoredRun.at(dataset.run_file(key, "eeg.json"), key)


def copy_files(dataset: Dataset, run: StoredRun, key: RunKey, may_link: bool = False) -> None:
    """All but the sidecar, which `sign_over` writes."""
    for path in files_of(run):
        target = dataset.run_file(key, path.name.removeprefix(f"{_stem(run)}_"))
        if path not in (run.sidecar_path, target):
            target.parent.mkdir(parents=True, exist_ok=True)
            if target.suffix == KEPT:
                ignore_kept(dataset.root)
            if target.exists():
                keep_version(dataset.root, target)
            with suppress(OSError):
                if may_link:
                    os.link(path, target)
            if not target.exists():
                shutil.copyfile(path, target)


def sign_over(dataset: Dataset, run: StoredRun, key: RunKey) -> StoredRun:
    subject = dataset.record(key.subject)
    return change_facts(dataset, run.sidecar_path, key, subject=subject.code, subject_uid=subject.uid)


def refile(dataset: Dataset, run: StoredRun, key: RunKey, journals: Path | None = None) -> StoredRun:
    """Move the run, and the folder of its journals if that is given."""
    old_files = files_of(run)
    require_free(*old_files, *([journals] if journals and journals.exists() else []))
    copy_files(dataset, run, key, may_link=True)
    if journals and journals.exists() and journals != (home := dataset.folder(key).path):
        home.parent.mkdir(parents=True, exist_ok=True)
        move(journals, home)
        with suppress(OSError):
            journals.parent.rmdir()
    moved = sign_over(dataset, run, key)
    if moved.sidecar_path != run.sidecar_path:
        for path in (run.sidecar_path, *old_files):
            remove_tree(path)
        _remove_emptied(dataset, run.sidecar_path.parent)
    dataset.forget_derivatives(run.key.subject, key.subject)
    for label in {run.key.subject, key.subject}:
        dataset.update_tables(label)
    return moved


def _remove_emptied(dataset: Dataset, run_dir: Path) -> None:
    with suppress(OSError):
        run_dir.rmdir()
        for scans in run_dir.parent.glob("*_scans.tsv"):
            if scans.read_bytes().startswith(b"filename\tacq_time\n"):
                remove_tree(scans)
            else:
                keep_version(dataset.root, scans)
        run_dir.parent.rmdir()
        run_dir.parent.parent.rmdir()
