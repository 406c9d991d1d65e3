"""Searching a whole dataset for what it holds of one subject, under whatever name it was copied."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from runner.core.encodings import guess_encoding
from runner.core.errors import RunnerError
from runner.core.labels import bids_label
from runner.core.system import is_link
from runner.storage.bids.names import RunKey
from runner.storage.bids.participants import ID, is_row_of
from runner.storage.bids.receipt import RECEIPT, file_crc
from runner.storage.bids.stored_run import StoredRun
from runner.storage.bids.tsv import without_rows
from runner.storage.changes.amendments import amendments
from runner.storage.dataset import Dataset
from runner.storage.documents import read_document
from runner.storage.integrity.inventory import Inventory
from runner.storage.journal.run_folder import SAMPLES, SETUP, uid_in
from runner.storage.subjects import Subject

_ENDINGS = ("eeg.edf", "eeg.bdf", "eeg.json", "channels.tsv", "events.tsv", "events.json")
_OUR_REPORT = re.compile(r"(?s)<meta http-equiv=\"Content-Security-Policy\".{0,200}<title>[^<]*: EEG results</title>")
_IMPERSONAL = re.compile(
    r"README\.md|\.bidsignore|dataset_description\.json|participants\.json|derivatives/eegrun/.*"
    r"|sourcedata/((settings|amendments|study|withdrawn)\.json|dataset\.lock|scratch/.*)"
)
_OF_A_SUBJECT = re.compile(r"(^|/)(\._)?sub-\w+_ses-\d|(^|/)sub-\w+/(imported/)?(subject|study)[^/]*\.json")
_LONGEST_TEXT_BYTES = 50_000_000
_SHORTEST_SIGNAL_BYTES = 1000
"""A shorter file, such as a header, may equal another by chance."""


@dataclass(frozen=True)
class SubjectTraces:
    uids: frozenset[str]
    """Of their runs."""
    erasable: list[Path]
    """Files and folders that are theirs, and reports, which can be made again."""
    tables: list[Path]
    """Versions of `participants.tsv` in which they have a row."""
    doubtful: dict[Path, str]
    """What may hold them and may hold others, each with the reason."""


def find_traces(dataset: Dataset, subject: Subject) -> SubjectTraces:
    """Refuses where the subject's folders hold a run of someone else that lies nowhere else."""
    return _Search(dataset, subject).traces()


