"""A copy of the dataset that is fit to publish. It is built only from what is known to be harmless."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from runner.core.errors import InputError, RunnerError, suggest
from runner.core.files import discard, write_atomically
from runner.core.labels import bids_label
from runner.core.recording import Event, Recording
from runner.core.version import __version__
from runner.core.wording import counted, listed
from runner.formats.bids_events import BidsTable, parse_table, read_table
from runner.results.pool_scoring import collected
from runner.results.run_filter import runs_of_subjects, runs_of_tasks, strangers
from runner.sharing import public_fields
from runner.sharing.public_code import PublicCode, write_code
from runner.sharing.public_signal import copy_signal
from runner.storage.bids import participants, top_files
from runner.storage.bids.channels_table import format_channels
from runner.storage.bids.events_table import EVENT_COLUMNS, events_in, format_events
from runner.storage.bids.receipt import file_crc, trials_crc
from runner.storage.bids.stored_run import FACTS_KEY, StoredRun
from runner.storage.bids.tsv import format_tsv
from runner.storage.dataset import Dataset
from runner.storage.documents import format_json, read_json
from runner.storage.studies import study_groups, subject_groups

_README = """\
# {name}

{kind} of {subjects} in {runs}, in the EEG-BIDS format, exported by eeg-runner {version}.

Tasks: {tasks}.

Each run is an EDF+ or BDF+ file. Its `events.tsv` has a row for each trial; only those with the status `ok` are whole
and undamaged. Dates and times of day were removed, so every file states 1 January 1985.

To score it, install eeg-runner and run `eegrun summary --sessions .` in this folder.
"""
_SIMULATED = "SIMULATED"
_README_OF_SIMULATED = "**These data are simulated. No person was recorded.** It holds made-up EEG"
_README_OF_CODE = """
`code/` holds what was run. To run it again, add your own `--subject` and `--device` to one of these:

