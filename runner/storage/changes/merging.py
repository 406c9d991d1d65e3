"""Bringing in the runs of another of our datasets, with their journals. That dataset is only read."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from runner.core.errors import InputError, RunnerError
from runner.core.files import discard, move, remove_tree, write_atomically
from runner.core.labels import bids_label
from runner.storage.bids import participants
from runner.storage.bids.names import RunKey, lookalike, subject_code
from runner.storage.bids.stored_run import StoredRun
from runner.storage.changes.amendments import amendments, save_amendments, standing_amendments
from runner.storage.changes.filing import copy_files, sign_over
from runner.storage.changes.withdrawn import Withdrawn, identities
from runner.storage.code_archive import copy_code
from runner.storage.dataset import Dataset
from runner.storage.documents import write_document
from runner.storage.studies import participation, save_participation, study_history
from runner.storage.subjects import Subject

AskWho = Callable[[Subject, Subject], str]
"""Given their subject, and ours of a like code, it says under which code theirs is filed."""
RESTORE = "If the withdrawal was a mistake, import again with --restore-withdrawn."


@dataclass(frozen=True)
class Imported:
    run: StoredRun
    is_new: bool = True
    differs: bool = False
    """It was there already, but under another subject or read with other flags."""


class Merger:
    """Use it inside `dataset.writing()`. `match` every subject first, so that nothing is written in doubt."""

    def __init__(self, dataset: Dataset, source: Dataset) -> None:
        self._dataset, self.source = dataset, source
        self._ours = {run.facts.uid: run for run in dataset.runs(faults=[])}
        self._theirs = source.runs(faults=[])
        self._people = {bids_label(subject.code): subject for subject in source.subjects()}
        for run in self._theirs:  # A published copy has no records, and only its sidecars have the real codes.
            self._people[run.key.subject] = self._people[run.key.subject].model_copy(update={"code": run.facts.subject})
        self._codes: dict[str, str] = {}
        self._visits: dict[tuple[str, int], int] = {}
        self._withdrawn = Withdrawn(dataset)
        self.notes = list(self._withdrawn_there())

    def _withdrawn_there(self) -> Iterator[str]:
        there = Withdrawn(self.source)
        for ours in self._dataset.subjects():
            uids = [uid for uid, run in self._ours.items() if run.key.subject == bids_label(ours.code)]
            if there.holds_subject(identities(self._dataset, ours), uids):
                erase = self._dataset.command("withdraw", ours.code)
                yield f"Your subject {ours.code} was withdrawn from {self.source.root}. To erase them here: {erase}"

    def has_withdrawn(self, label: str) -> bool:
        return self._withdrawn.holds_subject(identities(self.source, self._people[label]), self._uids_of_runs(label))

    def restore(self, label: str) -> None:
        self._withdrawn.forget({*identities(self.source, self._people[label]), *self._uids_of_runs(label)})

    def _uids_of_runs(self, label: str) -> list[str]:
        return [run.facts.uid for run in self._theirs if run.key.subject == label]

    @property
    def people(self) -> dict[str, Subject]:
        """Their subjects, by label."""
        return self._people

    def match(self, label: str, given: str | None, ask: AskWho) -> None:
        """Settle the code of their subject: the one given, that of an earlier import, or their own if it is free."""
        theirs = self._people[label].require_whole()
        code = given or self._known_code(label)
        if code is None:
            taken = [*self._dataset.subjects(), *(Subject(code=code) for code in self._codes.values())]
            alike = next((ours for ours in taken if lookalike(ours.code) == lookalike(theirs.code)), None)
            code = ask(theirs, alike) if alike else theirs.code
        code = self._dataset.subject(subject_code(code)).code
        if like := [other for other in self._codes.values() if other != code and lookalike(other) == lookalike(code)]:
            raise InputError(f"The code {code} is too like {like[0]}.", "Choose a clearly different code.")
        self._codes[label] = code

    def _known_code(self, label: str) -> str | None:
        uid = self._people[label].uid
        for ours in self._dataset.subjects():
            if uid and (ours.uid == uid or self._their_record(ours, uid).exists()):
                return ours.code
        run_uids = self._uids_of_runs(label)
        holders = {self._ours[each].facts.subject for each in run_uids if each in self._ours}
        is_all_here = all(each in self._ours for each in run_uids)
        return min(holders) if holders == {self._people[label].code} or (holders and is_all_here) else None

    def _their_record(self, ours: Subject, name: str) -> Path:
        return self._dataset.imported_records_dir(ours) / f"subject-{name}.json"

    def add_subject(self, label: str) -> None:
        """A yes and a refusal come along. A consent and a no are kept for the record, and clear nobody here."""
        dataset, theirs = self._dataset, self._people[label]
        ours = dataset.subject(self._codes[label])
        known = ours.model_dump(exclude_none=True, exclude={"version"})
        traits = theirs.model_dump(exclude_none=True, exclude={"version", "screenings", "uid"})
        merged = Subject(**(traits | known | {"uid": ours.uid})).with_yes_of(theirs)
        if (
            (last := theirs.screening())
            and last.refuses
            and all(own.at < last.at for own in ours.screenings if not own.copied)
        ):
            merged = merged.with_screening(last.model_copy(update={"answers": {}}))
        dataset.save_subject(merged)
        if theirs.uid or theirs.screenings:
            write_atomically(self._their_record(ours, theirs.uid or label), theirs.model_dump_json(indent=1) + "\n")
        for run in (run for run in self._theirs if run.key.subject == label and run.facts.uid in self._ours):
            holder = dataset.record((here := self._ours[run.facts.uid]).key.subject)
            if holder.code == ours.code:
                self._visits[label, run.key.visit] = here.key.visit
            elif (with_yes := holder.with_yes_of(theirs)) != holder:
                dataset.save_subject(with_yes)

    def add_place_in_study(self, label: str) -> None:
        """Their group and order, unless they have these here, and what they skipped. Call it after their runs."""
        code = self._codes[label]
        history = study_history(self.source)
        if history.versions and not study_history(self._dataset).versions:  # Its file is now the copy in `code/`.
            write_document(self._dataset.source_dir / "study.json", history.model_copy(update={"file": ""}))
        theirs, ours = participation(self.source, label), participation(self._dataset, code)
        allocations = [each for each in theirs.allocations if not ours.allocation(each.simulated)]
        notes = [n.model_copy(update={"visit": self._visits.get((label, n.visit), n.visit)}) for n in theirs.notes]
        notes = [note for note in notes if all(note.at != own.at for own in ours.notes)]
        if allocations or notes:
            merged = {"allocations": (*ours.allocations, *allocations), "notes": (*ours.notes, *notes)}
            save_participation(self._dataset, code, ours.model_copy(update=merged))

    def add_typed_cells(self, label: str) -> None:
        """What was typed into their `participants.tsv`. Where ours says otherwise, ours stands."""
        own_label = bids_label(self._codes[label])
        theirs = participants.row_of(participants.read_participants(self.source.root), label) or {}
        ours: dict[str, str] = {}
        with suppress(RunnerError):
            ours = participants.row_of(participants.read_participants(self._dataset.root), own_label) or {}
        for column, cell in theirs.items():
            if column != participants.ID and ours.get(column, cell) != cell:
                self.notes.append(
                    f"The {column} of subject {self._codes[label]} stays {ours[column]}; {self.source.root} has {cell}."
                )
        for fault in self._dataset.update_tables(own_label, {k: v for k, v in theirs.items() if k not in ours}):
            raise fault

    def add_run(self, run: StoredRun, visit: int | None = None) -> Imported:
        """Copy one run, or raise and leave nothing of it. A run that fails its check there is not copied."""
        dataset, subject = self._dataset, self._dataset.subject(self._codes[run.key.subject])
        if here := self._ours.get(run.facts.uid):
            if run.facts.excluded and not here.facts.excluded:
                self.notes.append(
                    f"{here.key} counts here, but is excluded in {self.source.root}: {run.facts.excluded}"
                )
            return Imported(here, is_new=False, differs=here.facts.subject != subject.code)
        if self._withdrawn.holds_run(run.facts.uid):
            raise RunnerError(
                f"This run was withdrawn from {dataset.root}, under another code.", RESTORE, run.signal_path
            )
        if folder := next((f for f in dataset.folders(bids_label(subject.code)) if f.uid() == run.facts.uid), None):
            raise RunnerError("This run's journal is here, and its files are not.", dataset.rebuild_advice, folder.path)
        run.load()
        key = dataset.next_key(subject, visit or self._visit(run, subject), run.facts.task)
        try:
            self._copy_journals(run, key)
            copy_files(dataset, run, key)
            self._copy_amendments(run, key)
            self._ours[run.facts.uid] = sign_over(dataset, run, key)
        except BaseException:
            for path in (*dataset.run_file(key, "").parent.glob(f"{key}_*"), dataset.folder(key).path):
                discard(path)
            raise
        dataset.update_tables(key.subject)
        try:
            copy_code(dataset, self.source, run)
        except RunnerError as error:
            self.notes.append(f"The protocol of {key} was not copied. {error.place}: {error.cause}")
        return Imported(self._ours[run.facts.uid])

    def _visit(self, run: StoredRun, subject: Subject) -> int:
        """Our visit of that day, or else the visit's own number if it is free, or else the next one."""
        place, own, started = (run.key.subject, run.key.visit), run.key.visit, run.facts.started
        if place not in self._visits:
            visits = self._dataset.visits(subject)
            taken = {visit for (label, _), visit in self._visits.items() if label == run.key.subject}
            days = {visit: last.date() for visit, last in visits.items() if last}
            same_day = [v for v in (own, *days) if started and days.get(v) == started.astimezone().date()]
            free = [own] if own not in visits or not started else []
            self._visits[place] = next((v for v in (*same_day, *free) if v not in taken), max([0, *visits]) + 1)
        return self._visits[place]

    def _copy_journals(self, run: StoredRun, key: RunKey) -> None:
        home, journals = self._dataset.folder(key).path, self.source.folder(run.key).path
        if journals.exists():
            remove_tree(draft := self._dataset.scratch_dir / str(key))
            shutil.copytree(journals, draft, copy_function=shutil.copyfile)
            home.parent.mkdir(parents=True, exist_ok=True)
            move(draft, home)

    def _copy_amendments(self, run: StoredRun, key: RunKey) -> None:
        """Those that stand, so that they can be undone here. A move names codes that mean nothing here."""
        names = {"before": str(key), "after": str(key)}
        standing = standing_amendments(self.source, run.facts.uid)
        if entries := [entry.model_copy(update=names) for entry in standing if entry.action != "move"]:
            log = [entry for entry in amendments(self._dataset) if entry.uid != run.facts.uid]
            save_amendments(self._dataset, [*log, *entries])
