"""Who has done what. It is read from the runs themselves, so no crash or amendment can make it untrue."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from runner.core.errors import RunnerError
from runner.core.labels import bids_label
from runner.protocols.studies.plan import StudyPart, StudyPlan
from runner.session.resuming import Interrupted, unfinished_runs
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.studies import Allocation, Participation, PartNote, group_among, participation
from runner.storage.subjects import Subject

State = Literal["done", "skipped", "interrupted", "missing"]


@dataclass(frozen=True)
class PartProgress:
    part: StudyPart
    state: State
    runs: tuple[StoredRun, ...] = ()
    """Those that count, in the order of recording."""
    interrupted: Interrupted | None = None
    notes: tuple[PartNote, ...] = ()

    @property
    def is_due(self) -> bool:
        return self.state in ("interrupted", "missing")


@dataclass(frozen=True)
class VisitProgress:
    number: int
    parts: tuple[PartProgress, ...]
    """In the subject's order."""

    @property
    def due(self) -> list[PartProgress]:
        return [each for each in self.parts if each.is_due]

    @property
    def last_started(self) -> datetime | None:
        starts = [run.facts.started for each in self.parts for run in each.runs]
        starts += [each.interrupted.started for each in self.parts if each.interrupted]
        return max(filter(None, starts), default=None)

    @property
    def is_begun(self) -> bool:
        return any(each.runs or each.state != "missing" for each in self.parts)


@dataclass(frozen=True)
class SubjectProgress:
    subject: Subject
    simulated: bool
    allocation: Allocation | None
    """None until their first session of the study."""
    visits: tuple[VisitProgress, ...]

    @property
    def group(self) -> str | None:
        """A published copy has no allocations, only `participants.tsv`."""
        return self.allocation.group if self.allocation else self.subject.group

    @property
    def has_runs(self) -> bool:
        return any(each.runs or each.interrupted for visit in self.visits for each in visit.parts)

    @property
    def is_complete(self) -> bool:
        return not any(visit.due for visit in self.visits)

    @property
    def refuses(self) -> bool:
        screening = self.subject.screening(self.simulated)
        return screening is not None and screening.refuses

    def visit_today(self, dataset: Dataset) -> VisitProgress | None:
        """The one that is under way."""
        today = dataset.visit_on(self.subject, datetime.now().astimezone())
        begun = [visit for visit in reversed(self.visits) if visit.is_begun]
        return next((visit for visit in begun if visit.number == today or (visit.due and not visit.last_started)), None)

    def visit_now(self, dataset: Dataset) -> VisitProgress:
        """A new day starts the next visit. After the last one, it fills in what an earlier visit lacks."""
        if today := self.visit_today(dataset):
            return today
        begun = [visit for visit in self.visits if visit.is_begun]
        later = self.visits[begun[-1].number if begun else 0 :]
        return next((visit for visit in (*later, *self.visits) if visit.due), self.visits[-1])

    def visit_due(self, dataset: Dataset) -> VisitProgress:
        """As `visit_now`, but one that lacks a part if any does."""
        now = self.visit_now(dataset)
        return next((visit for visit in (*self.visits[now.number - 1 :], *self.visits) if visit.due), now)


def allocation_of(subject: Subject, record: Participation, plan: StudyPlan, simulated: bool) -> Allocation | None:
    """With the group that `participants.tsv` gives. Practising under a person's code does not move the person."""
    allocation = record.allocation(False) or record.allocation(simulated)
    if allocation is None:
        return None
    group = subject.group or allocation.group
    group = group and group_among(group, plan.groups)
    return allocation.model_copy(update={"group": group if plan.groups else None})


def subject_progress(
    dataset: Dataset,
    plan: StudyPlan,
    subject: Subject,
    simulated: bool | None = None,
    allocation: Allocation | None = None,
) -> SubjectProgress:
    """A simulated run never stands in for a measured one. By default, it is of the measured runs if there are any."""
    label, record = bids_label(subject.code), participation(dataset, subject.code)
    runs = [run for run in dataset.runs(label, []) if run.facts.task in plan.tasks and run.facts.excluded is None]
    unfinished = [run for run in unfinished_runs(dataset, label) if run.task in plan.tasks]
    if simulated is None:
        kinds = [run.facts.simulated for run in runs] + [run.simulated for run in unfinished]
        kinds += [each.simulated for each in record.allocations]
        simulated = bool(kinds) and all(kinds)
    allocation = allocation or allocation_of(subject, record, plan, simulated)
    group, row = (allocation.group, allocation.row) if allocation else (subject.group, 0)
    runs = sorted((run for run in runs if run.facts.simulated == simulated), key=lambda run: run.started_s)

    def progress(visit: int, part: StudyPart) -> PartProgress:
        this = (visit, part.name, simulated)
        return _part_progress(
            part,
            [run for run in runs if (run.key.visit, run.facts.task, simulated) == this],
            [run for run in unfinished if (run.key.visit, run.task, run.simulated) == this],
            [note for note in record.notes if (note.visit, note.task, note.simulated) == this],
        )

    visits = (
        VisitProgress(visit, tuple(progress(visit, part) for part in plan.parts_of(visit, group, row, subject.code)))
        for visit in plan.visit_numbers
    )
    return SubjectProgress(subject, simulated, allocation, tuple(visits))


def _part_progress(
    part: StudyPart, runs: Sequence[StoredRun], unfinished: Sequence[Interrupted], notes: Sequence[PartNote]
) -> PartProgress:
    """The latest note stands until a run after it says otherwise."""
    note = notes[-1] if notes else None
    since_s = note.at.timestamp() if note else -1.0
    whole_s = [run.started_s for run in runs if run.facts.ending == "complete"]
    whole_s += [run.started.timestamp() for run in unfinished if not run.has_work_left]
    cut = next((run for run in unfinished if run.has_work_left and run.started.timestamp() > since_s), None)
    is_skipped = note is not None and note.action == "skip"
    state: State
    if any(is_skipped or started_s > since_s for started_s in whole_s):
        state, cut = "done", None
    else:
        state = "interrupted" if cut else "skipped" if is_skipped else "missing"
    return PartProgress(part, state, tuple(runs), cut, tuple(notes))


def study_progress(dataset: Dataset, plan: StudyPlan, faults: list[RunnerError]) -> list[SubjectProgress]:
    """A subject whose record of the study cannot be read is added to `faults`, and the others go on."""
    found = []
    for subject in dataset.subjects():
        try:
            found.append(subject_progress(dataset, plan, subject))
        except RunnerError as error:
            faults.append(error)
    return found
