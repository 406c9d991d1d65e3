"""Fixing mistakes: moving a run, excluding it, or marking a part of it as bad. Each is logged, and can be undone."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Literal

from runner.core.channels import pick_channels
from runner.core.errors import InputError, suggest
from runner.core.files import require_free
from runner.core.labels import bids_label
from runner.core.models import Stored
from runner.core.recording import Recording
from runner.storage.bids.bad_marks import BadMark, marks_of, write_mark
from runner.storage.bids.names import RunKey
from runner.storage.bids.stored_run import StoredRun
from runner.storage.changes.filing import change_facts, refile, sign_over
from runner.storage.dataset import Dataset
from runner.storage.documents import read_document, write_document
from runner.storage.integrity.inventory import Inventory
from runner.storage.subjects import Subject

_Action = Literal["move", "exclude", "mark", "unmark", "undo"]


class Amendment(Stored):
    at: datetime
    uid: str
    action: _Action
    before: str
    """The run's name, as is `after`."""
    after: str
    reason: str = ""
    mark: BadMark | None = None
    """What was marked as bad, or is no longer."""

    @property
    def told(self) -> str:
        """What happened to the run, to follow its name."""
        return {
            "move": "was moved here from another subject",
            "exclude": "was excluded",
            "mark": f"had {self.mark} marked as bad",
            "unmark": f"had the mark on {self.mark} taken back",
            "undo": "had an amendment undone",
        }[self.action]

    @property
    def details(self) -> str:
        return ": ".join(filter(None, [str(self.mark or ""), self.reason]))


class _Log(Stored):
    version: int = 2
    """Version 1 had no marks, and is read as it is."""
    amendments: tuple[Amendment, ...] = ()


def amendments(dataset: Dataset) -> tuple[Amendment, ...]:
    path = dataset.source_dir / "amendments.json"
    return read_document(path, _Log).amendments if path.exists() else ()


def save_amendments(dataset: Dataset, entries: Iterable[Amendment]) -> None:
    write_document(dataset.source_dir / "amendments.json", _Log(amendments=tuple(entries)))


def find_run(dataset: Dataset, text: str) -> StoredRun:
    """The one run that has all the parts in `text`, such as `sub-01_task-eyes`, or that a path belongs to."""
    inventory = Inventory(dataset)
    runs, key = [*inventory.runs, *inventory.of_others], RunKey.find_in(Path(text).name)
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
        return change_facts(dataset, run.sidecar_path, run.key, excluded=reason.strip())


def move_run(dataset: Dataset, run: StoredRun, subject_code: str, reason: str = "") -> StoredRun:
    """File the run under the subject's visit of that day, as their next run of the task."""
    with dataset.writing():
        subject = dataset.subject(subject_code)
        if bids_label(subject.code) == run.key.subject:
            if run.facts.subject_uid not in ("", subject.uid):  # The same person, who was enrolled on two laptops.
                return sign_over(dataset, run, run.key)
            raise InputError(f"{run.key} already belongs to subject {subject.code}.", "Name another subject.")
        visit = dataset.visit_on(subject, run.facts.started) if run.facts.started else run.key.visit
        key = dataset.next_key(subject, visit, run.facts.task)
        return _move(dataset, "move", run, subject, key, reason)


def mark_bad(dataset: Dataset, run: StoredRun, mark: BadMark, reason: str) -> BadMark:
    """Gives the mark as it is stored: with the channel as the run spells it, and ending with the run at the latest."""
    if not reason.strip():
        raise InputError("A mark needs a reason.", 'Give one, as in --reason "the subject coughed".')
    with dataset.writing():
        recording = run.load()
        if (mark := _fitted(mark, recording)) in marks_of(recording):
            raise InputError(f"{run.key} already has {mark} marked as bad.")
        if mark.channel and [recording.channels[row] for row in recording.signal_rows] == [mark.channel]:
            raise InputError(f"{mark.channel} is the run's only good channel.", "Exclude the whole run instead.")
        _change_mark(dataset, run, "mark", mark, True, reason.strip())
    return mark


def unmark(dataset: Dataset, run: StoredRun, mark: BadMark) -> None:
    """Take back any one mark, also one that was typed into a table by hand."""
    with dataset.writing():
        if mark not in marks_of(run.load()):
            raise InputError(f"{run.key} does not have {mark} marked as bad.")
        _change_mark(dataset, run, "unmark", mark, False)