class _Search:
    def __init__(self, dataset: Dataset, subject: Subject) -> None:
        self._dataset, self._subject, self._label = dataset, subject, bids_label(subject.code)
        self._paths = list(_walk(dataset.root))
        self._sidecars = [run for path in self._paths if (run := _run_of_sidecar(path))]
        self._journals = {
            folder: uid_in(folder) for folder in {path.parent for path in self._paths if path.name in (SETUP, RECEIPT)}
        }
        inventory = Inventory(dataset)
        self._others = [run for run in inventory.runs if run.key.subject != self._label]
        self._other_uids = {run.facts.uid for run in self._others}
        self._other_uids |= {uid for uid, home in inventory.homes.items() if uid and home.key.subject != self._label}
        found = {run.facts.uid for run in self._sidecars if run.facts.subject_uid == subject.uid != ""}
        found |= {run.facts.uid for run in inventory.runs if run.key.subject == self._label}
        found |= {folder.uid() or "" for folder in dataset.folders(self._label)}
        self._uids = frozenset(found - self._other_uids - {run.facts.uid for run in inventory.of_others} - {""})
        self._theirs = [run for run in self._sidecars if run.facts.uid in self._uids]
        self._lone = self._lone_runs_of_others()
        self._other_homes = {dataset.folder(run.key).path for run in self._others}
        self._other_files = {run.file(ending) for run in self._others for ending in _ENDINGS}
        namesakes = [run for run in self._sidecars if run.sidecar_path in self._lone and run.key.subject == self._label]
        self._namesakes_folders = {
            dataset.root / folder
            for run in namesakes
            for folder in run.sidecar_path.relative_to(dataset.root).parents[:-1]
        }
        self._earlier_keys = {
            key for entry in amendments(dataset) if entry.uid in self._uids and (key := RunKey.find_in(entry.before))
        }
        self._names = re.compile(rf"(?<![^\W_])sub-{self._label}(?![^\W_])")
        self._words = re.compile(
            "|".join([rf"(?<![^\W_])({re.escape(subject.code)}|{self._label})(?![^\W_])", *map(re.escape, self._uids)])
        )
        self._signals: dict[int, list[Path]] = {}
        for path in self._their_signals():
            self._signals.setdefault(path.stat().st_size, []).append(path)

    def traces(self) -> SubjectTraces:
        dataset = self._dataset
        homes = [parent / f"sub-{self._label}" for parent in (dataset.root, dataset.source_dir)]
        for path in (path for path in self._lone for home in homes if path.is_relative_to(home)):
            raise RunnerError(
                f"Nothing was erased, as this run of someone else lies in the folder of subject {self._subject.code}.",
                f"Put that right first. This command does so, or says how: {dataset.command('recover')}",
                path,
            )
        found = SubjectTraces(self._uids, [], [], self._earlier_records())
        for path in self._paths:
            if not set(found.erasable).isdisjoint(path.parents):
                continue
            if path == dataset.derivatives_dir / "reports" or self._is_theirs(path):
                found.erasable.append(path)
                if is_link(path):
                    found.doubtful[path.resolve()] = f"{path} was a link to it"
            elif self._has_their_row(path):
                found.tables.append(path)
            elif doubt := self._doubt(path):
                found.doubtful[path] = doubt
        return found

    def _lone_runs_of_others(self) -> list[Path]:
        """Sidecars and journals that are not theirs, and no mere copy of what lies in another subject's folder."""
        counted = {run.facts.uid for run in self._others}
        lone = [run.sidecar_path for run in self._sidecars if run.facts.uid not in self._uids | counted]
        housed = {folder.uid() for folder in self._dataset.folders() if folder.key.subject != self._label}
        return lone + [path for path, uid in self._journals.items() if uid and uid not in self._uids | housed]

    def _their_signals(self) -> Iterator[Path]:
        for folder in self._dataset.folders(self._label):
            files = [*folder.path.glob(SAMPLES), *folder.path.glob("original/*")]
            files += [self._dataset.run_file(folder.key, ending) for ending in ("eeg.edf", "eeg.bdf")]
            yield from (path for path in files if path.is_file() and path.stat().st_size >= _SHORTEST_SIGNAL_BYTES)

    def _is_theirs(self, path: Path) -> bool:
        if path.is_dir():
            holds_others = any(lone.is_relative_to(path) for lone in self._lone)
            holds_others |= path.name == f"sub-{self._label}" and not self._namesakes_folders.isdisjoint(path.parents)
            is_named = re.search(rf"(?<![^\W_])sub-{self._label}($| ?[(-] ?[^\W\d]| \(?\d| [^\W\d])", path.name)
            return self._journals.get(path) in self._uids or bool(is_named and not holds_others)
        if any(run.sidecar_path == path for run in self._theirs) or self._is_their_record(path):
            return True
        if self._is_of_another(path):
            return False
        key = RunKey.find_in(path.name)
        beside = {run.key for run in self._theirs if run.sidecar_path.parent == path.parent}
        if key in beside | self._earlier_keys or re.search(rf"sub-{self._label}_ses-\d", path.name):
            return True
        with suppress(OSError):
            if any(file_crc(path) == file_crc(signal) for signal in self._signals.get(path.stat().st_size, ())):
                return True
        text = _text(path) if path.suffix.casefold() in (".html", ".htm") else None
        return bool(text and _OUR_REPORT.search(text) and self._words.search(text))

    def _is_their_record(self, path: Path) -> bool:
        if path.name.startswith("subject") and ".json" in path.name:
            with suppress(RunnerError, OSError):
                record = read_document(path, Subject)
                if record.uid:
                    return record.uid == self._subject.uid
                return record.code == self._subject.code and self._namesakes_folders.isdisjoint(path.parents)
        return False

    def _is_of_another(self, path: Path) -> bool:
        """It lies with another's journals, or bears the name of another's run."""
        if any(self._journals.get(folder) not in (None, *self._uids) for folder in path.parents):
            return True
        if not self._other_homes.isdisjoint(path.parents) or path in self._other_files:
            return True
        key = RunKey.find_in(path.name)
        if beside := [run for run in self._sidecars if (run.sidecar_path.parent, run.key) == (path.parent, key)]:
            return all(run.facts.uid not in self._uids for run in beside)
        return any(run.key == key for run in self._others) or not self._namesakes_folders.isdisjoint(path.parents)

    def _has_their_row(self, path: Path) -> bool:
        if "participants" in path.name.casefold() and self._namesakes_folders.isdisjoint(path.parents) and _text(path):
            with suppress(RunnerError):
                return without_rows(path, ID, lambda row: is_row_of(row, self._label)) != path.read_bytes()
        return False

    def _doubt(self, path: Path) -> str:
        place = path.relative_to(self._dataset.root).as_posix()
        if path.is_dir() and not is_link(path) and path.name != ".git":
            return ""
        if self._names.search(path.name):
            return "its name holds their code"
        if RunKey.find_in(path.name) in self._earlier_keys and path not in self._other_files:
            return "one of their runs once had this name"
        if place.startswith("code/"):
            return "it mentions their code" if self._names.search(_text(path) or "") else ""
        if _IMPERSONAL.fullmatch(place) or _OF_A_SUBJECT.search(place) or self._is_of_another(path):
            return ""
        if (text := _text(path)) is None:
            return "it cannot be searched"
        return "it mentions their code or one of their runs" if self._words.search(text) else ""

    def _earlier_records(self) -> dict[Path, str]:
        """Such a record may be that of a real other person, with a yes that must not be lost."""
        labels = {key.subject for key in self._earlier_keys} - {self._label} - {r.key.subject for r in self._others}
        folders = {self._dataset.source_dir / f"sub-{label}": label for label in sorted(labels)}
        command = self._dataset.command
        return {
            folder: f"they were once filed as {label}; if nobody else was, run: {command('withdraw', label)}"
            for folder, label in folders.items()
            if folder.exists()
        }


def _walk(root: Path) -> Iterator[Path]:
    """Each folder comes before what it holds. A link is not followed, and a repository is not opened."""
    for folder, folders, files in os.walk(root):
        yield from (Path(folder, name) for name in sorted([*folders, *files]))
        folders[:] = sorted(name for name in folders if name != ".git" and not is_link(Path(folder, name)))


def _run_of_sidecar(path: Path) -> StoredRun | None:
    with suppress(RunnerError, OSError):
        if re.search(r"_eeg.*\.json", path.name) and (key := RunKey.find_in(path.name)):
            return StoredRun.at(path, key)
    return None


def _text(path: Path) -> str | None:
    """None for a file that is no text."""
    with suppress(OSError):
        if path.is_file() and path.stat().st_size < _LONGEST_TEXT_BYTES:
            data = path.read_bytes()
            text = data.decode(guess_encoding(data), "replace")
            return None if "\0" in text or data.startswith(b"%PDF") else text
    return None
