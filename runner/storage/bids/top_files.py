"""The files that BIDS wants above the runs: the description, the participants and each visit's scans."""

from collections.abc import Sequence
from pathlib import Path

from runner.core.files import write_atomically
from runner.core.version import __version__
from runner.storage.bids.names import bids_label
from runner.storage.bids.stored_run import StoredRun
from runner.storage.bids.tsv import Cell, format_tsv, read_tsv
from runner.storage.documents import format_json
from runner.storage.subjects import Subject

DESCRIPTION = "dataset_description.json"
LAYOUT_VERSION = 1

_README = """\
# EEG sessions

An EEG-BIDS dataset, written by eeg-runner. MNE, EEGLAB and FieldTrip open it as it is.

- `sub-*/` holds each run as EDF+ or BDF+, with its events. A run whose sidecar says `"simulated": true` is not a
  measurement of a person.
- `sourcedata/` holds the journals, the protocols as run, screening answers and notes. Keep it private, and back it up.
- `derivatives/` holds scores and reports, which can be computed again.

`eegrun summary` prints the results, and `eegrun export DIR` writes a copy that is fit to publish.
"""
_PARTICIPANT_COLUMNS = {
    "age": {"Description": "Age at the latest visit.", "Units": "year"},
    "sex": {"Description": "As the subject reports it.", "Levels": {s: s for s in ("female", "male", "other")}},
    "handedness": {
        "Description": "As the subject reports it.",
        "Levels": {hand: hand for hand in ("left", "right", "ambidextrous")},
    },
    "vision": {
        "Description": "As the subject reports it.",
        "Levels": {"normal": "normal", "corrected": "with glasses or lenses", "impaired": "not fully corrected"},
    },
}
# BIDS caps ages, as a higher one could tell who the subject is.
_OLDEST = 89


def create(root: Path, scratch_dir: Path) -> None:
    if not any(root.glob("README*")):
        write_atomically(root / "README.md", _README, scratch_dir)
    description = {
        "Name": root.resolve().name or "EEG sessions",
        "BIDSVersion": "1.10.0",
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "eeg-runner", "Version": __version__}],
        "EEGRunner": {"version": LAYOUT_VERSION},
    }
    write_atomically(root / DESCRIPTION, format_json(description), scratch_dir)


def _merge_into(path: Path, rows: list[dict[str, Cell]], columns: list[str], scratch_dir: Path) -> None:
    """Write the table, keeping any cell that the user has added to a row by hand."""
    before = {row.get(columns[0]): row for row in (read_tsv(path) if path.exists() else [])}
    merged: list[dict[str, Cell]] = [
        {**before.get(str(row[columns[0]]), {}), **{name: cell for name, cell in row.items() if cell is not None}}
        for row in rows
    ]
    all_columns = list(dict.fromkeys([*columns, *(name for row in merged for name in row)]))
    write_atomically(path, format_tsv(all_columns, merged), scratch_dir)


def write_participants(root: Path, subjects: Sequence[Subject], scratch_dir: Path) -> None:
    """List the subjects who have a run; the validator objects to any other, and to an empty list."""
    rows: list[dict[str, Cell]] = [
        {
            "participant_id": folder,
            "age": subject.age and min(subject.age, _OLDEST),
            "sex": subject.sex,
            "handedness": subject.handedness,
            "vision": subject.vision,
        }
        for subject in subjects
        if (root / (folder := f"sub-{bids_label(subject.code)}")).is_dir()
    ]
    table, sidecar, meanings = root / "participants.tsv", root / "participants.json", format_json(_PARTICIPANT_COLUMNS)
    if rows:
        _merge_into(table, rows, ["participant_id", *_PARTICIPANT_COLUMNS], scratch_dir)
        if not sidecar.exists():
            write_atomically(sidecar, meanings, scratch_dir)
    else:
        table.unlink(missing_ok=True)
        if sidecar.exists() and sidecar.read_bytes() == meanings.encode():
            sidecar.unlink()


def write_scans(subject_dir: Path, runs: Sequence[StoredRun], scratch_dir: Path) -> None:
    for visit_dir in {run.sidecar_path.parent.parent for run in runs}:
        rows: list[dict[str, Cell]] = [
            {
                "filename": f"eeg/{run.signal_path.name}",
                "acq_time": run.facts.started.strftime("%Y-%m-%dT%H:%M:%S") if run.facts.started else None,
            }
            for run in runs
            if run.sidecar_path.parent.parent == visit_dir
        ]
        path = visit_dir / f"{subject_dir.name}_{visit_dir.name}_scans.tsv"
        _merge_into(path, rows, ["filename", "acq_time"], scratch_dir)
