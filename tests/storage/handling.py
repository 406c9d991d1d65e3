"""A small recorded dataset, and what people and their programs do to one."""

import json
import shutil
from pathlib import Path

from runner.storage.dataset import Dataset
from tests.session.driving import record, request_for, write_protocol

STEPS = "[{trials: ['01', '02'], repeat: 2, duration: 1.5s}]"
CONDITIONS = "{'01': {show: flicker, frequency: 12}, '02': {show: flicker, frequency: 20}}"


def record_subjects(folder, *codes):
    folder.mkdir(exist_ok=True)
    path = write_protocol(folder, STEPS, CONDITIONS, "score: {paradigm: ssvep, method: cca}")
    for code in codes:
        record(request_for(folder, path, code, channels=("Oz", "Fz")))
    return Dataset(folder / "sessions")


def file_of(dataset, ending, label="01"):
    return dataset.root / f"sub-{label}/ses-01/eeg/sub-{label}_ses-01_task-study_run-1_{ending}"


def journal_of(dataset, name, label="01"):
    return dataset.source_dir / f"sub-{label}/ses-01/task-study_run-1" / name


def summary(eegrun, dataset):
    """The command's outcome, with each subject's figures."""
    done = eegrun("summary", "--json", "--sessions", dataset.root)
    results = json.loads(done.out)["results"] if done.out else []
    done.figures = [(r["subject"], r["visit"], r["trials"], r["correct"], r["ci95"]) for r in results if r["trials"]]
    return done


def rewrite(path, change, encoding="utf-8"):
    path.write_bytes(change(path.read_bytes().decode()).encode(encoding))


def flip_bit(path, position, bit=0):
    data = bytearray(path.read_bytes())
    data[position] ^= 1 << bit
    path.write_bytes(data)


def copy(source, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    return Path((shutil.copytree if source.is_dir() else shutil.copyfile)(source, target))


def copy_run(dataset, old, new):
    for path in sorted(file_of(dataset, "").parent.glob("*_run-1_*")):
        copy(path, path.with_name(path.name.replace(old, new)))


def rename_subject(parent, old, new):
    """The folder, and each file in it."""
    for path in sorted((parent / f"sub-{old}").rglob(f"sub-{old}_*")):
        path.rename(path.with_name(path.name.replace(f"sub-{old}_", f"sub-{new}_")))
    (parent / f"sub-{old}").rename(parent / f"sub-{new}")


def contents(root):
    return {path: path.read_bytes() for path in root.rglob("*") if path.is_file() and "derivatives" not in path.parts}