{commands}
"""


@dataclass
class Published:
    simulated: bool = False
    """Whether all of its runs are simulated. Otherwise none is."""
    runs: list[StoredRun] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """By reason, the names of runs, columns and keys."""
    faults: list[RunnerError] = field(default_factory=list)
    spelt_freely: list[str] = field(default_factory=list)
    """The names of the runs with free spelling."""
    code: PublicCode = field(default_factory=PublicCode)

    def leave_out(self, reason: str, *names: str) -> None:
        for name in names:
            if name not in self.left_out.setdefault(reason, []):
                self.left_out[reason].append(name)


def publish(
    dataset: Dataset,
    target: Path,
    *,
    subjects: Sequence[str] = (),
    tasks: Sequence[str] = (),
    kept_columns: Sequence[str] = (),
    with_outside_files: bool = False,
    with_spelt_text: bool = False,
    simulated: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Published:
    """A run that cannot be read is among the faults. If writing fails, `target` is left as it was."""
    _require_empty(dataset, target)
    published = Published(simulated)
    if subject_groups(dataset) and study_groups(dataset):
        kept_columns = [participants.GROUP, *kept_columns]
    known = _participants(dataset, kept_columns, published)
    runs = _publishable(dataset, runs_of_tasks(runs_of_subjects(dataset, subjects, published.faults), tasks), published)
    existed = target.exists()
    try:
        target.mkdir(parents=True, exist_ok=True)
        for done, run in enumerate(runs):
            progress(done, len(runs))
            recording, texts = None, {}
            with collected(published.faults, run.signal_path):
                recording = run.load()
                if any(event.spelling == "free" for event in recording.events):
                    published.spelt_freely.append(str(run.key))
                    if not with_spelt_text:
                        recording = replace(recording, events=tuple(public_fields.without_spelt_text(recording.events)))
                        published.leave_out("what was spelt freely; --spelt-text adds it", str(run.key))
                texts = _run_texts(run, recording, published)
            if recording and texts:
                _write_run(run, recording.events, texts, target)
                published.runs.append(run)
        if not published.runs:
            raise published.faults[0] if published.faults else _nothing_to_publish(dataset, published)
        published.code = write_code(dataset, published.runs, target, with_outside_files)
        published.leave_out("from outside the protocol's folder; --outside-files adds them", *published.code.outside)
        published.leave_out("read by no published run", *published.code.unused)
        _write_top(dataset, target, known, kept_columns, published)
    except BaseException:
        for path in list(target.iterdir()) if existed else [target]:
            discard(path)
        raise
    return published


def _require_empty(dataset: Dataset, target: Path) -> None:
    fix = "Name a new or an empty folder outside the dataset."
    if target.resolve().is_relative_to(dataset.root.resolve()):
        raise InputError("The copy cannot lie inside the dataset.", fix, target)
    if target.exists() and not target.is_dir():
        raise InputError("This is a file.", fix, target)
    if target.exists() and any(target.iterdir()):
        raise InputError("The folder is not empty, and nothing in it will be overwritten.", fix, target)


def _publishable(dataset: Dataset, runs: Sequence[StoredRun], published: Published) -> list[StoredRun]:
    refusing = {bids_label(s.code) for s in dataset.subjects() if (last := s.screening()) and last.refuses}
    unknown = {bids_label(subject.code) for subject in dataset.subjects() if subject.damage}
    kept = []
    for run in runs:
        if run.facts.simulated != published.simulated:
            published.leave_out("simulated" if run.facts.simulated else "not simulated", str(run.key))
        elif run.facts.excluded is not None:
            published.leave_out("excluded", str(run.key))
        elif run.key.subject in refusing:
            published.leave_out("of a subject who does not consent", str(run.key))
        elif run.key.subject in unknown:
            published.leave_out("of a subject whose consent cannot be read", str(run.key))
        else:
            kept.append(run)
    published.leave_out("under way, or waiting for `eegrun recover`", *(str(f.key) for f in dataset.unexported()))
    published.leave_out("written by another program", *(path.stem for path in strangers(dataset)))
    return kept


def _nothing_to_publish(dataset: Dataset, published: Published) -> InputError:
    reasons = [f"{len(names)} {reason}" for reason, names in published.left_out.items() if names[0].startswith("sub-")]
    why = f": {listed(reasons)}" if reasons else ""
    fix = "Record or import a real run first."
    if "simulated" in published.left_out:
        fix += " For a copy of the simulated runs that is labelled so, add --simulated."
    elif published.simulated:
        fix = "Leave --simulated out, or record a run with --device sim."
    return InputError(f"There is no run to publish{why}.", fix, dataset.root)


def _run_texts(run: StoredRun, recording: Recording, published: Published) -> dict[str, str]:
    """Every file of the run but its samples."""
    sidecar = read_json(run.sidecar_path)
    events, meanings = format_events([*map(public_fields.public_event, recording.events)], recording.rate_hz)
    typed = read_table(run.file("channels.tsv"), public_fields.CHANNEL_COLUMNS).rows.values()
    by_name = {row.get("name"): row for row in typed}
    own = parse_table(format_channels(run.channels()), ("name",), run.file("channels.tsv")).rows.values()
    channels = [{**by_name.get(row["name"], {}), "status": "", **row} for row in own]
    columns = [name for name in public_fields.CHANNEL_COLUMNS if any(row.get(name) for row in channels)]
    public = public_fields.public_sidecar(sidecar, run.facts)
    known = {*public_fields.CHANNEL_COLUMNS, *EVENT_COLUMNS, *events.partition("\n")[0].split("\t"), *public}
    rows = [*typed, *read_table(run.file("events.tsv"), EVENT_COLUMNS).rows.values(), sidecar]
    found = [name for row in rows for name in row]
    published.leave_out("added by hand to a run's files", *(name for name in dict.fromkeys(found) if name not in known))
    return {
        "channels.tsv": format_tsv(columns, channels),
        "events.tsv": events,
        "events.json": format_json(meanings),
        "eeg.json": format_json(public),
    }


def _write_run(run: StoredRun, events: Sequence[Event], texts: dict[str, str], target: Path) -> None:
    folder = target / run.key.visit_dir / "eeg"
    folder.mkdir(parents=True, exist_ok=True)
    copy_signal(run.signal_path, folder / run.signal_path.name, events, run.facts.simulated)
    sidecar = json.loads(texts["eeg.json"])
    sidecar[FACTS_KEY]["signal_crc"] = file_crc(folder / run.signal_path.name)
    sidecar[FACTS_KEY]["trials_crc"] = trials_crc(events_in(parse_table(texts["events.tsv"], EVENT_COLUMNS, folder)))
    for ending, text in (texts | {"eeg.json": format_json(sidecar)}).items():
        write_atomically(folder / f"{run.key}_{ending}", text)


def _participants(dataset: Dataset, kept_columns: Sequence[str], published: Published) -> BidsTable:
    table = participants.read_participants(dataset.root)
    path, held = table.path, list(dict.fromkeys(name for row in table.rows.values() for name in row))
    for name in kept_columns:
        if name not in held:
            raise InputError(f"There is no column `{name}`.", suggest(name, held), path)
    added = (name for name in held if name not in (*participants.COLUMNS, *kept_columns))
    published.leave_out("added by hand to participants.tsv; --keep COLUMN publishes one", *added)
    return table


def _write_top(
    dataset: Dataset, target: Path, known: BidsTable, kept_columns: Sequence[str], published: Published
) -> None:
    """The description goes last, so that a copy that was cut off is no dataset."""
    folders = list(dict.fromkeys(f"sub-{run.key.subject}" for run in published.runs))
    columns = list(dict.fromkeys([*participants.COLUMNS, *kept_columns]))
    rows = [(participants.row_of(known, folder[4:]) or {}) | {"participant_id": folder} for folder in folders]
    write_atomically(target / "participants.tsv", format_tsv(columns, map(public_fields.public_participant, rows)))
    meanings_path = dataset.root / "participants.json"
    meanings: dict[str, Any] = read_json(meanings_path) if meanings_path.exists() else {}
    described = {name: meanings.get(name, {"Description": name}) for name in columns[1:]}
    write_atomically(target / "participants.json", format_json(described))
    for visit_dir in dict.fromkeys(run.key.visit_dir for run in published.runs):
        scans = [{"filename": f"eeg/{r.signal_path.name}"} for r in published.runs if r.key.visit_dir == visit_dir]
        write_atomically(target / visit_dir / f"{'_'.join(visit_dir.parts)}_scans.tsv", format_tsv(["filename"], scans))
    description = read_json(dataset.root / top_files.DESCRIPTION)
    public = public_fields.public_description(description)
    published.leave_out(f"added by hand to {top_files.DESCRIPTION}", *(key for key in description if key not in public))
    name = str(public.get("Name", "EEG sessions")).removeprefix(f"{_SIMULATED}: ")
    public["Name"] = f"{_SIMULATED}: {name}" if published.simulated else name
    readme = _README.format(
        name=public["Name"],
        kind=_README_OF_SIMULATED if published.simulated else "EEG recordings",
        subjects=counted(len(folders), "subject"),
        runs=counted(len(published.runs), "run"),
        version=__version__,
        tasks=listed(sorted({run.facts.task for run in published.runs})),
    )
    if commands := published.code.commands:
        readme += _README_OF_CODE.format(commands="\n".join(f"    {command}" for command in commands))
    write_atomically(target / "README.md", readme)
    write_atomically(target / top_files.DESCRIPTION, format_json(public))
