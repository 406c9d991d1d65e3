"""Copying another program's recording into the dataset, with its original beside it."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from runner.core.errors import InputError, RunnerError
from runner.core.files import remove_tree
from runner.core.labels import bids_label
from runner.core.models import Stored
from runner.core.recording import LOST_SAMPLES, Recording
from runner.core.score_settings import ScoreSettings
from runner.core.version import __version__
from runner.formats.folders import subject_of, task_of, visit_of
from runner.formats.options import ReadOptions
from runner.formats.reading import as_recording, is_simulated_edf, read_contents
from runner.storage.bids.names import subject_code
from runner.storage.bids.run_writer import RunContent, write_run
from runner.storage.bids.stored_run import RunFacts, StoredRun
from runner.storage.changes.merging import Imported
from runner.storage.dataset import Dataset, fingerprint
from runner.storage.documents import read_document, write_document
from runner.storage.journal.run_folder import IMPORT_RECORD, RunFolder
from runner.storage.subjects import Subject


@dataclass(frozen=True)
class ImportRequest:
    reading: ReadOptions
    settings_for: Callable[[Path, Recording], ScoreSettings | None]
    """How a file is to be scored."""
    subject: str | None = None
    visit: int | None = None
    task: str | None = None
    mains_hz: float | None = None
    reference: str | None = None


class ImportRecord(Stored):
    """`import.json`: how the original was read."""

    version: int = 1
    format: str
    files: tuple[str, ...]
    sha256: str
    reading: ReadOptions
    score: ScoreSettings | None
    mains_hz: float | None = None
    reference: str | None = None


class Importer(ExitStack):
    """Holds the dataset from the first file that can be read until its `with` ends."""

    def __init__(self, dataset: Dataset, request: ImportRequest) -> None:
        super().__init__()
        self._dataset, self._request = dataset, request
        self._known: list[StoredRun] | None = None

    @property
    def holds_dataset(self) -> bool:
        return self._known is not None

    def add(self, path: Path) -> Imported:
        """Import one file, or raise and leave nothing of it."""
        request = self._request
        contents = read_contents(path, request.reading)
        originals = (Path(contents.recording.source), *contents.companions)
        own = StoredRun.beside(path)
        recording = own.load() if own else as_recording(contents, request.reading)
        record = ImportRecord(
            format=contents.format,
            files=tuple(file.name for file in originals),
            sha256=_sha256(originals),
            reading=request.reading,
            score=own.facts.score if own else request.settings_for(path, recording),
            mains_hz=request.mains_hz or recording.mains_hz,
            reference=request.reference or (own.reference if own else None),
        )
        code = _code(path, request.subject or (own.facts.subject if own else None))
        if own:  # Copied out of one of our datasets: it stays simulated, excluded or live, as it was.
            facts = own.facts.model_copy(update={"subject": code, "subject_uid": "", "original_sha256": record.sha256})
        else:
            facts = _facts(recording, record, code, request.task or task_of(path))
        if earlier := self._earlier(facts):
            return earlier

        subject = self._dataset.subject(code)
        if own and not request.subject and subject.uid not in ("", own.facts.subject_uid):
            cause = f"This run is of a subject {code} from another dataset, who may not be your {code}."
            raise InputError(cause, "Say whose it is with --subject ID.", path)
        visit = request.visit or visit_of(path) or self._usual_visit(subject)
        content = _content(recording, contents.step_uv, record)
        folder = self._dataset.reserve(subject, visit, facts.task)
        try:
            (folder.path / "original").mkdir()
            for file in originals:
                shutil.copyfile(file, folder.path / "original" / file.name)
            write_document(folder.path / IMPORT_RECORD, record)
            self._dataset.save_subject(subject)
            run = write_run(self._dataset, folder.key, content, facts)
        except BaseException:
            if not any((self._dataset.root / folder.key.visit_dir).glob(f"eeg/{folder.key}_eeg.json")):
                remove_tree(folder.path)
            raise
        self._runs().append(run)
        return Imported(run)

    def _runs(self) -> list[StoredRun]:
        if self._known is None:
            self.enter_context(self._dataset.writing())
            self._known = self._dataset.runs(faults=[])
        return self._known

    def _earlier(self, facts: RunFacts) -> Imported | None:
        """The run that this file already is. One that was excluded may be imported again with other flags."""
        for run in self._runs():
            if run.facts.uid == facts.uid:
                return Imported(
                    run, is_new=False, differs=bool(self._request.subject) and run.facts.subject != facts.subject
                )
        twins = [run for run in self._runs() if run.facts.original_sha256 == facts.original_sha256]
        counted = [run for run in twins if run.facts.excluded is None]
        return Imported(counted[0], is_new=False, differs=True) if counted else None

    def _usual_visit(self, subject: Subject) -> int:
        """A subject's imported files share one visit, apart from those recorded here."""
        label = bids_label(subject.code)
        visits = [run.key.visit for run in self._runs() if run.key.subject == label and run.facts.original_sha256]
        return max(visits) if visits else max(self._dataset.visits(subject), default=0) + 1


def imported_content(folder: RunFolder, code: str) -> tuple[RunContent, RunFacts]:
    """Read an imported run's original again, as it was read then."""
    record = read_document(folder.path / IMPORT_RECORD, ImportRecord)
    originals = [folder.path / "original" / name for name in record.files]
    if _sha256(originals) != record.sha256:
        raise RunnerError("This original has changed since it was imported.", "Restore it from a backup.", originals[0])
    contents = read_contents(originals[0], record.reading)
    recording = as_recording(contents, record.reading)
    return _content(recording, contents.step_uv, record), _facts(recording, record, code, folder.key.task)


def _content(recording: Recording, step_uv: float | None, record: ImportRecord) -> RunContent:
    return replace(RunContent.of(recording, record.reference), step_uv=step_uv, mains_hz=record.mains_hz)


def _code(path: Path, given: str | None) -> str:
    try:
        return subject_code(given or subject_of(path))
    except InputError as error:
        raise InputError(error.cause, "Say whose recording it is with --subject ID.", path) from error


def _sha256(files: Sequence[Path]) -> str:
    """Of their bytes, one after another."""
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            while piece := file.read(1 << 20):
                digest.update(piece)
    return digest.hexdigest()


def _facts(recording: Recording, record: ImportRecord, code: str, task: str | None) -> RunFacts:
    score = record.score
    electrodes = [recording.channels[row] for row in recording.signal_rows]
    lost_s = sum(event.duration_s for event in recording.events if event.label == LOST_SAMPLES)
    return RunFacts(
        uid=hashlib.sha256(record.model_dump_json(exclude={"files"}, exclude_defaults=True).encode()).hexdigest()[:32],
        subject=code,
        task=task or (score.paradigm if score else "imported"),
        fingerprint=fingerprint(score.model_dump(exclude_defaults=True) if score else {}, electrodes, record.reference),
        simulated=is_simulated_edf(Path(recording.source)),
        started=recording.started,
        score=score,
        nominal_rate_hz=recording.rate_hz,
        lost_samples=round(lost_s * recording.rate_hz),
        software={"eeg-runner": __version__},
        original_sha256=record.sha256,
        warnings=recording.warnings,
    )
