"""The BIDS dataset: who and what is in it, and where the next run goes."""

import hashlib
import json
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runner.core.channels import channel_key
from runner.core.errors import InputError, RunnerError, suggest
from runner.core.files import explain_os_error, remove_tree, write_atomically
from runner.core.labels import bids_label, task_label
from runner.core.system import command_line
from runner.storage.bids import participants, top_files
from runner.storage.bids.names import RunKey, is_subject_folder, lookalike, subject_code
from runner.storage.bids.stored_run import StoredRun
from runner.storage.documents import read_document, write_document
from runner.storage.integrity.inventory import Inventory
from runner.storage.journal.run_folder import RunFolder, RunSetup
from runner.storage.settings import Settings
from runner.storage.subjects import RECORD, Subject, read_record

if TYPE_CHECKING:
    from filelock import BaseFileLock

# A session that runs past midnight is still one visit.
_SAME_VISIT_WITHIN = timedelta(hours=3)


def fingerprint(outline: dict[str, Any], channels: Sequence[str], reference: str | None = None) -> str:
    """Equal for runs that may be pooled: the same protocol, without its texts, on the same electrodes."""
    electrodes = [sorted(map(channel_key, channels)), reference and channel_key(reference)]
    return hashlib.sha256(json.dumps([outline, electrodes], sort_keys=True).encode()).hexdigest()[:8]


