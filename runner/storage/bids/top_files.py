"""The files that BIDS wants above the runs: the description and each visit's scans."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from runner.core.errors import RunnerError
from runner.core.files import write_atomically
from runner.core.version import __version__
from runner.formats.bids_events import read_table
from runner.storage.bids.kept_versions import keep_version
from runner.storage.bids.stored_run import StoredRun
from runner.storage.bids.tsv import format_tsv, is_as_written
from runner.storage.documents import format_json

DESCRIPTION = "dataset_description.json"
LAYOUT_VERSION = 1

_README = """\
# EEG sessions

An EEG-BIDS dataset, written by eeg-runner. MNE, EEGLAB and FieldTrip open it as it is.

- `sub-*/` holds each run as EDF+ or BDF+, with its events. A run whose sidecar says `"simulated": true` is not a
  measurement of a person.
- `code/` holds each study and protocol as it was run, with its tables and media.
- `sourcedata/` holds the journals, screening answers and notes. Keep it private, and back it up.
- `derivatives/` holds scores and reports, which can be computed again.

`eegrun summary` prints the results, and `eegrun export DIR` writes a copy that is fit to publish.
"""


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


def write_scans(root: Path, runs: Sequence[StoredRun], scratch_dir: Path) -> None:
    """The lists of the visits of these runs, with the cells that the user has typed."""
    for visit_dir in {run.key.visit_dir for run in runs}:
        path = root / visit_dir / f"{'_'.join(visit_dir.parts)}_scans.tsv"
        columns = ["filename", "acq_time"]
        typed, is_plain = [], not path.exists()
        with suppress(RunnerError, FileNotFoundError):
            table = read_table(path, columns)
            typed, columns = list(table.rows.values()), [*dict.fromkeys([*columns, *table.columns])]
            is_plain = is_as_written(table)
        by_name = {row.get("filename"): row for row in typed}
        rows = [
            by_name.pop(name := f"eeg/{run.signal_path.name}", {})
            | {"filename": name}
            | ({"acq_time": run.facts.started.strftime("%Y-%m-%dT%H:%M:%S")} if run.facts.started else {})
            for run in runs
            if run.key.visit_dir == visit_dir
        ]
        # Another program's recording may be listed too.
        rows += [
            row for name in list(by_name) if name and (path.parent / name).is_file() for row in [by_name.pop(name)]
        ]
        if not is_plain or any(row.keys() - {"filename", "acq_time"} for row in by_name.values()):
            keep_version(root, path)
        write_atomically(path, format_tsv(columns, rows), scratch_dir)