def _fitted(mark: BadMark, recording: Recording) -> BadMark:
    if mark.channel:
        whole = recording.unmarked()
        names = [whole.channels[row] for row in whole.signal_rows]
        return mark if mark.channel in names else BadMark(channel=names[pick_channels([mark.channel], names)[0]])
    if not 0 <= mark.onset_s < (end_s := min(mark.end_s, recording.duration_s)):
        fix = f"Give a start and a later end, in seconds from 0 to {recording.duration_s:.1f}."
        raise InputError(f"The run has no stretch from {mark.onset_s:g} to {mark.end_s:g} s.", fix)
    return BadMark.stretch(mark.onset_s, end_s)


def _change_mark(
    dataset: Dataset, run: StoredRun, action: _Action, mark: BadMark, stands: bool, reason: str = ""
) -> None:
    """The table first: a mark that the log lacks is still listed in the summary, as one typed by hand."""
    amendments(dataset)  # A log that cannot be read stops this before anything has changed.
    write_mark(run, mark, stands, dataset.scratch_dir)
    _log(dataset, action, run, run.key, reason, mark)


def mark_reasons(dataset: Dataset, uid: str) -> dict[BadMark, str]:
    """The marks that stand according to the log."""
    reasons = {}
    for entry in standing_amendments(dataset, uid):
        if entry.mark and entry.action == "mark":
            reasons[entry.mark] = entry.reason
        elif entry.mark:
            reasons.pop(entry.mark, None)
    return reasons


def restore_marks(dataset: Dataset, run: StoredRun) -> None:
    """Those that were lost with a table that has been rebuilt."""
    held = marks_of(run.load())
    for mark in mark_reasons(dataset, run.facts.uid):
        if mark not in held:
            write_mark(run, mark, True, dataset.scratch_dir)


def undo(dataset: Dataset, run: StoredRun) -> StoredRun:
    """Take back the run's latest amendment that still stands."""
    with dataset.writing():
        standing = standing_amendments(dataset, run.facts.uid)
        if not standing:
            raise InputError(f"{run.key} has no amendment to undo.", "See the log with: eegrun amend --log")
        if mark := standing[-1].mark:
            run.load()  # A table that is wrong is named, and not written.
            _change_mark(dataset, run, "undo", mark, standing[-1].action == "unmark")
            return run
        if standing[-1].action == "exclude":
            _log(dataset, "undo", run, run.key)
            return change_facts(dataset, run.sidecar_path, run.key, excluded=None)
        key = RunKey.find_in(standing[-1].before)
        if key is None:
            raise InputError(f"The subject that {run.key} was moved from has withdrawn.", "Move it to another one.")
        subject = dataset.known_subject(key.subject)
        if dataset.folder(key).path.exists() or any((dataset.root / key.visit_dir).glob(f"eeg/{key}_*")):
            key = dataset.next_key(subject, key.visit, run.facts.task)
        return _move(dataset, "undo", run, subject, key)


def exclusion_of(dataset: Dataset, uid: str) -> str | None:
    """The reason, if the log says that the run is excluded."""
    return next((entry.reason for entry in standing_amendments(dataset, uid) if entry.action == "exclude"), None)


def standing_amendments(dataset: Dataset, uid: str) -> list[Amendment]:
    standing: list[Amendment] = []
    for entry in amendments(dataset):
        if entry.uid == uid:
            standing = standing[:-1] if entry.action == "undo" else [*standing, entry]
    return standing


def _log(
    dataset: Dataset, action: _Action, run: StoredRun, after: RunKey, reason: str = "", mark: BadMark | None = None
) -> None:
    now, uid = datetime.now().astimezone(), run.facts.uid
    entry = Amendment(at=now, uid=uid, action=action, before=str(run.key), after=str(after), reason=reason, mark=mark)
    save_amendments(dataset, [*amendments(dataset), entry])


def _move(
    dataset: Dataset, action: _Action, run: StoredRun, subject: Subject, key: RunKey, reason: str = ""
) -> StoredRun:
    source = dataset.record(run.key.subject).require_whole()
    require_free(*run.files)
    dataset.save_subject(subject.with_yes_of(source))
    if key.subject != run.key.subject and (with_yes := source.with_yes_of(source)) != source:
        dataset.save_subject(with_yes)  # The "no" that overruled it may have been the other person's.
    _log(dataset, action, run, key, reason)
    return refile(dataset, run, key, dataset.folder(run.key).path)