class Dataset:
    def __init__(self, root: Path | str) -> None:
        # No shell on Windows expands `~`.
        self.root = Path(os.path.expanduser(root))  # noqa: PTH111
        self.source_dir = self.root / "sourcedata"
        self.scratch_dir = self.source_dir / "scratch"
        self.derivatives_dir = self.root / "derivatives"

    @property
    def exists(self) -> bool:
        return (self.root / top_files.DESCRIPTION).is_file()

    @property
    def has_journals(self) -> bool:
        return any(self.source_dir.glob(f"sub-*/{RECORD}"))

    def require(self) -> "Dataset":
        if not self.exists and self.has_journals:
            fix = f"Restore it, or have a new one written with: {self.command('recover')}"
            raise RunnerError("The file is missing.", fix, self.root / top_files.DESCRIPTION)
        if not self.exists:
            raise InputError(
                "There is no dataset here.", "Name one with --sessions DIR, or make one with: eegrun demo", self.root
            )
        return self

    def command(self, *words: str) -> str:
        """What to type to run a command on this dataset."""
        return command_line(
            "eegrun", *words, *(() if self.root == Path("sessions") else ("--sessions", str(self.root)))
        )

    @property
    def rebuild_advice(self) -> str:
        return f"To rebuild it, with your version kept beside it, run: {self.command('recover')}"

    @cached_property
    def _lock(self) -> "BaseFileLock":
        from filelock import FileLock

        return FileLock(self.source_dir / "dataset.lock", thread_local=False)

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Make the dataset if it is new, and keep other writers out. Nests on one `Dataset` object."""
        from filelock import Timeout

        try:
            self.scratch_dir.mkdir(parents=True, exist_ok=True)
            write_atomically(self.scratch_dir / "writable", b"yes")
            self._lock.acquire(timeout=1)
        except Timeout as error:
            raise RunnerError(
                "Another eegrun is writing to this dataset.",
                "Wait until it has finished, or choose another folder with --sessions DIR.",
                self.root,
            ) from error
        except OSError as error:
            raise InputError(
                f"The dataset's folder cannot be written: {error.strerror}.",
                "Choose another folder with --sessions DIR, or give this one room and permission.",
                self.root,
            ) from error
        try:
            if not self.exists:
                top_files.create(self.root, self.scratch_dir)
            yield
        finally:
            self._lock.release()

    def settings(self) -> Settings:
        path = self.source_dir / "settings.json"
        return read_document(path, Settings) if path.exists() else Settings()

    def save_settings(self, settings: Settings) -> None:
        with self.writing():
            write_document(self.source_dir / "settings.json", settings)

    def record(self, label: str) -> Subject:
        """What `subject.json` says. It never raises: see `Subject.damage`."""
        return read_record(self.source_dir / f"sub-{label}")

    def subjects(self) -> list[Subject]:
        """With what the user has corrected in `participants.tsv`."""
        subjects = self._records()
        with suppress(RunnerError, OSError):  # The summary names a table that cannot be read.
            table = participants.read_participants(self.root)
            subjects = [participants.as_corrected(subject, table) for subject in subjects]
        return subjects

    def _records(self) -> list[Subject]:
        # A published copy has no `sourcedata/`.
        paths = [*self.root.glob("sub-*/"), *(path.parent for path in self.source_dir.glob(f"sub-*/{RECORD}"))]
        return [self.record(name[4:]) for name in sorted({path.name for path in paths}) if is_subject_folder(name)]

    def subject(self, text: str) -> Subject:
        """The subject of this code, or a new one, not yet saved. Refuses a code that looks like another's."""
        code = subject_code(text)
        alike = [subject for subject in self.subjects() if lookalike(subject.code) == lookalike(code)]
        if same := [s for s in alike if s.code == code or (s.damage and s.code == bids_label(code))]:
            return same[0].require_whole()
        if alike:
            raise InputError(
                f"The code {code} is too like that of subject {alike[0].code}.",
                f"For the same person, use {alike[0].code}; for another, choose a clearly different code.",
                self.root,
            )
        return Subject(code=code)

    def known_subject(self, text: str) -> Subject:
        subjects, label = self.subjects(), bids_label(subject_code(text))
        for subject in subjects:
            if bids_label(subject.code) == label:
                return subject
        raise InputError(f"There is no subject {text}.", suggest(text, (s.code for s in subjects)), self.root)

    def save_subject(self, subject: Subject) -> None:
        with self.writing():
            label = bids_label(subject.require_whole().code)
            stored = self.record(label).require_whole()
            shown = next((other for other in self.subjects() if bids_label(other.code) == label), stored)
            uid = stored.uid or subject.uid or self._uid_in_runs(label) or secrets.token_hex(8)
            write_document(self.source_dir / f"sub-{label}" / RECORD, subject.model_copy(update={"uid": uid}))
            self.update_tables(label, participants.changed_cells(subject, stored, shown))

    def _uid_in_runs(self, label: str) -> str:
        """That of a record that was lost."""
        runs = self.runs(label, []) if (self.root / f"sub-{label}").exists() else []
        return next((run.facts.subject_uid for run in runs if run.facts.subject_uid), "")

    def update_tables(self, subject_label: str, cells: dict[str, str] | None = None) -> list[RunnerError]:
        """Bring `participants.tsv` and the subject's lists of scans in line with the files.

        A table that Excel holds open must stop no run, so its fault is only returned. `recover` writes it later.
        """
        root, changes, faults = self.root, {subject_label: cells or {}}, []
        for write in (
            partial(participants.write_participants, root, self._records(), changes, self.scratch_dir),
            partial(top_files.write_scans, root, self.runs(subject_label, []), self.scratch_dir),
        ):
            try:
                write()
            except PermissionError as error:
                faults.append(explain_os_error(error))
        return faults

    def forget_derivatives(self, *subject_labels: str) -> None:
        """Remove what was computed from these subjects' runs."""
        for label in subject_labels:
            for pattern in (f"sub-{label}", f"sub-{label}[._-]*", f"*[_-]sub-{label}[._-]*"):
                for path in list(self.derivatives_dir.rglob(pattern)):
                    remove_tree(path)

    def runs(self, subject_label: str = "*", faults: list[RunnerError] | None = None) -> list[StoredRun]:
        """The exported runs, each once. With `faults`, one that cannot be read is added there, and the others go on."""
        inventory = Inventory(self)
        for labels, fault in inventory.faults():
            if subject_label == "*" or subject_label in labels:
                if faults is None:
                    raise fault
                faults.append(fault)
        return [run for run in inventory.runs if subject_label in ("*", run.key.subject)]

    def run_file(self, key: RunKey, ending: str) -> Path:
        return self.root / key.visit_dir / "eeg" / f"{key}_{ending}"

    def imported_records_dir(self, subject: Subject) -> Path:
        """Where their records from the datasets that were merged into this one are kept."""
        return self.source_dir / f"sub-{bids_label(subject.code)}" / "imported"

    def folder(self, key: RunKey) -> RunFolder:
        return RunFolder(self.source_dir / key.visit_dir / key.name_in_visit, key)

    def folders(self, subject_label: str = "*") -> list[RunFolder]:
        paths = self.source_dir.glob(f"sub-{subject_label}/ses-*/task-*_run-*")
        keys = {path: RunKey.find_in("_".join(path.parts[-3:])) for path in paths}
        return [self.folder(key) for key in sorted(k for path, k in keys.items() if k and self.folder(k).path == path)]

    def unexported(self, subject_label: str = "*") -> list[RunFolder]:
        """The runs that are under way, or that a crash left."""
        return [folder for folder in self.folders(subject_label) if folder.is_recorded and not folder.is_exported]

    def unexported_setups(self, subject_label: str = "*") -> dict[RunKey, RunSetup]:
        """A damaged one is left out, so that it stops no other run; `recover` names it."""
        setups = {}
        for folder in self.unexported(subject_label):
            with suppress(RunnerError):
                setups[folder.key] = folder.setup()
        return setups

    def visits(self, subject: Subject) -> dict[int, datetime | None]:
        """When each visit's last run began. One that was resumed on a later day does not stretch its visit."""
        label = bids_label(subject.code)
        parts = {run.key: run.facts for run in self.runs(label, [])} | self.unexported_setups(label)
        starts = [(key, None if part.continues else part.started) for key, part in parts.items()]
        return {
            visit: max((at.astimezone() for key, at in starts if key.visit == visit and at), default=None)
            for visit in sorted({key.visit for key, _ in starts})
        }

    def visit_on(self, subject: Subject, moment: datetime) -> int:
        """The visit that a run at this moment belongs to: a new day starts the next one."""
        visits, moment = self.visits(subject), moment.astimezone()
        for visit, last in reversed(visits.items()):
            if last and (last.date() == moment.date() or abs(moment - last) < _SAME_VISIT_WITHIN):
                return visit
        return max(visits, default=0) + 1

    def next_key(self, subject: Subject, visit: int, task: str) -> RunKey:
        """The first run number that is free, so that nothing is ever overwritten."""
        label = task_label(task)
        for run in self.runs(faults=[]):
            if run.key.task.casefold() == label.casefold() and run.facts.task != task:
                raise InputError(
                    f"The tasks `{task}` and `{run.facts.task}` would both be filed as task-{label}.",
                    f"Name the protocol `{run.facts.task}` if it is the same task, or else rename it.",
                    self.root,
                )
        first = RunKey(bids_label(subject.code), visit, label, 1)
        taken = [folder.key for folder in self.folders(first.subject)]
        taken += filter(None, (RunKey.find_in(path.name) for path in (self.root / first.visit_dir).glob("eeg/*")))
        numbers = [key.run for key in taken if (key.visit, key.task) == (visit, label)]
        return RunKey(first.subject, visit, label, max(numbers, default=0) + 1)

    def reserve(self, subject: Subject, visit: int, task: str) -> RunFolder:
        """Make the folder of the subject's next run. Call it inside `writing`."""
        folder = self.folder(self.next_key(subject, visit, task))
        folder.path.mkdir(parents=True)
        return folder
